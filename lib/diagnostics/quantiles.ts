// Quantiles of draws, and of the normal law.

import { log } from '../numeric/elementary.js'
import { sum } from '../numeric/vectors.js'

/** Interpolates between order statistics, as R does by default. */
export function quantile(sorted: ArrayLike<number>, share: number): number {
  const position = (sorted.length - 1) * share
  const below = sorted[Math.floor(position)]
  const above = sorted[Math.ceil(position)]
  return below === above ? below : below + (position % 1) * (above - below)
}

export function mean(values: ArrayLike<number>): number {
  return sum(values) / values.length
}

export function variance(values: ArrayLike<number>): number {
  const centre = mean(values)
  let squares = 0
  for (let i = 0; i < values.length; i++) squares += (values[i] - centre) * (values[i] - centre)
  return squares / (values.length - 1)
}

/** A posterior's centre, and its central interval. */
export interface Estimate {
  mean: number
  median: number
  lower: number
  upper: number
}

/** Sorts the draws in place. */
export function estimate(draws: Float64Array, probability: number): Estimate {
  draws.sort()
  return {
    mean: mean(draws),
    median: quantile(draws, 0.5),
    lower: quantile(draws, (1 - probability) / 2),
    upper: quantile(draws, (1 + probability) / 2),
  }
}

// Acklam's rational approximations, with a relative error near 1e-9.
const TAIL = 0.02425
const CENTRE_ABOVE = [
  -39.69683028665376, 220.9460984245205, -275.9285104469687, 138.357751867269, -30.66479806614716,
  2.506628277459239,
]
const CENTRE_BELOW = [
  -54.47609879822406, 161.5858368580409, -155.6989798598866, 66.80131188771972, -13.28068155288572,
  1,
]
const TAIL_ABOVE = [
  -0.007784894002430293, -0.3223964580411365, -2.400758277161838, -2.549732539343734,
  4.374664141464968, 2.938163982698783,
]
const TAIL_BELOW = [
  0.007784695709041462, 0.3224671290700398, 2.445134137142996, 3.754408661907416, 1,
]

function polynomial(coefficients: number[], x: number): number {
  let total = 0
  for (const coefficient of coefficients) total = total * x + coefficient
  return total
}

export function normalQuantile(share: number): number {
  if (share > 1 - TAIL) return -normalQuantile(1 - share)
  if (share < TAIL) {
    const depth = Math.sqrt(-2 * log(share))
    return polynomial(TAIL_ABOVE, depth) / polynomial(TAIL_BELOW, depth)
  }
  const offset = share - 0.5
  const square = offset * offset
  return (offset * polynomial(CENTRE_ABOVE, square)) / polynomial(CENTRE_BELOW, square)
}
