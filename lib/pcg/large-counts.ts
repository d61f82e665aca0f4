// Parts of a Poisson log likelihood, in forms that keep their digits when the counts are huge.

import { log } from '../numeric/elementary.js'

/** log(1 + x), with the rounding of the sum divided out (Goldberg 1991). */
export function logOnePlus(x: number): number {
  const rounded = 1 + x
  return rounded === 1 ? x : log(rounded) * (x / (rounded - 1))
}

/** How far the log likelihood of `mean` is below that of the count itself. */
export function halfDeviance(count: number, mean: number): number {
  if (count === 0) return mean
  const excess = count - mean
  const isClose = Math.abs(excess) < mean / 2
  return count * (isClose ? logOnePlus(excess / mean) : log(count / mean)) - excess
}
