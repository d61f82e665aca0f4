// The auxiliary variables that make a loss Gaussian. The twin is native/numeric/augmentation.h.

import { exp, log } from './elementary.js'
import type { Stream } from './random.js'
import { drawNormal } from './variates.js'

/** Shape 1 and mean 1 / `rate`. Written so that it cancels nothing, and allows a rate of 0. */
export function drawInverseGaussian(stream: Stream, rate: number): number {
  const normal = drawNormal(stream)
  const square = normal * normal
  const smallerRoot = 1 / (rate + square / 2 + Math.sqrt(square * (rate + square / 4)))
  const takesSmaller = stream.uniform() * (1 + rate * smallerRoot) <= 1
  return takesSmaller ? smallerRoot : 1 / (rate * rate * smallerRoot)
}

/** Where the envelope changes from an inverse Gaussian to an exponential. */
const JOIN = 0.64

/** Whether `height` lies under the density's alternating series, over its first term. */
function isUnderSeries(x: number, height: number): boolean {
  const decay = x <= JOIN ? 2 / x : (Math.PI * Math.PI * x) / 2
  let bound = 1
  for (let order = 1; ; order += 2) {
    bound -= (2 * order + 1) * exp(-decay * order * (order + 1))
    if (height <= bound) return true
    bound += (2 * order + 3) * exp(-decay * (order + 1) * (order + 2))
    if (!(height <= bound)) return false
  }
}

/** Exact, as a sum of `count` draws by rejection (Polson, Scott and Windle 2013). */
export function drawPolyaGamma(stream: Stream, count: number, tilt: number): number {
  const half = Math.abs(tilt) / 2
  if (!(half < 1e100)) return 0
  const rate = (Math.PI * Math.PI) / 8 + (half * half) / 2
  // The left part is drawn whole and then cut, which spares its integral.
  const oddsOfRight = (Math.PI / (4 * rate)) * exp(half - rate * JOIN)
  let total = 0
  for (let done = 0; done < count; ) {
    const isLeft = stream.uniform() * (1 + oddsOfRight) < 1
    const x = isLeft ? drawInverseGaussian(stream, half) : JOIN - log(stream.uniform()) / rate
    if ((isLeft && x > JOIN) || !isUnderSeries(x, stream.uniform())) continue
    total += x
    done++
  }
  return total / 4
}
