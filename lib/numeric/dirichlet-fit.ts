// The Dirichlet law with given mean log shares, by Newton's method (Minka 2000).

import { digamma, trigamma } from './special.js'
import { sum } from './vectors.js'

const MOST_STEPS = 100
const TOLERANCE = 1e-7
// A full step from far away can leave the positive numbers.
const LARGEST_RATIO = 4

/** Solves ψ(alpha_k) − ψ(Σ alpha) = logShares_k from `start`, within the bounds. */
export function fitDirichlet(
  logShares: Float64Array,
  start: Float64Array,
  least: number,
  most: number,
): Float64Array {
  let alpha = start
  for (let step = 0, moved = Infinity; step < MOST_STEPS && moved > TOLERANCE; step++) {
    const before = alpha
    const total = sum(before)
    const shared = digamma(total)
    const gradient = before.map((value, at) => logShares[at] + shared - digamma(value))
    // The Hessian is a diagonal plus a constant, so its inverse has a closed form.
    const inverses = before.map((value) => 1 / trigamma(value))
    const coupling =
      sum(gradient.map((slope, at) => slope * inverses[at])) / (1 / trigamma(total) - sum(inverses))
    if (!Number.isFinite(coupling)) break
    alpha = before.map((value, at) => {
      const proposed = value + (gradient[at] + coupling) * inverses[at]
      const limited = Math.min(Math.max(proposed, value / LARGEST_RATIO), value * LARGEST_RATIO)
      return Math.min(Math.max(limited, least), most)
    })
    moved = alpha.reduce((worst, value, at) => Math.max(worst, Math.abs(value / before[at] - 1)), 0)
  }
  return alpha
}
