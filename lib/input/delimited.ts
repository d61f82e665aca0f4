// The cells of a CSV or TSV file, as a stream.

import { finished } from 'node:stream/promises'
import { counted, messageOf, systemCode } from '../errors.js'
import type { Text } from './decoding.js'
import { findDialect, parserOptions } from './dialect.js'
import type { Input } from './input.js'
import { LONGEST_ROW } from './limits.js'
import { peekText } from './lines.js'
import type { BareRow } from './rows.js'

const OPEN_QUOTE = `a quote opens in this row and is never closed. If quotes are ordinary characters here, set the option "quotes" to false`

/** The parser forgives a stray quote, even one that has swallowed the rows after it. */
function hasSwallowedRows(cell: string, raw: string): boolean {
  return cell.startsWith('"') && !raw.includes(`"${cell.replaceAll('"', '""')}"`)
}

export async function* delimitedRows(
  input: Input,
  text: Text,
  usualDelimiter: string,
): AsyncGenerator<BareRow[]> {
  const { sample, all } = await peekText(input, text)
  const dialect = await findDialect(sample, input.options, usualDelimiter)
  Object.assign(input.detected, dialect)
  const { parse } = await import('csv-parse')
  const parser = parse({ ...parserOptions(dialect), raw: true })
  const batch: BareRow[] = []
  let line = 1
  let sinceLastRow = 0
  parser.on('data', ({ record, raw }: { record: string[]; raw: string }) => {
    // In a file of one column, "" is a missing value, and not an empty line.
    const isQuotedGap = record.length === 1 && raw.trim() === '""'
    const row = { cells: isQuotedGap ? [Number.NaN] : record, line }
    for (const cell of record) {
      const breaks = cell.match(/\r\n?|\n/g)?.length ?? 0
      if (breaks > 0 && hasSwallowedRows(cell, raw)) {
        parser.destroy(input.malformed(row.line, OPEN_QUOTE))
      }
      line += breaks
    }
    line++
    sinceLastRow = 0
    if (!(row.line === 1 && /^"?sep=/i.test(raw))) batch.push(row)
  })
  const failure = finished(parser).then(
    () => undefined,
    (error: unknown) => {
      if (systemCode(error) === 'malformed-input') return error
      const isOpen = systemCode(error) === 'CSV_QUOTE_NOT_CLOSED'
      return input.malformed(line, isOpen ? OPEN_QUOTE : messageOf(error))
    },
  )
  try {
    for await (const chunk of all) {
      await new Promise((resolve) => parser.write(chunk, resolve))
      if (parser.destroyed) throw await failure
      if (sinceLastRow > LONGEST_ROW) {
        const problem = `the row has over ${counted(LONGEST_ROW, 'character')}. Look for a quote that is never closed`
        throw input.tooLarge(line, problem)
      }
      sinceLastRow += chunk.length
      yield batch.splice(0)
    }
    parser.end()
    if (await failure) throw await failure
    yield batch
  } finally {
    parser.destroy()
  }
}
