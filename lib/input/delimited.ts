// Rows of a CSV or TSV file, as a stream.

import { pipeline, Readable } from 'node:stream'
import { CollapsarError, messageOf, systemCode } from '../errors.js'
import { malformed, readText } from './text-stream.js'

export interface Row {
  cells: string[]
  /** The line on which the row starts. */
  line: number
}

/** The header comes first. Every later row has as many cells as it has. */
export async function* readRows(path: string, delimiter: string): AsyncGenerator<Row> {
  const { parse } = await import('csv-parse')
  let nextLine = 1
  const parser = parse({
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    on_record(cells) {
      const line = nextLine
      for (const cell of cells) nextLine += cell.match(/\r\n?|\n/g)?.length ?? 0
      nextLine++
      // The library's types do not allow for a record of another shape.
      return { cells, line } as unknown as string[]
    },
  })
  let width: number | undefined
  try {
    for await (const row of pipeline(
      Readable.from(readText(path)),
      parser,
      () => {},
    ) as AsyncIterable<Row>) {
      if (row.cells.length === 1 && row.cells[0].trim() === '') continue
      width ??= row.cells.length
      if (row.cells.length !== width) {
        throw malformed(
          path,
          row.line,
          `the row has ${row.cells.length} cells, but the header has ${width}`,
        )
      }
      yield row
    }
  } catch (error) {
    if (error instanceof CollapsarError) throw error
    const isUnclosed = systemCode(error) === 'CSV_QUOTE_NOT_CLOSED'
    throw malformed(
      path,
      nextLine,
      isUnclosed ? 'a quote opens in this row and is never closed' : messageOf(error),
    )
  }
}
