// The data fix the loadings only up to a rotation. So each draw is turned to match the draws' mean,
// and that mean is turned by varimax (Kaiser 1958), with the largest factor first.

import { allocateShared } from '../../data/memory.js'
import { type DrawTable, drawCountOf } from '../../diagnostics/draw-table.js'
import { addScaled, dot } from '../../numeric/dense.js'
import { indicesOfLargest, sum } from '../../numeric/vectors.js'
import type { Task } from '../../run/task.js'
import {
  byFactor,
  crossProduct,
  factorOf,
  nearestRotation,
  rowOf,
  solved,
  times,
  weighted,
} from './matrices.js'

const ALIGNING_PASSES = 3
const VARIMAX_ITERATIONS = 500

function alignedTo(target: Float64Array, loadings: Float64Array, size: number): Float64Array {
  return times(loadings, nearestRotation(crossProduct(loadings, target, size), size), size)
}

const squaresOf = (column: Float64Array) => dot(column, 0, column, 0, column.length)

function varimax(loadings: Float64Array, size: number): Float64Array {
  const count = loadings.length / size
  let rotated = loadings
  for (let iteration = 0; iteration < VARIMAX_ITERATIONS; iteration++) {
    const spreads = byFactor(rotated, size).map((column) => squaresOf(column) / count)
    // The criterion's gradient, plus enough of the present loadings to keep it from overshooting.
    const damping = Math.max(...spreads)
    const pull = rotated.map((value, at) => value * (value * value - spreads[at % size] + damping))
    rotated = alignedTo(pull, loadings, size)
  }
  const columns = byFactor(rotated, size)
  const ordered = indicesOfLargest(columns.map(squaresOf), size).map((factor) => columns[factor])
  const signs = ordered.map((column) => (sum(column) < 0 ? -1 : 1))
  return rotated.map((_, at) => signs[at % size] * ordered[at % size][Math.floor(at / size)])
}

/** Columns × factors: what each standardised measure adds to a row's expected scores. */
function scoreWeights(uniquenesses: Float64Array, loadings: Float64Array, size: number) {
  const weights = weighted(loadings, uniquenesses)
  const lower = factorOf(crossProduct(weights, loadings, size), size, 1, 1)
  for (let column = 0; column < uniquenesses.length; column++)
    solved(lower, rowOf(weights, column, size))
  return weights
}

/** Scales a draw so that each column's variance is exactly 1, and its loadings are correlations. */
function standardise(row: Float64Array, count: number, size: number): void {
  for (let column = 0; column < count; column++) {
    const loadings = rowOf(row.subarray(count), column, size)
    const variance = row[column] + squaresOf(loadings)
    row[column] /= variance
    for (let factor = 0; factor < size; factor++) loadings[factor] /= Math.sqrt(variance)
  }
}

/** A row of the table has the uniquenesses and then the loadings. */
export const rotationTask: Task<
  { table: DrawTable; factors: number },
  { table: DrawTable; scoreWeights: Float64Array }
> = {
  name: 'factor-analysis/rotate',
  *run({ table, factors: size }) {
    const { width } = table
    const count = width / (size + 1)
    const draws = allocateShared(Float64Array, table.draws.length)
    draws.set(table.draws)
    const rows = Array.from({ length: drawCountOf(table) }, (_, draw) => rowOf(draws, draw, width))
    function* meanOf(value: (row: Float64Array) => Float64Array) {
      const mean = new Float64Array(count * size)
      for (const row of rows) {
        addScaled(mean, 1 / rows.length, value(row), 0, mean.length)
        yield
      }
      return mean
    }

    for (const row of rows) standardise(row, count, size)
    let target: Float64Array = rows[0].slice(count)
    for (let pass = 0; pass < ALIGNING_PASSES; pass++)
      target = yield* meanOf((row) => alignedTo(target, row.subarray(count), size))
    target = varimax(target, size)
    const weights = yield* meanOf((row) => {
      row.set(alignedTo(target, row.subarray(count), size), count)
      return scoreWeights(row.subarray(0, count), row.subarray(count), size)
    })
    return { table: { ...table, draws }, scoreWeights: weights }
  },
}
