// A regression's design, and the coding that builds it again for new rows.
//
// The intercept and the other fixed columns come first, then each curve's. All but the intercept
// are centred and scaled, which changes neither the g-prior nor any result.

import * as v from 'valibot'
import { allocateShared, MOST_ITEMS, requireMemory } from '../data/memory.js'
import type { Steps } from '../data/steps.js'
import { asDays, shortList } from '../data/table-cells.js'
import { mean, variance } from '../diagnostics/quantiles.js'
import { CollapsarError, counted, describe } from '../errors.js'
import { dot, factorise, SINGULAR, solveUpper } from '../numeric/dense.js'
import { float64s, type Inspection } from '../store/inspection.js'
import {
  type Column,
  columnSchema,
  columnsOfTerms,
  columnsOfVariable,
  evaluateColumn,
  INTERCEPT,
  variablesIn,
} from './columns.js'
import { type Frame, valuesOf } from './frame.js'
import { basisValue, type CurveCoding, curveSchema, learnBasis } from './radial-basis.js'
import type { Term, Varying } from './terms.js'
import { indexOfVariable, type Variable, variableSchema } from './variables.js'

export const codingSchema = v.object({
  variables: v.array(variableSchema),
  fixed: v.array(columnSchema),
  curves: v.array(curveSchema),
  centres: float64s,
  scales: float64s,
})

export type Coding = v.InferOutput<typeof codingSchema>

export function checkCoding(
  { variables, fixed, curves, centres, scales }: Coding,
  inspection: Inspection,
): void {
  const columnCount =
    fixed.length + curves.reduce((total, curve) => total + curve.offsets.length, 0)
  inspection.require(fixed.length > 0 && areCoded(fixed, variables), 'coding.fixed')
  inspection.require(
    centres.length === columnCount && centres.every(Number.isFinite),
    'coding.centres',
  )
  inspection.require(
    scales.length === columnCount && scales.every((scale) => scale > 0),
    'coding.scales',
  )
  for (const { over, base, start, knots, offsets } of curves) {
    const fits =
      over < variables.length && base < fixed.length && start + offsets.length <= columnCount
    inspection.require(fits && offsets.length === knots.length + 1, 'coding.curves')
  }
}

export function areCoded(columns: readonly Column[], variables: readonly Variable[]): boolean {
  return columns.every((column) => variablesIn(column).every((index) => index < variables.length))
}

/** The variables that the design reads. */
export function designVariables({ fixed, curves }: Coding): Set<number> {
  return new Set([...fixed.flatMap(variablesIn), ...curves.map(({ over }) => over)])
}

export function columnOf(design: Float64Array, rowCount: number, column: number): Float64Array {
  return design.subarray(column * rowCount, (column + 1) * rowCount)
}

function* rawDesign(coding: Coding, frame: Frame, steps?: ArrayLike<number>): Steps<Float64Array> {
  const { rowCount } = frame
  const cells = rowCount * coding.scales.length
  const what = `A design of ${counted(rowCount, 'row')} and ${counted(coding.scales.length, 'column')}`
  requireMemory(
    cells > MOST_ITEMS ? Infinity : 8 * cells,
    what,
    'Use fewer terms, levels or knots.',
  )
  const design = allocateShared(Float64Array, cells)
  for (const [index, column] of coding.fixed.entries()) {
    evaluateColumn(column, frame, columnOf(design, rowCount, index), steps)
    yield
  }
  for (const curve of coding.curves) {
    const places = valuesOf(frame, curve.over)
    const effect = columnOf(design, rowCount, curve.base)
    for (let index = 0; index < curve.offsets.length; index++) {
      const column = columnOf(design, rowCount, curve.start + index)
      for (let row = 0; row < rowCount; row++)
        column[row] = effect[row] * basisValue(curve, index, places[row])
      yield
    }
  }
  return design
}

function standardise(column: Float64Array, centre: number, scale: number): void {
  for (let row = 0; row < column.length; row++) column[row] = (column[row] - centre) / scale
}

/** The design of new rows. */
export function* buildDesign(
  coding: Coding,
  frame: Frame,
  steps?: ArrayLike<number>,
): Steps<Float64Array> {
  const design = yield* rawDesign(coding, frame, steps)
  for (const [index, scale] of coding.scales.entries()) {
    standardise(columnOf(design, frame.rowCount, index), coding.centres[index], scale)
    yield
  }
  return design
}

function knotPlaces(caller: string, { name, kind }: Variable, knots: Varying['knots']) {
  if (typeof knots !== 'object') return knots
  const places = knots.map((knot) => (kind === 'date' ? asDays(knot) : knot))
  if (places.every(Number.isFinite)) return places as number[]
  const message = `${caller}: the knots over column ${describe(name)} must be ${kind}s, as its values are, but got ${describe(knots)}.`
  throw new CollapsarError('invalid-option', message)
}

