// Turns a range of rows of expected counts into the factors whose products give responsibilities.

import { exp, log } from '../numeric/elementary.js'
import { digamma } from '../numeric/special.js'

/** A product of two stays a normal number. */
const SMALLEST_FACTOR = 1e-100

export interface FactorRows {
  topicCount: number
  /** Rows × topics, as are the factors. */
  counts: Float64Array
  priors: Float64Array
  normalisers: Float64Array
  /** A factor is exp E log of a Dirichlet, or else ((count + prior) / normaliser)^power. */
  isExpected: boolean
  power: number
  factors: Float64Array
}

export function factorRows(job: FactorRows, from: number, to: number): void {
  const { topicCount, counts, priors, normalisers, power } = job
  const offsets = normalisers.map(digamma)
  for (let first = from * topicCount; first < to * topicCount; first += topicCount) {
    const row = job.factors.subarray(first, first + topicCount)
    let largest = -Infinity
    for (let topic = 0; topic < topicCount; topic++) {
      const smoothed = counts[first + topic] + priors[topic]
      row[topic] = job.isExpected
        ? digamma(smoothed) - offsets[topic]
        : smoothed / normalisers[topic]
      largest = Math.max(largest, row[topic])
    }
    for (let topic = 0; topic < topicCount; topic++) {
      // A row's scale cancels, and without its largest term exp ψ could underflow throughout.
      if (job.isExpected) row[topic] = exp(row[topic] - largest)
      else if (power !== 1) row[topic] = exp(power * log(row[topic]))
      row[topic] = Math.max(row[topic], SMALLEST_FACTOR)
    }
  }
}
