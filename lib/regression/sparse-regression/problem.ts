// Rows into a regression on standardised columns and a centred response. Centring takes the place of
// a flat intercept, and spends one degree of freedom.

import { allocateShared } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { completeRows } from '../../data/table-cells.js'
import type { DataSource } from '../../data/table-source.js'
import { mean } from '../../diagnostics/quantiles.js'
import { counted, describe } from '../../errors.js'
import { dot } from '../../numeric/dense.js'
import { indicesOfLargest } from '../../numeric/vectors.js'
import type { Task } from '../../run/task.js'
import { columnsOfTerms } from '../columns.js'
import { learnDesign, requireIndependent } from '../design.js'
import { canonicalOrder, pickRows, readFrame, requireVarying, valuesOf } from '../frame.js'
import { requireSeasonsOver, type Term } from '../terms.js'
import { learnVariables, Uses } from '../variables.js'
import {
  type CheckedOptions,
  resolveSparseSettings,
  type SparseRegressionSettings,
} from './settings.js'

export interface Regression {
  settings: SparseRegressionSettings
  /** The columns, end to end. The forced ones come first. */
  columns: Float64Array
  forcedCount: number
  response: Float64Array
}

export interface SelectionProblem extends Regression {
  /** X'X, or nothing if it would be large. */
  gram: Float64Array
  diagonal: Float64Array
  cross: Float64Array
  /** y'y. */
  total: number
  /** Pairs of candidates that are near substitutes. */
  swaps: Uint32Array
}

/** Beyond this many columns, X'X is worked out a row at a time, for those that join a model. */
export const MOST_DENSE = 200

const FEWEST_ROWS = 4
const PARTNERS = 2
const NEAR_SUBSTITUTE = 0.5

function termsOf(source: DataSource, options: CheckedOptions) {
  const keyOf = (term: Term) =>
    typeof term === 'string' ? source.find(term) : JSON.stringify(term)
  const forced = options.forced ?? []
  const taken = new Set(forced.map(keyOf))
  const others = () => source.names.filter((name) => name !== source.find(options.response))
  return {
    forced,
    predictors: (options.predictors ?? others()).filter((term) => !taken.has(keyOf(term) ?? '')),
  }
}

export function* prepareSelection(source: DataSource, options: CheckedOptions) {
  const { caller } = source
  const uses = new Uses(source, options.response, options.categories)
  const { forced, predictors } = termsOf(source, options)
  const terms = [...forced, ...predictors]
  requireSeasonsOver(caller, terms)
  uses.addTerms(terms)
  if (predictors.length === 0)
    throw source.error('there are no candidates to choose among. Name some in "predictors".')
  const { rows, warnings } = yield* completeRows(source, uses.byName.keys())
  const rowCount = rows.length
  if (rowCount < FEWEST_ROWS)
    throw source.error(`${counted(rowCount, 'complete row')} is too few; it needs ${FEWEST_ROWS}.`)
  const variables = yield* learnVariables(source, uses, rows)
  const labels = variables.find(({ levels }) => levels.length === rowCount)
  if (labels && !options.predictors) {
    throw source.error(
      `column ${describe(labels.name)} has different text in every row, so it only labels them. Leave it out, or name the candidates in "predictors".`,
    )
  }
  const unordered = yield* readFrame(source, variables, rows)
  const frame = yield* pickRows(unordered, canonicalOrder(unordered, []))
  const observed = valuesOf(frame, 0)
  requireVarying(source, options.response, observed)
  const { coding, design } = yield* learnDesign(caller, variables, frame, terms)
  const forcedNames = columnsOfTerms(caller, variables, forced).map(({ name }) => name)
  const advice = 'Take one of them out of "forced".'
  yield* requireIndependent(caller, design, rowCount, ['intercept', ...forcedNames], advice)

  const origin = mean(observed)
  const candidateCount = coding.fixed.length - 1 - forcedNames.length
  const regression: Regression = {
    settings: resolveSparseSettings({ ...options, forced, predictors }, rowCount, candidateCount),
    columns: design.subarray(rowCount),
    forcedCount: forcedNames.length,
    response: observed.map((value) => value - origin),
  }
  return { regression, candidateCount, origin, coding, frame, warnings }
}

/** The candidates, from the least correlated with y to the most. */
export function byFitWithResponse(cross: Float64Array, forcedCount: number): number[] {
  return [...cross.keys()]
    .slice(forcedCount)
    .sort((a, b) => Math.abs(cross[a]) - Math.abs(cross[b]) || a - b)
}

/** Without all of X'X, likely partners are the next column and those of like correlation with y. */
function likelyPartners(cross: Float64Array, forcedCount: number): (column: number) => number[] {
  const byFit = byFitWithResponse(cross, forcedCount)
  const ranks = new Map(byFit.map((column, rank) => [column, rank]))
  return (column) => {
    const next = (ranks.get(column) as number) + 1
    return [...new Set([column + 1, ...byFit.slice(next, next + 3)])].filter(
      (other) => other < cross.length,
    )
  }
}

export const crossProductsTask: Task<Regression, SelectionProblem> = {
  name: 'sparse-regression/cross-products',
  *run(regression): Steps<SelectionProblem> {
    const { columns, response, forcedCount } = regression
    const rowCount = response.length
    const count = columns.length / rowCount
    const product = (i: number, j: number) =>
      dot(columns, i * rowCount, columns, j * rowCount, rowCount)
    const isDense = count <= MOST_DENSE
    const gram = allocateShared(Float64Array, isDense ? count * count : 0)
    const diagonal = new Float64Array(count)
    const cross = new Float64Array(count)
    for (let i = 0; i < count; i++) {
      for (let j = 0; isDense && j <= i; j++) {
        gram[i * count + j] = product(i, j)
        gram[j * count + i] = gram[i * count + j]
      }
      diagonal[i] = product(i, i)
      cross[i] = dot(columns, i * rowCount, response, 0, rowCount)
      yield
    }

    const candidates = [...cross.keys()].slice(forcedCount)
    const partnersOf = isDense
      ? (column: number) => candidates.filter((other) => other !== column)
      : likelyPartners(cross, forcedCount)
    const pairs = new Map<number, [number, number]>()
    for (const column of candidates) {
      const others = partnersOf(column)
      const likeness = others.map(
        (other) =>
          Math.abs(isDense ? gram[column * count + other] : product(column, other)) /
          diagonal[column],
      )
      for (const at of indicesOfLargest(likeness, PARTNERS)) {
        const [low, high] = [Math.min(column, others[at]), Math.max(column, others[at])]
        if (likeness[at] > NEAR_SUBSTITUTE) pairs.set(low * count + high, [low, high])
      }
      yield
    }
    const total = dot(response, 0, response, 0, rowCount)
    return {
      ...regression,
      gram,
      diagonal,
      cross,
      total,
      swaps: Uint32Array.from([...pairs.values()].flat()),
    }
  },
}
