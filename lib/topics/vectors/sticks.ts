// The variational law of stick-breaking weights, with the largest count broken off first.

import { log } from '../../numeric/elementary.js'
import { digamma, logGamma } from '../../numeric/special.js'
import { indicesOfLargest } from '../../numeric/vectors.js'

export interface Sticks {
  expectedLogs: Float64Array
  /** From the prior. */
  divergence: number
}

/** The last stick is an ordinary one. Were it fixed at 1, sorting could lower the bound. */
export function sticksFor(counts: Float64Array, concentration: number): Sticks {
  const order = indicesOfLargest(counts, counts.length)
  const later = new Float64Array(order.length)
  for (let rank = order.length - 2; rank >= 0; rank--)
    later[rank] = later[rank + 1] + counts[order[rank + 1]]
  const expectedLogs = new Float64Array(counts.length)
  let left = 0
  let divergence = 0
  for (const [rank, at] of order.entries()) {
    const [taken, rest] = [1 + counts[at], concentration + later[rank]]
    const ofBoth = digamma(taken + rest)
    const [logTaken, logRest] = [digamma(taken) - ofBoth, digamma(rest) - ofBoth]
    expectedLogs[at] = left + logTaken
    left += logRest
    const logNormaliser = logGamma(taken) + logGamma(rest) - logGamma(taken + rest)
    divergence += counts[at] * logTaken + later[rank] * logRest - logNormaliser - log(concentration)
  }
  return { expectedLogs, divergence }
}
