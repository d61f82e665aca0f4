// A table's cells as numbers and dates, and the rows that have them all.

import { counted, describe, type Warning } from '../errors.js'
import type { Steps } from './steps.js'
import { MS_PER_DAY, parseDate } from './table-dates.js'
import { type DataSource, isMissing } from './table-source.js'

export const NUMBER_TEXT = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i

export function allRows(source: DataSource): number[] {
  return Array.from({ length: source.rowCount }, (_, row) => row)
}

/** The rows that have a value in every column used, and a warning that lists the others. */
export function* completeRows(
  source: DataSource,
  names: Iterable<string>,
): Steps<{ rows: number[]; warnings: Warning[] }> {
  const isDropped = new Uint8Array(source.rowCount)
  const culprits = new Set<string>()
  for (const name of names) {
    const cells = source.cells(name)
    for (let row = 0; row < source.rowCount; row++) {
      if (!isMissing(cells[row])) continue
      isDropped[row] = 1
      culprits.add(describe(name))
    }
    yield
  }
  const rows = allRows(source).filter((row) => !isDropped[row])
  const dropped = allRows(source).filter((row) => isDropped[row])
  const columns = shortList([...culprits], 10)
  if (rows.length === 0) throw source.error(`every row has a missing value, in ${columns}.`)
  if (dropped.length === 0) return { rows, warnings: [] }
  const numbers = shortList(
    dropped.map((row) => row + 1),
    100,
  )
  const message = `Left out ${counted(dropped.length, 'row')} with a missing value in ${columns}. Counting from 1: ${numbers}.`
  return { rows, warnings: [{ code: 'dropped-rows', message }] }
}

export function shortList(items: readonly (string | number)[], most: number): string {
  const more = items.length > most ? ` and ${items.length - most} more` : ''
  return items.slice(0, most).join(', ') + more
}

export function asNumber(cell: unknown): number {
  if (typeof cell === 'string') return NUMBER_TEXT.test(cell) ? Number(cell) : NaN
  return ['number', 'boolean', 'bigint'].includes(typeof cell) ? Number(cell) : NaN
}

export function asDays(cell: unknown): number {
  const time = typeof cell === 'string' ? parseDate(cell) : cell instanceof Date ? +cell : NaN
  return (time ?? NaN) / MS_PER_DAY
}
