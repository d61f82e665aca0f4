import { type Command, Option } from 'commander'
import {
  CollapsarError,
  compareTopicCounts,
  fitLda,
  type LdaOptions,
  type ReadOptions,
  readCorpus,
  type TopicComparisonOptions,
} from '../index.js'
import { printComparison } from './compare.js'
import { addFitFlags, checkOutputs, type FitFlags, fitAndReport } from './fitting.js'
import { addReadFlags, commaList, numberOrText, pick, positiveCount, READ_FLAGS } from './flags.js'
import { addTopicExportFlags } from './report.js'
import { addTextFlags, type TextFlags, textOptionsFrom } from './text-flags.js'
import { printTopicModel, type SummaryFlags } from './topic-summary.js'

const MODEL_FLAGS = [
  'topics',
  'method',
  'kernel',
  'alpha',
  'beta',
  'warmup',
  'draws',
  'estimator',
  'inclusion',
  'iterations',
  'tolerance',
  'tempering',
  'prune',
  'minDocuments',
  'maxDocumentShare',
  'maxWords',
] as const

type Flags = FitFlags &
  SummaryFlags &
  ReadOptions &
  TextFlags &
  Pick<LdaOptions, (typeof MODEL_FLAGS)[number]> & {
    compare?: unknown
    heldOut?: unknown
    repeats?: unknown
  }

function parseAlpha(text: string): unknown {
  return text.includes(',') ? commaList(text).map(numberOrText) : numberOrText(text)
}

function checkComparisonFlags({ compare, heldOut, repeats }: Flags): void {
  if (compare !== undefined || (heldOut ?? repeats) === undefined) return
  throw new CollapsarError('invalid-option', '--held-out and --repeats need --compare.')
}

async function runTopics(paths: string[], flags: Flags): Promise<void> {
  checkComparisonFlags(flags)
  await checkOutputs(flags, paths)
  const corpus = await readCorpus(paths, {
    ...pick(flags, READ_FLAGS),
    ...(await textOptionsFrom(flags)),
  })
  if (flags.compare !== undefined) {
    const own = { ...pick(flags, [...MODEL_FLAGS, 'heldOut', 'repeats']), topics: flags.compare }
    return fitAndReport(
      flags,
      (options) => compareTopicCounts(corpus, { ...own, ...options } as TopicComparisonOptions),
      (comparison) => printComparison(comparison, flags),
    )
  }
  await fitAndReport(
    flags,
    (options) => fitLda(corpus, { ...pick(flags, MODEL_FLAGS), ...options } as LdaOptions),
    (model) => printTopicModel(model, flags),
  )
}

export function addTopicsCommand(program: Command): void {
  const command = program
    .command('topics')
    .description('find the topics in a set of documents')
    .argument('<paths...>', 'files or folders, gzipped or not; - is standard input')
    .optionsGroup('Model:')
    .option(
      '--topics <count>',
      'how many topics (default: 20, or fewer in a small corpus)',
      numberOrText,
    )
    .option(
      '--method <method>',
      'partially-collapsed (the default), collapsed, blocked, uncollapsed, cvb0, cvb, variational, variational-em, map or plsa',
    )
    .option('--kernel <kernel>', 'how the method takes its steps (default: auto)')
    .option(
      '--alpha <value>',
      "each topic's prior weight, a list, learn, mixture or grid (default: learn)",
      parseAlpha,
    )
    .option(
      '--beta <value>',
      "each word's prior weight, learn, asymmetric, mixture or grid (default: learn)",
      numberOrText,
    )
    .option('--estimator <name>', 'learn priors by fixed-point, newton, gibbs-newton or moments')
    .option(
      '--inclusion <chance>',
      'give topics exact zeros: the chance of each word',
      numberOrText,
    )
    .option('--warmup <sweeps>', 'sweeps that find the topics (default: 200)', numberOrText)
    .option('--draws <sweeps>', 'exact sweeps to average (default: 100)', numberOrText)
    .option('--iterations <sweeps>', "a deterministic method's limit (default: 1000)", numberOrText)
    .option('--tolerance <share>', 'the change at which it has converged', numberOrText)
    .option('--tempering <power>', 'for plsa: up to 1, or grid (default: 0.9)', numberOrText)
    .optionsGroup('How many topics:')
    .addOption(
      new Option('--compare <counts>', 'judge several numbers of topics, such as 5,10,20')
        .argParser((text) => commaList(text).map(numberOrText))
        .conflicts(['topics', 'documentTopics', 'topicWords', 'ldavis']),
    )
    .option('--held-out <share>', 'the documents to judge on (default: 0.1)', numberOrText)
    .option('--repeats <count>', 'seeds for each number (default: 2)', numberOrText)
    .optionsGroup('Words:')
    .option(
      '--min-documents <count>',
      'drop words in fewer documents (default: 1 to 5)',
      numberOrText,
    )
    .option(
      '--max-document-share <share>',
      'drop words in more of them (default: 0.5)',
      numberOrText,
    )
    .option('--max-words <count>', 'keep only the most frequent words', numberOrText)
    .option('--prune', 'apply the default limits to tokens as well as to raw text')
    .option('--no-prune', 'apply no default limits')
  addTopicExportFlags(addFitFlags(addReadFlags(addTextFlags(command))))
    .option('--no-excerpts', "leave each document's first 200 characters out of the saved model")
    .option('--words <count>', 'how many words to show for each topic (default: 10)', positiveCount)
    .addHelpText(
      'after',
      '\nExample:\n  collapsar topics news.csv --text body --topics 20 --seed 1 --out news.collapsar',
    )
    .action(runTopics)
}
