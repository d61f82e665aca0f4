// The effective sample size of chains, by Geyer's initial monotone sequence.

import FFT from 'fft.js'
import { dot } from '../numeric/dense.js'
import { log } from '../numeric/elementary.js'
import { mean, variance } from './quantiles.js'

/** Chains that mix well need only a few lags. Beyond this many, one transform gives them all. */
const DIRECT_LAGS = 256

function laggedProducts(centred: Float64Array): Float64Array {
  let size = 2
  while (size < 2 * centred.length) size *= 2
  const fft = new FFT(size)
  const series = new Float64Array(2 * size)
  const spectrum = new Float64Array(2 * size)
  for (let t = 0; t < centred.length; t++) series[2 * t] = centred[t]
  fft.transform(spectrum, series)
  for (let at = 0; at < 2 * size; at += 2) {
    spectrum[at] = spectrum[at] * spectrum[at] + spectrum[at + 1] * spectrum[at + 1]
    spectrum[at + 1] = 0
  }
  fft.inverseTransform(series, spectrum)
  return centred.map((_, lag) => series[2 * lag])
}

export function effectiveSize(chains: readonly Float64Array[]): number {
  const length = chains[0].length
  const means = chains.map(mean)
  const centred = chains.map((chain, at) => {
    const copy = new Float64Array(length)
    for (let t = 0; t < length; t++) copy[t] = chain[t] - means[at]
    return copy
  })
  let transformed: Float64Array[] | undefined
  const covariance = (lag: number) => {
    if (lag < DIRECT_LAGS) return mean(centred.map((x) => dot(x, 0, x, lag, length - lag))) / length
    transformed ??= centred.map(laggedProducts)
    return mean(transformed.map((products) => products[lag])) / length
  }
  const within = (covariance(0) * length) / (length - 1)
  const overall = covariance(0) + variance(means)
  if (!(overall > 0) || length < 3) return NaN
  const correlation = (lag: number) => 1 - (within - covariance(lag)) / overall

  // Sums of neighbouring lags count for as long as they are positive, and are made to fall.
  let even = 1
  let pair = even + correlation(1)
  let smallest = Infinity
  let time = -1
  for (let lag = 2; lag - 2 < length - 5 && pair > 0; lag += 2) {
    smallest = Math.min(smallest, pair)
    time += 2 * smallest
    even = correlation(lag)
    pair = even + correlation(lag + 1)
  }
  if (even > 0 || pair >= 0) time += even
  const total = chains.length * length
  return total / Math.max(time, Math.LN10 / log(total))
}
