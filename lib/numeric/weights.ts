// Choices in proportion to weights.

import { exp, log } from './elementary.js'
import type { Stream } from './random.js'
import { sum } from './vectors.js'

/** Never an index whose weight is 0, unless all are. */
export function drawIndex(stream: Stream, weights: ArrayLike<number>): number {
  let rest = stream.uniform() * sum(weights)
  let last = 0
  for (let index = 0; index < weights.length && rest >= 0; index++) {
    if (weights[index] > 0) last = index
    rest -= weights[index]
  }
  return last
}

/** Turns log weights into shares of 1, in place, and gives the log of the weights' sum. */
export function exponentiate(logWeights: Float64Array): number {
  let largest = -Infinity
  for (const logWeight of logWeights) largest = Math.max(largest, logWeight)
  for (let i = 0; i < logWeights.length; i++) logWeights[i] = exp(logWeights[i] - largest)
  const total = sum(logWeights)
  for (let i = 0; i < logWeights.length; i++) logWeights[i] /= total
  return largest + log(total)
}