/** Adds each varying effect's own column to `fixed`, and gives its curves. */
function* learnCurves(
  caller: string,
  variables: Variable[],
  frame: Frame,
  varying: readonly Varying[],
  fixed: Column[],
): Steps<CurveCoding[]> {
  const givenCount = fixed.length
  const curves: CurveCoding[] = []
  const effects = new Float64Array(frame.rowCount)
  for (const { effect, over: overName, knots, select = true } of varying) {
    const over = indexOfVariable(variables, overName)
    const columns =
      effect === undefined
        ? [INTERCEPT]
        : columnsOfVariable(caller, variables, indexOfVariable(variables, effect))
    for (const column of columns) {
      const refusal = (problem: string) =>
        new CollapsarError('invalid-option', `${caller}: ${problem}.`)
      let base =
        effect === undefined ? 0 : fixed.findIndex(({ name }, at) => at > 0 && name === column.name)
      if (base > 0 && base < givenCount) {
        throw refusal(
          `column ${describe(effect)} is both fixed and varying, which makes the two collinear. A varying effect includes a constant one, so take it out of "fixed"`,
        )
      }
      if (base < 0) base = fixed.push(column) - 1
      if (curves.some((curve) => curve.base === base && curve.over === over)) {
        throw refusal(
          `"varying" has the curve of ${describe(effect ?? 'the baseline')} over ${describe(overName)} twice`,
        )
      }
      // Where an effect's column is 0, the data says nothing of its curve.
      evaluateColumn(column, frame, effects)
      const places = valuesOf(frame, over).filter((_, row) => effects[row] !== 0)
      const basis = learnBasis(places, knotPlaces(caller, variables[over], knots))
      if (!basis) {
        const where = effect === undefined ? '' : ` wherever ${describe(column.name)} is not 0`
        throw new CollapsarError(
          'invalid-data',
          `${caller}: column ${describe(overName)} is constant${where}, so nothing can vary over it.`,
        )
      }
      curves.push({ ...basis, over, base, start: 0, select })
      yield
    }
  }
  let start = fixed.length
  for (const curve of curves.toSorted((a, b) => Number(a.select) - Number(b.select))) {
    curve.start = start
    start += curve.offsets.length
  }
  return curves
}

export function constantColumn(caller: string, name: string, value: number): CollapsarError {
  const message = `${caller}: column ${describe(name)} is constant, at ${value}, so it can explain nothing. Leave it out.`
  return new CollapsarError('invalid-data', message)
}

export function* learnDesign(
  caller: string,
  variables: Variable[],
  frame: Frame,
  terms: readonly Term[],
  varying: readonly Varying[] = [],
): Steps<{ coding: Coding; design: Float64Array }> {
  const fixed = [INTERCEPT, ...columnsOfTerms(caller, variables, terms)]
  const curves = yield* learnCurves(caller, variables, frame, varying, fixed)
  const columnCount = curves.reduce((total, curve) => total + curve.offsets.length, fixed.length)
  const centres = new Float64Array(columnCount)
  const scales = new Float64Array(columnCount).fill(1)
  const coding = { variables, fixed, curves, centres, scales }
  const design = yield* rawDesign(coding, frame)
  for (let index = 1; index < columnCount; index++) {
    const column = columnOf(design, frame.rowCount, index)
    const spread = column.some((value) => value !== column[0]) ? Math.sqrt(variance(column)) : 0
    if (spread === 0 && index < fixed.length)
      throw constantColumn(caller, fixed[index].name, column[0])
    centres[index] = spread === 0 ? column[0] : mean(column)
    scales[index] = spread || 1
    standardise(column, centres[index], scales[index])
    yield
  }
  requireDistinctNames(caller, fixed)
  return { coding, design }
}

function requireDistinctNames(caller: string, columns: readonly Column[]): void {
  const seen = new Set<string>()
  for (const { name } of columns) {
    if (seen.size === seen.add(name).size) {
      const message = `${caller}: two terms are named ${describe(name)}, and repeated terms are collinear. Give each once, or rename the column.`
      throw new CollapsarError('invalid-option', message)
    }
  }
}

/** Refuses the first of the design's leading columns that those before it explain fully. */
export function* requireIndependent(
  caller: string,
  design: Float64Array,
  rowCount: number,
  names: readonly string[],
  advice = 'Leave one of them out.',
): Steps {
  const size = names.length
  if (size > rowCount) {
    const message = `${caller}: there are ${counted(size, 'coefficient')} that are always in, but only ${counted(rowCount, 'row')}. Use fewer terms or levels.`
    throw new CollapsarError('invalid-data', message)
  }
  const gram = new Float64Array(size * size)
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++)
      gram[i * size + j] = dot(design, i * rowCount, design, j * rowCount, rowCount)
    yield
  }
  // Stricter than the samplers, so that whitening cannot make singular what is accepted here.
  const aliased = factorise(gram, size, 100 * SINGULAR)
  if (aliased === size) return
  const weights = gram.slice(aliased * size, aliased * size + aliased)
  solveUpper(gram, size, aliased, weights)
  const others = new Set(names.filter((_, at) => Math.abs(weights[at]) > 1e-3).map(describe))
  const message = `${caller}: column ${describe(names[aliased])} is collinear with ${shortList([...others], 10)}, so their effects are aliased. ${advice}`
  throw new CollapsarError('invalid-data', message)
}

/** The fixed columns' coefficients in the data's own units, from those of the design. */
export function originalCoefficients(
  { fixed, centres, scales }: Coding,
  coefficients: Float64Array,
  out: Float64Array,
): void {
  out[0] = coefficients[0]
  for (let column = 1; column < scales.length; column++) {
    const slope = coefficients[column] / scales[column]
    out[0] -= slope * centres[column]
    if (column < fixed.length) out[column] = slope
  }
}

/** One row of the design times coefficients that start at `at`. */
export function linearPredictor(
  design: Float64Array,
  rowCount: number,
  row: number,
  coefficients: Float64Array,
  at: number,
): number {
  let total = 0
  for (let cell = row, column = at; cell < design.length; cell += rowCount, column++) {
    if (coefficients[column] !== 0) total += design[cell] * coefficients[column]
  }
  return total
}
