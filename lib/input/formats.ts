// What format a file has, from its name and its first bytes, and the rows of those that have rows.

import { basename, extname } from 'node:path'
import { type Bytes, openBytes, peekBytes, wholeBytes } from './bytes.js'
import { arrowRows, parquetRows } from './columnar.js'
import { decodeText, type Text } from './decoding.js'
import { delimitedRows } from './delimited.js'
import { underHeader } from './header.js'
import type { Input } from './input.js'
import { jsonLinesRows, jsonRows } from './json.js'
import { LINE_END, peekText, type Sample } from './lines.js'
import type { CorpusFormat, TableFormat } from './read-options.js'
import type { Rows } from './rows.js'
import { workbookRows } from './workbook.js'

const EXTENSIONS: Partial<Record<CorpusFormat, string[]>> = {
  text: ['', '.txt', '.text', '.md', '.markdown', '.rst', '.html', '.htm'],
  mallet: ['.mallet'],
  jsonl: ['.jsonl', '.ndjson'],
  json: ['.json'],
  csv: ['.csv'],
  tsv: ['.tsv', '.tab'],
  xlsx: ['.xlsx', '.xlsm'],
  arrow: ['.arrow', '.arrows', '.feather', '.ipc'],
  parquet: ['.parquet', '.pq'],
  uci: ['.uci'],
  'lda-c': ['.dat', '.ldac', '.lda-c'],
}

export function formatFromName(path: string): CorpusFormat | undefined {
  const name = basename(path).toLowerCase().replace(/\.gz$/, '')
  if (name.startsWith('docword')) return 'uci'
  const formats = Object.keys(EXTENSIONS) as CorpusFormat[]
  return formats.find((format) => EXTENSIONS[format]?.includes(extname(name)))
}

const BINARY_FORMATS = ['xlsx', 'arrow', 'parquet'] as const

type BinaryFormat = (typeof BINARY_FORMATS)[number]

const SIGNATURES: [string, BinaryFormat][] = [
  ['PK\x03\x04', 'xlsx'],
  ['PAR1\x15', 'parquet'],
  ['ARROW1\0', 'arrow'],
  ['\xff\xff\xff\xff', 'arrow'],
]

const UNREADABLE = [
  ['\xd0\xcf\x11\xe0', 'an old or encrypted Office file. Save it as xlsx or CSV, with no password'],
  ['%PDF-', 'a PDF. Extract its text first'],
  ['\x28\xb5\x2f\xfd', 'packed with Zstandard. Unpack it first'],
  ['\xfd7zXZ', 'packed with xz. Unpack it first'],
  ['\x89CLPSR', 'a saved model, not data'],
  ['\x89PNG', 'an image'],
  ['\xff\xd8\xff', 'an image'],
]

export type Opened =
  | { format: BinaryFormat; bytes: Bytes }
  | { format: Exclude<CorpusFormat, BinaryFormat>; text: Text }

function isBinary(format: CorpusFormat | undefined): format is BinaryFormat {
  return BINARY_FORMATS.includes(format as BinaryFormat)
}

// An object, or an array of objects, lists or strings. Prose may open with a bracket too.
const JSON_START =
  /^\s*(\{\s*["}]|(\[\s*)+(\{\s*["}]|[\d.-]+\s*,|(\]|"[^"\\]*(\\.[^"\\]*)*")[ \t\]]*(,|[\r\n]|$)))/

/** JSON or JSON Lines, if the text opens as either does. Each is often named as the other. */
export function jsonFormatOf({ text }: Sample, named?: CorpusFormat): 'json' | 'jsonl' | undefined {
  if (!JSON_START.test(text)) return undefined
  const [first, second] = text
    .trim()
    .split(LINE_END, 50)
    .filter((line) => line.trim())
  if (second === undefined) return named === 'jsonl' && !/^\[\s*\{/.test(first) ? 'jsonl' : 'json'
  return /[\]}]\s*$/.test(first) && /^\s*[[{]/.test(second) ? 'jsonl' : 'json'
}

/** Opens a file in the `given` format, or else in the one that its signature or `guess` names. */
export async function openInput(
  input: Input,
  given: CorpusFormat | undefined,
  guess: (sample: Sample) => Promise<CorpusFormat> | CorpusFormat,
): Promise<Opened> {
  const { head, all: bytes } = await peekBytes(await openBytes(input), 8)
  const start = head.toString('latin1', 0, 8)
  const unreadable = UNREADABLE.find(([signature]) => start.startsWith(signature))
  if (unreadable) {
    throw input.malformed(undefined, `it is ${unreadable[1]}`)
  }
  const known = given ?? SIGNATURES.find(([signature]) => start.startsWith(signature))?.[1]
  if (isBinary(known)) {
    input.detected.format = known
    input.unit = 'row'
    return { format: known, bytes }
  }
  const { sample, all: text } = await peekText(input, decodeText(input, bytes))
  const format = known ?? (await guess(sample))
  if (isBinary(format)) {
    throw input.malformed(
      undefined,
      `it does not start as a file in the format ${format} does. If it is text, set the option "format"`,
    )
  }
  input.detected.format = format
  return { format, text }
}

/** `wanted` is the name of a column, which helps to find the header. */
export async function rowsOf(input: Input, opened: Opened, wanted?: string): Promise<Rows> {
  if ('bytes' in opened) {
    const bytes = await wholeBytes(input, opened.bytes)
    if (opened.format === 'xlsx') return underHeader(input, workbookRows(input, bytes), wanted)
    return opened.format === 'arrow' ? arrowRows(input, bytes) : parquetRows(input, bytes)
  }
  const { format, text } = opened as { format: TableFormat; text: Text }
  if (format === 'jsonl') return jsonLinesRows(input, text)
  if (format === 'json') return jsonRows(input, text)
  return underHeader(input, delimitedRows(input, text, format === 'tsv' ? '\t' : ','), wanted)
}
