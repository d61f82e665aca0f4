import type { Command } from 'commander'
import { CollapsarError, printable } from '../errors.js'
import {
  type DocumentId,
  type DocumentInput,
  loadModel,
  type Model,
  type PredictedLabel,
  type ReadOptions,
  type ReadVectorCorpusOptions,
  type RunOptions,
  readDocuments,
  readVectorCorpus,
  type VectorTopicModel,
} from '../index.js'
import { addReadFlags, addRunFlags, pick, READ_FLAGS, RUN_FLAGS } from './flags.js'
import { percent, printJson, printLine, withProgressBar } from './output.js'
import { VECTOR_READ_FLAGS } from './vectors.js'

interface Flags extends ReadOptions, ReadVectorCorpusOptions, RunOptions {
  document?: string[]
  json?: boolean
}

type OfWords = Extract<Model, { topWords: unknown }>
type Result = { id: DocumentId; topics: Float64Array; known?: number } & Partial<PredictedLabel>

const SHOWN_TOPICS = 3
const SMALLEST_SHOWN_SHARE = 0.05

async function printResults(model: OfWords | VectorTopicModel, results: Result[]): Promise<void> {
  const names: string[] = []
  const nameOf = (topic: number) => {
    const words = () =>
      'topWords' in model ? model.topWords(topic, 3).map(({ word }) => word) : []
    names[topic] ??= `topic ${topic} (${words().join(' ')})`.replace(/ \(\)$/, '')
    return names[topic]
  }
  for (const { id, topics, known, label } of results) {
    const leading = Array.from(topics.keys())
      .sort((a, b) => topics[b] - topics[a])
      .filter(
        (topic, rank) =>
          rank === 0 || (rank < SHOWN_TOPICS && topics[topic] >= SMALLEST_SHOWN_SHARE),
      )
      .map((topic) => `${percent(topics[topic])} ${nameOf(topic)}`)
    const predicted = label === undefined ? '' : `${JSON.stringify(label)}; `
    await printLine(
      printable(`${id}: ${predicted}${known === 0 ? 'no known words' : leading.join(', ')}`),
    )
  }
}

async function inferWords(
  model: OfWords,
  source: string[],
  flags: Flags,
  options: RunOptions,
): Promise<Result[]> {
  const ids: DocumentId[] = []
  const kept: DocumentInput[] = []
  async function* documents() {
    for (const text of flags.document ?? []) yield { id: undefined, text }
    yield* readDocuments(source, pick(flags, READ_FLAGS))
  }
  async function* noted() {
    for await (const document of documents()) {
      ids.push(document.id ?? ids.length)
      if ('predictMany' in model) kept.push(document)
      yield document
    }
  }
  const inferred = await model.inferMany(noted(), options)
  const predicted = 'predictMany' in model ? await model.predictMany(kept, options) : []
  return inferred.map((inference, at) => ({ id: ids[at], ...inference, ...predicted[at] }))
}

async function inferVectors(
  model: VectorTopicModel,
  source: string[],
  flags: Flags,
  options: RunOptions,
): Promise<Result[]> {
  if (flags.document)
    throw new CollapsarError('invalid-option', '--document is text, but this model needs vectors.')
  const corpus = await readVectorCorpus(source, pick(flags, VECTOR_READ_FLAGS))
  const inferred = await model.inferMany(corpus, options)
  const predicted = model.classes.length > 0 ? await model.predictMany(corpus, options) : []
  return inferred.map((inference, at) => ({
    id: corpus.document(at).id,
    ...inference,
    ...predicted[at],
  }))
}

async function runInfer(file: string, paths: string[], flags: Flags): Promise<void> {
  const model = await loadModel(file)
  if (!('inferMany' in model)) {
    const message = `infer needs a topic model, but ${file} holds a model of the kind "${model.kind}".`
    throw new CollapsarError('wrong-model-kind', message)
  }
  const readsInput = paths.length === 0 && !flags.document
  if (readsInput && process.stdin.isTTY) {
    throw new CollapsarError(
      'invalid-argument',
      'infer needs documents: give files, --document or standard input.',
    )
  }
  const source = readsInput ? ['-'] : paths
  const results = await withProgressBar((onProgress) => {
    const options = { ...pick(flags, RUN_FLAGS), onProgress }
    return model.kind === 'vector-topics'
      ? inferVectors(model, source, flags, options)
      : inferWords(model, source, flags, options)
  })
  if (!flags.json) return printResults(model, results)
  // One document a line, since a single string could not hold a large result.
  await printLine('[')
  for (const [at, result] of results.entries())
    await printJson(result, at + 1 < results.length ? ',' : '')
  await printLine(']')
}

export function addInferCommand(program: Command): void {
  const command = program
    .command('infer')
    .description('give the topic mixtures of new documents, and any labels that the model predicts')
    .argument('<model>', 'a topic model saved with --out')
    .argument('[paths...]', 'files or folders (default: standard input, one document a line)')
    .option(
      '--document <text>',
      'a document given here; repeat it for more',
      (text, texts: string[] = []) => [...texts, text],
    )
    .option('--json', 'print every share, as a JSON array')
  addReadFlags(command).option(
    '--vectors <field>',
    'for a model of vectors, their field (default: vectors)',
  )
  addRunFlags(command).action(runInfer)
}
