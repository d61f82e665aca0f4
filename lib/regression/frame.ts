// A model's columns as numbers, read by the coding of its variables.

import * as v from 'valibot'
import { allocateShared } from '../data/memory.js'
import type { Steps } from '../data/steps.js'
import { type Cell, Table } from '../data/table.js'
import { allRows, asDays, asNumber, shortList } from '../data/table-cells.js'
import { MS_PER_DAY } from '../data/table-dates.js'
import { type DataSource, isMissing } from '../data/table-source.js'
import { describe } from '../errors.js'
import { wholeNumber } from '../options.js'
import { float64s } from '../store/inspection.js'
import { asLevel, type Variable } from './variables.js'

/** A column for each variable, end to end: numbers, days since 1970 or levels. NaN is missing. */
export const frameSchema = v.object({ rowCount: wholeNumber(1), values: float64s })

export type Frame = v.InferOutput<typeof frameSchema>

/** Squares and their sums have to stay finite. */
const LARGEST_VALUE = 1e45

function decoderOf(source: DataSource, { name, kind, levels }: Variable) {
  const indices = new Map(levels.map((level, index) => [level, index]))
  return (cell: unknown, row: number): number => {
    if (isMissing(cell)) return NaN
    if (kind === 'category') {
      const index = indices.get(asLevel(cell) as string)
      if (index !== undefined) return index
      const known = shortList(levels.map(describe), 20)
      throw source.cellError(name, row, `which is not among the levels that were fitted: ${known}.`)
    }
    const value = kind === 'date' ? asDays(cell) : asNumber(cell)
    if (Math.abs(value) <= LARGEST_VALUE) return value
    if (kind === 'date')
      throw source.cellError(name, row, 'which is not a date such as 2024-01-31.')
    const problem = Number.isNaN(value)
      ? 'which is not a number.'
      : `which is beyond ±${LARGEST_VALUE}.`
    throw source.cellError(name, row, problem)
  }
}

/** Variables that are not `wanted` are left missing, and need no column. */
export function* readFrame(
  source: DataSource,
  variables: readonly Variable[],
  rows: readonly number[],
  wanted: (variable: number) => boolean = () => true,
): Steps<Frame> {
  const frame = emptyFrame(variables.length, rows.length)
  for (const [index, variable] of variables.entries()) {
    if (!wanted(index)) continue
    const cells = source.cells(variable.name)
    const decode = decoderOf(source, variable)
    const values = valuesOf(frame, index)
    for (let at = 0; at < rows.length; at++) values[at] = decode(cells[rows[at]], rows[at])
    yield
  }
  return frame
}

/** Reads every row of new data, none of which may lack a wanted value. */
export function* readNewRows(
  source: DataSource,
  variables: readonly Variable[],
  wanted: (variable: number) => boolean,
): Steps<Frame> {
  const frame = yield* readFrame(source, variables, allRows(source), wanted)
  for (const [index, { name }] of variables.entries()) {
    const row = wanted(index) ? valuesOf(frame, index).findIndex(Number.isNaN) : -1
    if (row >= 0) throw source.cellError(name, row, 'but a prediction needs every covariate.')
  }
  return frame
}

export function emptyFrame(variableCount: number, rowCount: number): Frame {
  return { rowCount, values: allocateShared(Float64Array, variableCount * rowCount).fill(NaN) }
}

export function valuesOf({ rowCount, values }: Frame, variable: number): Float64Array {
  return values.subarray(variable * rowCount, (variable + 1) * rowCount)
}

/** A frame of the given rows. A row of -1 is left missing. */
export function* pickRows(frame: Frame, rows: ArrayLike<number>): Steps<Frame> {
  const variableCount = frame.values.length / frame.rowCount
  const picked = emptyFrame(variableCount, rows.length)
  for (let variable = 0; variable < variableCount; variable++) {
    const from = valuesOf(frame, variable)
    const to = valuesOf(picked, variable)
    for (let at = 0; at < rows.length; at++) if (rows[at] >= 0) to[at] = from[rows[at]]
    yield
  }
  return picked
}

/** An order that depends only on the rows' values: by the `leading` variables, then by all. */
export function canonicalOrder({ rowCount, values }: Frame, leading: readonly number[]): number[] {
  const keys = [...leading, ...Array(values.length / rowCount).keys()]
  const compare = (a: number, b: number) => {
    for (const key of keys) {
      const difference = values[key * rowCount + a] - values[key * rowCount + b]
      if (difference !== 0) return difference
    }
    return 0
  }
  return Array.from({ length: rowCount }, (_, row) => row).sort(compare)
}

export function dateOf(days: number): Date {
  return new Date(Math.round(days * MS_PER_DAY))
}

export function tableOf(variables: readonly Variable[], frame: Frame): Table<undefined> {
  const cellOf = ({ kind, levels }: Variable, value: number): Cell => {
    if (Number.isNaN(value)) return null
    if (kind === 'category') return levels[value] ?? null
    return kind === 'date' ? dateOf(value) : value
  }
  return new Table(
    variables.map((variable, index) => [
      variable.name,
      Array.from(valuesOf(frame, index), (value) => cellOf(variable, value)),
    ]),
  )
}

export function requireVarying(source: DataSource, response: string, values: Float64Array): void {
  if (values.some((value) => value !== values[0])) return
  throw source.error(
    `column ${describe(response)} is constant, at ${values[0]}, so there is nothing to explain. Choose another response.`,
  )
}
