import type { Command } from 'commander'
import { CollapsarError, printable } from '../errors.js'
import {
  type DocumentId,
  type Inference,
  loadModel,
  type ReadOptions,
  type RunOptions,
  readDocuments,
  type TopicModel,
} from '../index.js'
import { addReadFlags, addRunFlags, pick, READ_FLAGS, RUN_FLAGS } from './flags.js'
import { percent, printJson, printLine, withProgressBar } from './output.js'

interface Flags extends ReadOptions, RunOptions {
  document?: string[]
  json?: boolean
}

type Result = Inference & { id: DocumentId }

const SHOWN_TOPICS = 3
const SMALLEST_SHOWN_SHARE = 0.05

async function printResults(model: TopicModel, results: Result[]): Promise<void> {
  const names: string[] = []
  const nameOf = (topic: number) => {
    names[topic] ??= model
      .topWords(topic, 3)
      .map(({ word }) => word)
      .join(' ')
    return names[topic]
  }
  for (const { id, topics, known } of results) {
    const leading = Array.from(topics.keys())
      .sort((a, b) => topics[b] - topics[a])
      .filter(
        (topic, rank) =>
          rank === 0 || (rank < SHOWN_TOPICS && topics[topic] >= SMALLEST_SHOWN_SHARE),
      )
      .map((topic) => `${percent(topics[topic])} topic ${topic} (${nameOf(topic)})`)
    await printLine(printable(`${id}: ${known === 0 ? 'no known words' : leading.join(', ')}`))
  }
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
  const ids: DocumentId[] = []
  async function* documents() {
    for (const text of flags.document ?? []) {
      ids.push(ids.length)
      yield text
    }
    for await (const document of readDocuments(readsInput ? '-' : paths, pick(flags, READ_FLAGS))) {
      ids.push(document.id ?? ids.length)
      yield document
    }
  }
  const inferred = await withProgressBar((onProgress) =>
    model.inferMany(documents(), { ...pick(flags, RUN_FLAGS), onProgress }),
  )
  const results = inferred.map((inference, at) => ({ id: ids[at], ...inference }))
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
    .description('give the topic mixtures of new documents')
    .argument('<model>', 'a file saved by `collapsar topics --out`')
    .argument('[paths...]', 'files or folders (default: standard input, one document a line)')
    .option(
      '--document <text>',
      'a document given here; repeat it for more',
      (text, texts: string[] = []) => [...texts, text],
    )
    .option('--json', 'print every share, as a JSON array')
  addRunFlags(addReadFlags(command)).action(runInfer)
}
