// MedLDA on a corpus of five tokens, whose posterior is known by enumeration and quadrature.

import { medLdaSampler } from '../../dist/topics/supervised/medlda.js'
import { runTask } from './kernels.js'
import { problemOf } from './lda-laws.js'

export const DOCUMENTS = [
  [0, 0, 1],
  [1, 2],
]

/** The chance that both tokens of word 1 share a topic, and the mean score of the first document. */
export const POSTERIORS = [
  { loss: 'hinge', lossWeight: 0, together: 0.5843, score: 0 },
  { loss: 'hinge', lossWeight: 1, together: 0.358, score: 0.718 },
  { loss: 'epsilon-insensitive', lossWeight: 1, together: 0.45, score: 0.493 },
  { loss: 'logistic', lossWeight: 1, together: 0.565, score: 0.185 },
]

export function sampleMedLda({ loss, lossWeight }, kernel, kernels, sweeps) {
  const priors = { alpha: 0.5, beta: 0.5, precision: 1, epsilon: 0.1 }
  const settings = { topics: 2, ...priors, loss, lossWeight, kernel, warmup: sweeps, draws: 1 }
  const problem = {
    ...problemOf(DOCUMENTS, settings),
    targets: Float64Array.of(1, -1),
    start: new Uint8Array(5),
  }
  const chain = { together: [], score: [] }
  const onState = (state) => {
    const { assignments, weights } = state
    // A long trace would be copied at every review.
    state.trace = []
    chain.together.push(Number(assignments[2] === assignments[3]))
    chain.score.push(
      (weights[assignments[0]] + weights[assignments[1]] + weights[assignments[2]]) / 3,
    )
  }
  runTask(medLdaSampler, { problem, chain: 0 }, { kernels, onState })
  return chain
}
