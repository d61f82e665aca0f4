// Poisson draws, for any mean.

import { exp, log } from './elementary.js'
import type { Stream } from './random.js'
import { logGamma } from './special.js'
import { drawNormal } from './variates.js'

/** From here up the log mass loses digits, and the law's skewness is below 1e-5. */
const NORMAL_FROM = 1e10

/** Hörmann's (1993) transformed rejection, for a mean of 10 or more. */
function drawByRejection(stream: Stream, mean: number): number {
  const slope = 0.931 + 2.53 * Math.sqrt(mean)
  const bend = -0.059 + 0.02483 * slope
  const hatArea = 1.1239 + 1.1328 / (slope - 3.4)
  const squeeze = 0.9277 - 3.6224 / (slope - 2)
  while (true) {
    const across = stream.uniform() - 0.5
    const height = stream.uniform()
    const margin = 0.5 - Math.abs(across)
    const count = Math.floor(((2 * bend) / margin + slope) * across + mean + 0.43)
    if (margin >= 0.07 && height <= squeeze) return count
    if (count < 0 || (margin < 0.013 && height > margin)) continue
    const logMass = count * log(mean) - mean - logGamma(count + 1)
    if (log((height * hatArea) / (bend / (margin * margin) + slope)) <= logMass) return count
  }
}

export function drawPoisson(stream: Stream, mean: number): number {
  if (!Number.isFinite(mean)) return mean
  if (mean >= NORMAL_FROM) return Math.round(mean + Math.sqrt(mean) * drawNormal(stream))
  if (mean >= 10) return drawByRejection(stream, mean)
  const limit = exp(-mean)
  let count = 0
  for (let product = stream.uniform(); product > limit; product *= stream.uniform()) count++
  return count
}
