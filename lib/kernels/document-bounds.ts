// The variational bound on each document's probability under fixed topics (Blei et al. 2003).

import { addScaled, dot, interleavedSum } from '../numeric/dense.js'
import { exp, log } from '../numeric/elementary.js'
import { digamma, logGamma } from '../numeric/special.js'
import { type HeldOut, readWord } from './held-out.js'

const MOST_STEPS = 200
/** On any topic's expected share of the document. */
const TOLERANCE = 1e-7
const SMALLEST_LOG = -200

export interface DocumentBounds extends HeldOut {
  /** Documents × topics: each topic's expected count. */
  expected: Float64Array
}

export function documentBounds(job: DocumentBounds, from: number, to: number): void {
  const { topicCount, alpha } = job
  const { starts, tokens } = job.documents
  const [logs, pull, probabilities] = [0, 1, 2].map(() => new Float64Array(topicCount))
  const alphaSum = interleavedSum(alpha, topicCount)

  /** Sets the pull on each topic, and gives Σ log(normaliser). */
  function weigh(words: Uint32Array, factors: Float64Array): number {
    let fit = 0
    pull.fill(0)
    for (let first = 0, end = 0; first < words.length; first = end) {
      while (words[end] === words[first]) end++
      readWord(job, words[first], probabilities)
      const normaliser = dot(factors, 0, probabilities, 0, topicCount)
      addScaled(pull, (end - first) / normaliser, probabilities, 0, topicCount)
      fit += (end - first) * log(normaliser)
    }
    return fit
  }

  for (let document = from; document < to; document++) {
    const words = tokens.slice(starts[document], starts[document + 1]).sort()
    const expected = job.expected.subarray(document * topicCount, (document + 1) * topicCount)
    expected.fill(words.length / topicCount)
    let bound = 0
    for (let step = 0; step < MOST_STEPS; step++) {
      let largest = -Infinity
      for (let topic = 0; topic < topicCount; topic++) {
        logs[topic] = digamma(expected[topic] + alpha[topic])
        largest = Math.max(largest, logs[topic])
      }
      for (let topic = 0; topic < topicCount; topic++) {
        logs[topic] = Math.max(logs[topic] - largest, SMALLEST_LOG)
      }
      const factors = logs.map(exp)
      bound = weigh(words, factors)
      let moved = 0
      for (let topic = 0; topic < topicCount; topic++) {
        moved = Math.max(moved, Math.abs(pull[topic] * factors[topic] - expected[topic]))
        expected[topic] = pull[topic] * factors[topic]
      }
      if (moved <= TOLERANCE * words.length) break
    }
    for (let topic = 0; topic < topicCount; topic++) {
      const prior = logGamma(expected[topic] + alpha[topic]) - logGamma(alpha[topic])
      bound += prior - expected[topic] * logs[topic]
    }
    job.scores[document] = bound - (logGamma(words.length + alphaSum) - logGamma(alphaSum))
  }
}
