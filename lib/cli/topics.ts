import { type Command, Option } from 'commander'
import {
  CollapsarError,
  compareTopicCounts,
  fitHdp,
  fitLda,
  type HdpOptions,
  type LdaOptions,
  readCorpus,
  readDocuments,
  type TopicComparisonOptions,
  type TopicStreamOptions,
} from '../index.js'
import { ADVICE_FLAGS, type AdviceFlags, addAdviceFlags, adviceFrom } from './advice.js'
import { printComparison } from './compare.js'
import { checkOutputs, fitAndReport } from './fitting.js'
import { commaList, flagOrText, numberOrText, pick, READ_FLAGS } from './flags.js'
import { addHdpFlags, HDP_FLAGS, HDP_METHODS, type HdpFlags } from './hdp.js'
import { joinAsRank } from './ranks.js'
import { addStreamFlags, runStream, STREAM_FLAGS, type StreamFlags } from './stream.js'
import { textOptionsFrom } from './text-flags.js'
import { addCorpusFlags, type CorpusFlags, PRUNING_FLAGS } from './topic-flags.js'
import { printTopicModel } from './topic-summary.js'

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
  'shards',
  'priors',
  'sorting',
  'prune',
  'minDocuments',
  'maxDocumentShare',
  'maxWords',
] as const

type Flags = CorpusFlags &
  AdviceFlags &
  HdpFlags &
  StreamFlags &
  Pick<LdaOptions, Exclude<(typeof MODEL_FLAGS)[number], 'method'>> & {
    method?: string
    mpi?: boolean
    compare?: unknown
    heldOut?: unknown
    repeats?: unknown
  }

const FOR_HDP = ['beta', 'warmup', 'draws', 'shards', ...PRUNING_FLAGS] as const
const FOR_STREAMS = ['topics', 'method', 'alpha', 'beta', 'minDocuments', 'maxWords'] as const

function parseAlpha(text: string): unknown {
  return text.includes(',') ? commaList(text).map(numberOrText) : numberOrText(text)
}

function refuse(flags: Flags, names: readonly (keyof Flags)[], problem: string): void {
  const given = names.find((name) => flags[name] !== undefined)
  if (given === undefined) return
  const flag = given.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)
  throw new CollapsarError('invalid-option', `--${flag} ${problem}.`)
}

function checkCombination(flags: Flags): void {
  const { compare, heldOut, repeats, method = '' } = flags
  const otherThan = (own: readonly string[]) =>
    MODEL_FLAGS.filter((name) => name !== 'method' && !own.includes(name))
  if (compare === undefined && (heldOut ?? repeats) !== undefined) {
    throw new CollapsarError('invalid-option', '--held-out and --repeats need --compare.')
  }
  if (flags.mpi)
    refuse(flags, ['compare', 'stream', 'documentTopics', 'ldavis'], 'does not go with --mpi')
  if (flags.stream || compare !== undefined || HDP_METHODS.has(method)) {
    refuse(flags, ADVICE_FLAGS, 'needs a plain fit of LDA')
  }
  if (flags.stream) {
    const foreign = ['compare', 'phrases', 'documentTopics', 'ldavis', ...HDP_FLAGS] as const
    refuse(flags, [...foreign, ...otherThan(FOR_STREAMS)], 'does not go with --stream')
    return
  }
  refuse(flags, STREAM_FLAGS, 'needs --stream')
  if (HDP_METHODS.has(method)) {
    const problem = 'does not go with the HDP, which finds the number of topics'
    refuse(flags, ['topics', 'compare'], `${problem}. See --start-topics and --max-topics`)
    refuse(flags, otherThan(FOR_HDP), `does not go with --method ${method}`)
  } else {
    refuse(flags, HDP_FLAGS, 'needs --method hdp or ad-hdp')
  }
}

async function streamTopics(paths: string[], flags: Flags): Promise<void> {
  const { excerpts: _, phrases: __, ...text } = await textOptionsFrom(flags)
  const source = readDocuments(paths.length > 0 ? paths : '-', {
    ...pick(flags, READ_FLAGS),
    live: true,
  })
  return runStream(source, { ...pick(flags, FOR_STREAMS), ...text } as TopicStreamOptions, flags)
}

async function runTopics(paths: string[], flags: Flags, command: Command): Promise<void> {
  if (paths.length === 0 && !flags.stream) command.error("error: missing required argument 'paths'")
  const check = async () => {
    checkCombination(flags)
    await checkOutputs(flags, flags.tree === undefined ? paths : [...paths, flags.tree])
  }
  await (flags.mpi ? joinAsRank(check) : check())
  if (flags.stream) return streamTopics(paths, flags)
  const advice = await adviceFrom(flags)
  const corpus = await readCorpus(paths, {
    ...pick(flags, [...READ_FLAGS, 'mpi']),
    ...(await textOptionsFrom(flags)),
  })
  const { method = '' } = flags
  if (HDP_METHODS.has(method)) {
    const own = {
      ...pick(flags, [...FOR_HDP, ...HDP_FLAGS]),
      shards: flags.shards ?? HDP_METHODS.get(method),
    }
    return fitAndReport(
      flags,
      (options) => fitHdp(corpus, { ...own, ...options } as HdpOptions),
      (model) => printTopicModel(model, flags),
    )
  }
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
    (options) =>
      fitLda(corpus, { ...pick(flags, MODEL_FLAGS), ...advice, ...options } as LdaOptions),
    (model) => printTopicModel(model, flags),
  )
}

export function addTopicsCommand(program: Command): void {
  const command = program
    .command('topics')
    .description('find the topics in a set of documents')
    .argument('[paths...]', 'files or folders, gzipped or not; - is standard input')
    .optionsGroup('Model:')
    .option(
      '--topics <count>',
      'how many topics (default: 20, or fewer in a small corpus)',
      numberOrText,
    )
    .option(
      '--method <method>',
      'partially-collapsed (the default), collapsed, blocked, uncollapsed, cvb0, cvb, variational, variational-em, map, plsa, ad-lda, hd-lda, tree, hdp or ad-hdp',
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
    .option(
      '--sorting <true|false>',
      "whether a tree's buckets are sorted (default: true)",
      flagOrText,
    )
    .optionsGroup('How many topics:')
    .addOption(
      new Option('--compare <counts>', 'judge several numbers of topics, such as 5,10,20')
        .argParser((text) => commaList(text).map(numberOrText))
        .conflicts(['topics', 'documentTopics', 'topicWords', 'ldavis']),
    )
    .option('--held-out <share>', 'the documents to judge on (default: 0.1)', numberOrText)
    .option('--repeats <count>', 'seeds for each number (default: 2)', numberOrText)
  addCorpusFlags(addStreamFlags(addHdpFlags(addAdviceFlags(command))))
    .addHelpText(
      'after',
      '\nExample:\n  collapsar topics news.csv --text body --topics 20 --seed 1 --out news.collapsar',
    )
    .action(runTopics)
}
