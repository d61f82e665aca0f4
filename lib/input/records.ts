// Documents from records with named fields: JSON Lines, CSV and TSV.

import { type CheckedDocument, documentProblem } from '../data/documents.js'
import { describe, messageOf } from '../errors.js'
import { isRecord, suggest } from '../options.js'
import { readRows } from './delimited.js'
import type { ReadOptions } from './read-options.js'
import { malformed, readLines } from './text-stream.js'

type Fields = Record<string, unknown>

function missingField(option: string, name: string, present: string[]): string {
  const hint = suggest(name, present).replace(/\.$/, '')
  return `there is no field ${describe(name)}; the option "${option}" names the field to read.${hint}`
}

function toDocument(
  path: string,
  line: number,
  record: Fields,
  options: ReadOptions,
): CheckedDocument {
  const fieldOf = (name: string) => (Object.hasOwn(record, name) ? record[name] : undefined)
  const hasOnlyTokens = fieldOf('text') === undefined && fieldOf('tokens') !== undefined
  const name = options.text ?? (hasOnlyTokens ? 'tokens' : 'text')
  const content = fieldOf(name)
  if (content === undefined)
    throw malformed(path, line, missingField('text', name, Object.keys(record)))
  const document = {
    ...(Array.isArray(content) ? { tokens: content } : { text: content ?? '' }),
    id: fieldOf(options.id ?? 'id'),
    label: fieldOf(options.label ?? 'label'),
  }
  const problem = documentProblem(document)
  if (problem) throw malformed(path, line, `the document ${problem}`)
  return document as CheckedDocument
}

/** An id or a label may be missing from some records, but a field that none has is a mistake. */
function requireNamedFields(path: string, present: Set<string>, options: ReadOptions): void {
  for (const option of ['id', 'label'] as const) {
    const name = options[option]
    if (name !== undefined && present.size > 0 && !present.has(name)) {
      throw malformed(path, undefined, missingField(option, name, [...present]))
    }
  }
}

function parseJson(path: string, line: number, text: string): Fields {
  let value: unknown
  try {
    value = JSON.parse(text)
  } catch (error) {
    throw malformed(path, line, `the line is not valid JSON (${messageOf(error)})`)
  }
  if (isRecord(value)) return value
  if (typeof value === 'string' || Array.isArray(value)) return { text: value }
  throw malformed(path, line, `expected an object, but found ${describe(value)}`)
}

const MOST_REMEMBERED_FIELDS = 1000

export async function* readJsonLines(
  path: string,
  options: ReadOptions,
): AsyncGenerator<CheckedDocument> {
  const present = new Set<string>()
  for await (const lines of readLines(path)) {
    for (const { text, number } of lines) {
      if (text.trim() === '') continue
      const record = parseJson(path, number, text)
      for (const name of Object.keys(record)) {
        const isNamed = name === options.id || name === options.label
        if (isNamed || present.size < MOST_REMEMBERED_FIELDS) present.add(name)
      }
      yield toDocument(path, number, record, options)
    }
  }
  requireNamedFields(path, present, options)
}

export async function* readDelimited(
  path: string,
  delimiter: string,
  options: ReadOptions,
): AsyncGenerator<CheckedDocument> {
  let header: string[] | undefined
  for await (const { cells, line } of readRows(path, delimiter)) {
    if (header) {
      const record = Object.fromEntries(header.map((name, at) => [name, cells[at] || null]))
      yield toDocument(path, line, record, options)
      continue
    }
    header = cells.map((name) => name.trim())
    const text = options.text ?? 'text'
    if (!header.includes(text)) throw malformed(path, line, missingField('text', text, header))
    if (header.indexOf(text) !== header.lastIndexOf(text)) {
      throw malformed(path, line, `two columns are named ${describe(text)}`)
    }
    requireNamedFields(path, new Set(header), options)
  }
}
