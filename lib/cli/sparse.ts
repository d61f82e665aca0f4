import type { Command } from 'commander'
import { fitSparseTopics, type SparseTopicsOptions } from '../index.js'
import { checkOutputs, fitAndReport } from './fitting.js'
import { numberOrText, pick } from './flags.js'
import {
  addCorpusFlags,
  type CorpusFlags,
  PRUNING_FLAGS,
  readCorpusWithFlags,
} from './topic-flags.js'
import { printTopicModel } from './topic-summary.js'

const MODEL_FLAGS = [
  'method',
  'topics',
  'startTopics',
  'maxTopics',
  'alpha',
  'beta',
  'warmup',
  'draws',
] as const
const BUFFET_FLAGS = ['Mass', 'Concentration', 'Discount'] as const

type Side = 'topic' | 'word'
type Flags = CorpusFlags &
  Partial<Record<(typeof MODEL_FLAGS)[number] | `${Side}${(typeof BUFFET_FLAGS)[number]}`, unknown>>

function buffetFrom(flags: Flags, side: Side) {
  const given = BUFFET_FLAGS.filter((name) => flags[`${side}${name}`] !== undefined)
  if (given.length === 0) return undefined
  return Object.fromEntries(given.map((name) => [name.toLowerCase(), flags[`${side}${name}`]]))
}

async function runSparse(paths: string[], flags: Flags): Promise<void> {
  await checkOutputs(flags, paths)
  const corpus = await readCorpusWithFlags(paths, flags)
  const own = {
    ...pick(flags, [...MODEL_FLAGS, ...PRUNING_FLAGS]),
    topicBuffet: buffetFrom(flags, 'topic'),
    wordBuffet: buffetFrom(flags, 'word'),
  }
  await fitAndReport(
    flags,
    (options) => fitSparseTopics(corpus, { ...own, ...options } as SparseTopicsOptions),
    (model) => printTopicModel(model, flags),
  )
}

export function addSparseCommand(program: Command): void {
  const command = program
    .command('sparse-topics')
    .description('find topics of which a document has few, or that have few words')
    .argument('<paths...>', 'files or folders, gzipped or not; - is standard input')
    .optionsGroup('Model:')
    .option('--method <method>', 'focused (the default), sparse-smooth or lida')
    .option('--topics <count>', 'for sparse-smooth (default: 20)', numberOrText)
    .option(
      '--start-topics <count>',
      'how many the others start with (default: up to 100)',
      numberOrText,
    )
    .option('--max-topics <count>', 'the most that they may have (default: 1000)', numberOrText)
    .option(
      '--alpha <value>',
      "a topic's prior weight in a document (default: learn)",
      numberOrText,
    )
    .option('--beta <value>', "a word's prior weight in a topic (default: learn)", numberOrText)
    .option('--warmup <sweeps>', 'sweeps that are not kept (default: 200)', numberOrText)
    .option('--draws <sweeps>', 'exact sweeps to average (default: 100)', numberOrText)
    .optionsGroup('Buffets:')
  for (const [side, row] of [
    ['topic', 'document'],
    ['word', 'topic'],
  ]) {
    command
      .option(
        `--${side}-mass <value>`,
        `the mean ${side}s in a ${row} (default: learn)`,
        numberOrText,
      )
      .option(
        `--${side}-concentration <value>`,
        `how few ${side}s are shared (default: learn)`,
        numberOrText,
      )
      .option(
        `--${side}-discount <value>`,
        `the power law of the ${side}s, from 0 to 0.9`,
        numberOrText,
      )
  }
  addCorpusFlags(command).action(runSparse)
}
