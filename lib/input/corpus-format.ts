// The format of a file of documents whose name does not settle it.

import { findName } from '../data/names.js'
import { invalidOption } from '../options.js'
import { findDialect, regularity, sampleRows } from './dialect.js'
import { formatFromName, jsonFormatOf } from './formats.js'
import type { Input } from './input.js'
import { LINE_END, type Sample } from './lines.js'
import { type CorpusFormat, FORMATS, type ReadOptions } from './read-options.js'

/** An id of its own, a label and some words on each line, with tabs between them. */
function isMallet({ text }: Sample): boolean {
  const lines = text
    .split(LINE_END, 100)
    .slice(0, -1)
    .filter((line) => line.trim())
  const fields = lines.map((line) => line.split('\t'))
  return (
    lines.length > 1 &&
    lines.every((line) => /^\S+\t\S+\t[^\t]*$/.test(line)) &&
    fields[0][2].trim().split(' ').length > 3 &&
    new Set(fields.map(([id]) => id)).size === lines.length
  )
}

/** Rows of equal width under short names. In prose, a space follows each comma. */
async function isDelimited(sample: Sample, options: ReadOptions): Promise<boolean> {
  const dialect = await findDialect(sample, options, ',')
  const { rows } = await sampleRows(sample, dialect)
  const hasText = (cells: string[]) => cells.length > 1 && findName('text', cells) !== undefined
  if (rows.slice(0, 10).some(hasText) && regularity(rows) > 0.5) return true
  const [firstLine] = sample.text.trimStart().split(LINE_END, 1)
  return (
    rows.length > 2 &&
    regularity(rows) === 1 &&
    !firstLine.includes(`${dialect.delimiter} `) &&
    rows[0].every((name) => /^(\p{L}[\p{L}\p{N}_.]*( [\p{L}\p{N}]+)?)?$/u.test(name.trim()))
  )
}

export async function guessCorpusFormat(
  { path, name }: Input,
  sample: Sample,
  options: ReadOptions,
): Promise<CorpusFormat> {
  const named = path === undefined ? 'text' : formatFromName(path)
  if (named === 'json' || named === 'jsonl') return jsonFormatOf(sample, named) ?? named
  const namesFields = [options.text, options.header, options.delimiter].some(
    (set) => set !== undefined,
  )
  if (named === 'tsv' && !namesFields && isMallet(sample)) return 'mallet'
  if (named !== undefined && named !== 'text') return named
  const json = jsonFormatOf(sample)
  if (json) return json
  if (!namesFields && isMallet(sample)) return 'mallet'
  if (namesFields || (await isDelimited(sample, options))) return 'csv'
  // A corpus of one document is of no use, so a text file on its own has one a line.
  if (named === 'text') return 'lines'
  const expected = `one of ${FORMATS.join(', ')}, since neither the name nor the content shows which`
  throw invalidOption(name, 'format', expected, undefined)
}
