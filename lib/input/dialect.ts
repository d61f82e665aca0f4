// Which delimiter a file of delimited text has, and whether its quotes enclose cells.

import type { Options } from 'csv-parse'
import { LINE_END, type Sample } from './lines.js'
import { looksNumeric } from './numbers.js'
import type { FileOptions } from './read-options.js'
import { commonest, isBlank } from './rows.js'

export interface Dialect {
  delimiter: string
  quotes: boolean
}

// Commas come last, and so lose a tie: they also occur in prose and in numbers.
const DELIMITERS = ['\t', ';', '|', ',']
const SAMPLED_ROWS = 200

export function parserOptions({ delimiter, quotes }: Dialect): Options {
  return {
    delimiter,
    quote: quotes && '"',
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    ltrim: delimiter !== ' ',
  }
}

/** The sample's whole rows that hold something, as far as they can be parsed. */
export async function sampleRows(sample: Sample, dialect: Dialect, isStrict = false) {
  const { parse } = await import('csv-parse/sync')
  const rows: string[][] = []
  let isSound = true
  try {
    parse(sample.text, {
      ...parserOptions(dialect),
      relax_quotes: !isStrict,
      to: SAMPLED_ROWS,
      on_record(cells: string[]) {
        rows.push(cells)
        return cells
      },
    })
    if (!sample.isWhole && rows.length > 1) rows.pop()
  } catch (error) {
    isSound = !sample.isWhole && (error as { code?: string }).code === 'CSV_QUOTE_NOT_CLOSED'
  }
  return { rows: rows.filter((cells) => !cells.every(isBlank)), isSound }
}

/** The share of rows that have the commonest number of cells, if that is more than one. */
export function regularity(rows: string[][]): number {
  const width = commonest(rows.map((cells) => cells.length).filter((length) => length > 1))
  return rows.filter((cells) => cells.length === width).length / Math.max(1, rows.length)
}

async function findDelimiter(sample: Sample, usual: string): Promise<string> {
  const [first, ...rest] = sample.text.split(LINE_END, SAMPLED_ROWS).filter((line) => line.trim())
  const declared = /^"?sep=(.)"?$/i.exec(first ?? '')
  if (declared) return declared[1]
  // One column of numbers, whose commas are decimal marks.
  if (!/[,;\t|]/.test(first ?? '') && rest.every(looksNumeric)) return ';'
  let best = { delimiter: usual, score: 0 }
  for (const delimiter of DELIMITERS.filter((candidate) => sample.text.includes(candidate))) {
    const { rows } = await sampleRows(sample, { delimiter, quotes: true })
    // A delimiter that the first line lacks has to explain most of the file.
    const score = regularity(rows)
    const least = rows[0]?.length > 1 || delimiter === usual ? 0 : 0.5
    if (score > Math.max(best.score, least)) best = { delimiter, score }
  }
  return best.delimiter
}

/** Databases write tabs with no quoting, so a cell may open with a quote that never closes. */
async function hasQuoting(sample: Sample, delimiter: string): Promise<boolean> {
  if (delimiter !== '\t' || !sample.text.includes('"')) return true
  if ((await sampleRows(sample, { delimiter, quotes: true }, true)).isSound) return true
  return regularity((await sampleRows(sample, { delimiter, quotes: false })).rows) < 1
}

export async function findDialect(
  sample: Sample,
  options: FileOptions,
  usualDelimiter: string,
): Promise<Dialect> {
  const delimiter = options.delimiter ?? (await findDelimiter(sample, usualDelimiter))
  return { delimiter, quotes: options.quotes ?? (await hasQuoting(sample, delimiter)) }
}
