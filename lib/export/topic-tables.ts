// A topic model's documents and words, as CSV or JSON.

import { CollapsarError, describe, printable } from '../errors.js'
import { filePath, oneOf, optional, optionGroup, parseOptions, rule } from '../options.js'
import { TopicModel } from '../topics/topic-model.js'
import { deliver, type ToFile } from './destination.js'

export interface TableExportOptions {
  /** Default: `'json'` for a `path` that ends in .json, and otherwise `'csv'`. */
  format?: 'csv' | 'json'
}

export interface WordExportOptions extends TableExportOptions {
  /** How many of each topic's words. `Infinity` gives all. Default: 100. */
  words?: number
}

const tableRules = optional({ format: oneOf('csv', 'json'), path: filePath })
const wordRules = optional({
  words: rule<number>(
    'a whole number from 1, or Infinity',
    (value) => value === Infinity || (Number.isInteger(value) && (value as number) >= 1),
  ),
})

export function checkTopicModel(caller: string, model: unknown): void {
  if (model instanceof TopicModel) return
  const message = `${caller} needs a topic model, but got ${describe(model)}.`
  throw new CollapsarError('invalid-argument', message)
}

function wantsJson({ format, path }: { format?: string; path?: string }): boolean {
  return format ? format === 'json' : /\.json$/i.test(path ?? '')
}

/** A spreadsheet runs text that starts like a formula, unless an apostrophe comes first. */
function inert(text: string): string {
  return /^(\s*[=+\-@＝＋－＠]|[\t\r])/.test(text) ? `'${text}` : text
}

async function asCsv(header: string[], rows: Iterable<unknown[]>): Promise<Iterable<string>> {
  const { stringify } = await import('csv-stringify/sync')
  const options = { cast: { string: inert, boolean: String }, quoted_match: /[\r;\t]/ }
  return (function* () {
    yield stringify([header])
    for (const row of rows) yield stringify([row], options)
  })()
}

function* asJson(records: Iterable<unknown>): Generator<string> {
  let separator = '['
  for (const record of records) {
    yield `${separator}\n${printable(JSON.stringify(record))}`
    separator = ','
  }
  yield '\n]\n'
}

function* each<Item>(count: number, itemAt: (index: number) => Item): Generator<Item> {
  for (let index = 0; index < count; index++) yield itemAt(index)
}

/** Each fitted document's id, label and share of every topic. */
export function exportDocumentTopics(
  model: TopicModel,
  options: TableExportOptions & ToFile,
): Promise<undefined>
export function exportDocumentTopics(
  model: TopicModel,
  options?: TableExportOptions,
): Promise<string>
export async function exportDocumentTopics(model: TopicModel, options?: unknown) {
  checkTopicModel('exportDocumentTopics', model)
  const checked = parseOptions('exportDocumentTopics', optionGroup(tableRules), options)
  const recordAt = (index: number) => {
    const topics = [...model.documentTopics(index)]
    const { id, label } = model.document(index)
    return { id, label, topics }
  }
  if (wantsJson(checked)) return deliver(asJson(each(model.documentCount, recordAt)), checked.path)
  const rows = each(model.documentCount, (index) => {
    const { id, label, topics } = recordAt(index)
    return [id, label, ...topics]
  })
  const header = ['id', 'label', ...each(model.topicCount, (topic) => `topic${topic}`)]
  return deliver(await asCsv(header, rows), checked.path)
}

/** Each topic's most probable words. */
export function exportTopicWords(
  model: TopicModel,
  options: WordExportOptions & ToFile,
): Promise<undefined>
export function exportTopicWords(model: TopicModel, options?: WordExportOptions): Promise<string>
export async function exportTopicWords(model: TopicModel, options?: unknown) {
  checkTopicModel('exportTopicWords', model)
  const checked = parseOptions(
    'exportTopicWords',
    optionGroup({ ...tableRules, ...wordRules }),
    options,
  )
  const count = Math.min(checked.words ?? 100, model.vocabulary.length)
  const shares = model.topicShares()
  const topics = each(model.topicCount, (topic) => ({
    topic,
    share: shares[topic],
    words: model.topWords(topic, count),
  }))
  if (wantsJson(checked)) return deliver(asJson(topics), checked.path)
  function* rows() {
    for (const { topic, words } of topics) {
      for (const [at, { word, probability }] of words.entries())
        yield [topic, at + 1, word, probability]
    }
  }
  return deliver(await asCsv(['topic', 'rank', 'word', 'probability'], rows()), checked.path)
}
