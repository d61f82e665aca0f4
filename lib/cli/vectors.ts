import type { Command } from 'commander'
import { CollapsarError } from '../errors.js'
import {
  extendVectorTopics,
  fitVectorTopics,
  loadModel,
  type ReadVectorCorpusOptions,
  readVectorCorpus,
  type TopicClassifier,
  type VectorTopicModel,
  type VectorTopicsOptions,
} from '../index.js'
import { classifierLine } from '../topics/classifier/lines.js'
import { vectorTopicLines } from '../topics/vectors/lines.js'
import { addFitFlags, checkOutputs, type FitFlags, fitAndReport } from './fitting.js'
import { numberOrText, pick } from './flags.js'
import { printJson, printLine } from './output.js'

const EXTENDING_FLAGS = ['maxClusters', 'iterations'] as const
const FITTING_FLAGS = [
  ...['topics', 'method', 'alpha', 'concentration', 'topConcentration', 'tolerance'],
  ...['batchSize', 'decay', 'delay', 'warmup', 'draws'],
] as const
export const VECTOR_READ_FLAGS = ['vectors', 'id', 'label', 'maxUnpackedBytes'] as const

type Flags = FitFlags &
  ReadVectorCorpusOptions &
  Partial<
    Record<(typeof FITTING_FLAGS)[number], unknown> &
      Record<(typeof EXTENDING_FLAGS)[number], number>
  > & { extend?: string }

export async function printVectorModel(
  model: VectorTopicModel,
  { json }: { json?: boolean },
): Promise<void> {
  if (!json) {
    for (const line of vectorTopicLines(model)) await printLine(line)
    return
  }
  const topics = Array.from(model.topicShares(), (share, topic) => ({
    topic,
    share,
    clusters: model.topicClusters(topic),
  }))
  const clusters = Array.from({ length: model.clusterCount }, (_, at) => model.cluster(at))
  await printJson({ ...model, topics, clusters })
}

export function printClassifier(
  model: TopicClassifier,
  { json }: { json?: boolean },
): Promise<void> {
  return json ? printJson({ ...model }) : printLine(classifierLine(model))
}

async function runVectors(paths: string[], flags: Flags): Promise<void> {
  const { extend } = flags
  if (extend !== undefined && FITTING_FLAGS.some((name) => flags[name] !== undefined)) {
    throw new CollapsarError(
      'invalid-option',
      "--extend keeps the saved model's options, but for --max-clusters and --iterations.",
    )
  }
  await checkOutputs(flags, extend === undefined ? paths : [...paths, extend])
  const old = extend === undefined ? undefined : await loadModel(extend, 'vector-topics')
  const corpus = await readVectorCorpus(paths, pick(flags, VECTOR_READ_FLAGS))
  const shared = pick(flags, EXTENDING_FLAGS)
  await fitAndReport(
    flags,
    (options) =>
      old
        ? extendVectorTopics(old, corpus, { ...shared, ...options })
        : fitVectorTopics(corpus, {
            ...shared,
            ...pick(flags, FITTING_FLAGS),
            ...options,
          } as VectorTopicsOptions),
    (model) => printVectorModel(model, flags),
  )
}

export function addVectorsCommand(program: Command): void {
  const command = program
    .command('vectors')
    .description('find the topics in documents that are bags of vectors')
    .argument('<paths...>', '.jsonl or .npy files, or folders of them; - is standard input')
    .optionsGroup('Model:')
    .option(
      '--topics <count>',
      'how many topics (default: 20, or fewer in a small corpus)',
      numberOrText,
    )
    .option('--method <method>', 'variational (the default), stochastic or collapsed')
    .option('--max-clusters <count>', 'the most clusters (default: 8 to 500)', numberOrText)
    .option(
      '--alpha <value>',
      "each topic's prior weight, or by-class to predict labels",
      numberOrText,
    )
    .option(
      '--concentration <value>',
      'how many clusters a topic tends to use (default: 10)',
      numberOrText,
    )
    .option(
      '--top-concentration <value>',
      'how readily clusters appear (default: 10)',
      numberOrText,
    )
    .option('--iterations <passes>', 'the most passes over the documents', numberOrText)
    .option(
      '--tolerance <nats>',
      'the rise for each vector at which it has converged',
      numberOrText,
    )
    .option(
      '--batch-size <count>',
      'for stochastic: documents in a step (default: 256)',
      numberOrText,
    )
    .option('--decay <power>', 'for stochastic: how fast steps shrink (default: 0.6)', numberOrText)
    .option('--delay <steps>', 'for stochastic: how small they start (default: 1)', numberOrText)
    .option(
      '--warmup <sweeps>',
      'for collapsed: sweeps that are not kept (default: 100)',
      numberOrText,
    )
    .option('--draws <sweeps>', 'for collapsed: sweeps to average (default: 50)', numberOrText)
    .option('--extend <model>', 'grow this saved model with the documents')
    .optionsGroup('Reading:')
    .option('--vectors <field>', 'the field that holds the vectors (default: vectors)')
    .option('--id <field>', 'the field that holds the id (default: id)')
    .option('--label <field>', 'the field that holds the label (default: label)')
    .option('--max-unpacked-bytes <count>', 'the most that a file may unpack to', numberOrText)
  addFitFlags(command).action(runVectors)
}
