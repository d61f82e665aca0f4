// Predictions that are a normal law in each draw of the posterior.

import { type Estimate, estimate, mean, normalQuantile } from '../diagnostics/quantiles.js'
import { Stream, streamKey } from '../numeric/random.js'
import { shuffle } from '../numeric/variates.js'

/** A new value of the response, with its noise. */
export interface Prediction extends Estimate {
  /** Its expected value, without that noise. */
  expected: Estimate
}

/**
 * Evenly spread normal quantiles in a random order. Every row uses the same, so that a row's
 * prediction does not depend on the other rows.
 */
export function spreadDeviates(count: number, seed: number, purpose: number): Float64Array {
  const ranks = Uint32Array.from({ length: count }, (_, rank) => rank)
  shuffle(new Stream(streamKey(seed, 0, 0, purpose)), ranks)
  return Float64Array.from(ranks, (rank) => normalQuantile((rank + 0.5) / count))
}

export function mixtureEstimate(
  means: Float64Array,
  variances: Float64Array,
  deviates: Float64Array,
  probability: number,
): Estimate & { sd: number } {
  const centre = mean(means)
  const values = new Float64Array(means.length)
  let squares = 0
  for (let draw = 0; draw < values.length; draw++) {
    values[draw] = means[draw] + Math.sqrt(variances[draw]) * deviates[draw]
    squares += variances[draw] + (means[draw] - centre) * (means[draw] - centre)
  }
  return { ...estimate(values, probability), mean: centre, sd: Math.sqrt(squares / values.length) }
}

export function withoutSd({ mean, median, lower, upper }: Estimate): Estimate {
  return { mean, median, lower, upper }
}
