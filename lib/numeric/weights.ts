// Weights that are held as logs.

import { exp, log } from './elementary.js'
import { sum } from './vectors.js'

/** Turns log weights into shares of 1, in place, and gives the log of the weights' sum. */
export function exponentiate(logWeights: Float64Array): number {
  let largest = -Infinity
  for (const logWeight of logWeights) largest = Math.max(largest, logWeight)
  for (let i = 0; i < logWeights.length; i++) logWeights[i] = exp(logWeights[i] - largest)
  const total = sum(logWeights)
  for (let i = 0; i < logWeights.length; i++) logWeights[i] /= total
  return largest + log(total)
}
