// A curve as a straight line plus radial functions r² log r at candidate knots.

import * as v from 'valibot'
import { mean, variance } from '../diagnostics/quantiles.js'
import { log } from '../numeric/elementary.js'
import { finite, wholeNumber } from '../options.js'

const basisSchema = v.object({
  /** The fitted range. Beyond it a curve keeps its value at the nearer end. */
  low: finite,
  high: finite,
  spread: v.pipe(finite, v.gtValue(0)),
  knots: v.array(finite),
  /** Each function's mean over the data, which is taken from it. The line is first. */
  offsets: v.array(finite),
})

export type Basis = v.InferOutput<typeof basisSchema>

export const curveSchema = v.object({
  ...basisSchema.entries,
  /** The variable that it varies over. */
  over: wholeNumber(0),
  /** The column whose coefficient varies. That coefficient is the curve's mean over the data. */
  base: wholeNumber(0),
  /** The first of the curve's own columns, one for each function. */
  start: wholeNumber(0),
  select: v.boolean(),
})

export type CurveCoding = v.InferOutput<typeof curveSchema>

const DEFAULT_KNOTS = 20

export function basisValue(basis: Basis, index: number, place: number): number {
  const held = Math.min(Math.max(place, basis.low), basis.high)
  if (index === 0) return (held - basis.low) / basis.spread - basis.offsets[0]
  const distance = Math.abs(held - basis.knots[index - 1]) / basis.spread
  return (distance === 0 ? 0 : distance * distance * log(distance)) - basis.offsets[index]
}

/** Undefined if the places are all one. A count of knots puts them at order statistics. */
export function learnBasis(
  places: Float64Array,
  wanted: number | number[] = DEFAULT_KNOTS,
): Basis | undefined {
  const sorted = places.toSorted()
  const distinct = sorted.filter((place, at) => place !== sorted[at - 1]).length
  if (distinct < 2) return undefined
  const atQuantiles = (count: number) =>
    Array.from(
      { length: count },
      (_, at) => sorted[Math.ceil(((at + 1) * sorted.length) / (count + 1)) - 1],
    )
  const chosen = typeof wanted === 'number' ? atQuantiles(Math.min(wanted, distinct - 2)) : wanted
  const knots = [...new Set(chosen)].sort((a, b) => a - b)
  const uncentred = {
    low: sorted[0],
    high: sorted[sorted.length - 1],
    spread: Math.sqrt(variance(sorted)),
    knots,
    offsets: new Array<number>(knots.length + 1).fill(0),
  }
  const offsets = uncentred.offsets.map((_, index) =>
    mean(sorted.map((place) => basisValue(uncentred, index, place))),
  )
  return { ...uncentred, offsets }
}
