// A table's columns as checked numbers.

import { asNumber } from '../data/table-cells.js'
import type { DataSource } from '../data/table-source.js'
import { describe } from '../errors.js'

const LARGEST_VALUE = 1e45

const KINDS = {
  count: ['a whole number, 0 or more', (value: number) => Number.isInteger(value) && value >= 0],
  positive: [
    `a number from 1e-45 to ${LARGEST_VALUE}`,
    (value: number) => value >= 1 / LARGEST_VALUE,
  ],
  level: [`a number from 0 to ${LARGEST_VALUE}`, (value: number) => value >= 0],
  number: [`a number within ±${LARGEST_VALUE}`, () => true],
} as const

export function readColumn(
  source: DataSource,
  name: string,
  kind: keyof typeof KINDS,
  rows: readonly number[],
): Float64Array {
  const cells = source.cells(name)
  const [expected, accepts] = KINDS[kind]
  const values = Float64Array.from(rows, (row) => {
    const value = asNumber(cells[row])
    if (Math.abs(value) <= LARGEST_VALUE && accepts(value)) return value
    throw source.cellError(name, row, `but it must be ${expected}.`)
  })
  for (let at = 0, total = 0; kind === 'count' && at < values.length; at++) {
    total += values[at]
    if (total > Number.MAX_SAFE_INTEGER)
      throw source.cellError(
        name,
        rows[at],
        'which takes its total to 2^53, where sums are rounded.',
      )
  }
  return values
}

/** The rows in the order of a column's values, no two of which may be equal. */
export function rowsInOrder(source: DataSource, name: string, values: Float64Array): number[] {
  const rows = [...values.keys()].sort((a, b) => values[a] - values[b])
  const repeat = rows.findIndex((row, at) => at > 0 && values[row] === values[rows[at - 1]])
  if (repeat < 0) return rows
  const advice = `which repeats ${source.place(rows[repeat - 1])}. Add their counts up.`
  throw source.cellError(name, rows[repeat], advice)
}

/** The median gap between sorted values, and whether every gap is within a share of it. */
export function spacingOf(sorted: Float64Array, tolerance: number) {
  const gaps = sorted.subarray(1).map((value, at) => value - sorted[at])
  const usual = gaps.toSorted()[gaps.length >> 1]
  return { usual, isEven: gaps.every((gap) => Math.abs(gap - usual) <= tolerance * usual) }
}

export function requireDistinctColumns(source: DataSource, names: readonly string[]): void {
  const found = names.map((name) => source.find(name) ?? name)
  const repeated = found.find((name, at) => found.indexOf(name) < at)
  if (repeated !== undefined) throw source.error(`column ${describe(repeated)} is named twice.`)
}

export function requireRows(source: DataSource, count: number, least: number): void {
  if (count < least) throw source.error(`it needs at least ${least} rows, but there are ${count}.`)
}
