// An autoregression whose first `order` values are independent. The filter F turns a series into
// its innovations, and has determinant 1. The twin is native/numeric/autoregression.h.

import { exp, log } from './elementary.js'

/** out ← Fx. */
export function filter(
  rho: Float64Array,
  x: Float64Array,
  xAt: number,
  size: number,
  out: Float64Array,
): void {
  for (let t = 0; t < size; t++) out[t] = x[xAt + t]
  for (let lag = 1; lag <= rho.length; lag++) {
    for (let t = rho.length; t < size; t++) out[t] -= rho[lag - 1] * x[xAt + t - lag]
  }
}

/** out ← Fᵀx. */
export function filterBack(
  rho: Float64Array,
  x: Float64Array,
  size: number,
  out: Float64Array,
  outAt: number,
): void {
  for (let t = 0; t < size; t++) out[outAt + t] = x[t]
  for (let lag = 1; lag <= rho.length; lag++) {
    for (let t = rho.length; t < size; t++) out[outAt + t - lag] -= rho[lag - 1] * x[t]
  }
}

/** The bands of FᵀF / σ². */
export function precisionBands(rho: Float64Array, sigma2: number, size: number, out: Float64Array) {
  const order = rho.length
  const width = order + 1
  const tap = (lag: number) => (lag === 0 ? 1 : -rho[lag - 1])
  for (let t = 0; t < size; t++) {
    const repeatsLastRow = t > order && t + order < size
    for (let lag = 0; lag <= order; lag++) {
      if (repeatsLastRow) {
        out[t * width + lag] = out[(t - 1) * width + lag]
        continue
      }
      let entry = t < order && lag === 0 ? 1 : 0
      for (let row = Math.max(t, order); row < size && row + lag <= t + order; row++) {
        entry += tap(row - t) * tap(row - t + lag)
      }
      out[t * width + lag] = entry / sigma2
    }
  }
}

/**
 * Turns coefficients, in place, into the logits of their partial autocorrelations, by Levinson's
 * step-down. False if they are not stationary.
 */
export function toLogits(values: Float64Array): boolean {
  for (let last = values.length - 1; last >= 0; last--) {
    const partial = values[last]
    if (!(partial > -1 && partial < 1)) return false
    const rest = 1 - partial * partial
    for (let low = 0; 2 * low < last; low++) {
      const high = last - 1 - low
      const lower = (values[low] + partial * values[high]) / rest
      values[high] = (values[high] + partial * values[low]) / rest
      values[low] = lower
    }
    values[last] = log((1 + partial) / (1 - partial))
  }
  return true
}

/** Undoes `toLogits`, and gives the log of the Jacobian, up to a constant. */
export function fromLogits(values: Float64Array): number {
  let logJacobian = 0
  for (let last = 0; last < values.length; last++) {
    const partial = 1 - 2 / (exp(values[last]) + 1)
    for (let low = 0; 2 * low < last; low++) {
      const high = last - 1 - low
      const lower = values[low] - partial * values[high]
      values[high] -= partial * values[low]
      values[low] = lower
    }
    values[last] = partial
    logJacobian += (1 + ((last + 1) >> 1)) * log(1 - partial) + (1 + (last >> 1)) * log(1 + partial)
  }
  return logJacobian
}
