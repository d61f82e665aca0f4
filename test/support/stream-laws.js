// The token samplers on a corpus of six tokens, whose laws can be enumerated.

import { runAtOnce } from '../../dist/data/steps.js'
import { tablesOf } from '../../dist/topics/stream/filter-state.js'
import { tokenSampler } from '../../dist/topics/stream/token-sampler.js'
import { packDocuments } from './corpora.js'
import { plainContext } from './kernels.js'
import { enumerate } from './lda-laws.js'
import { mean } from './statistics.js'

export const SIX_TOKENS = {
  documents: [
    [0, 0, 1],
    [1, 2, 0],
  ],
  alpha: [0.5, 0.5],
  beta: 0.1,
}

export const EXACT = enumerate(SIX_TOKENS)

/** The posterior probability that two tokens, counted from 0, share a topic. */
export function exactTie(first, second) {
  const { states, law } = EXACT
  return law.reduce((sum, mass, at) => sum + mass * (states[at][first] === states[at][second]), 0)
}

/** With `wordCounts` of [2, 3], the third word is unknown until the second document comes. */
export function runSampler(options, { kernels, wordCounts = [3, 3], sampler = tokenSampler } = {}) {
  const settings = { topics: 2, alpha: 0.5, beta: 0.1, prefix: 0, ...options }
  const state = sampler.firstState(settings)
  const arrivals = {
    ...packDocuments(SIX_TOKENS.documents),
    wordCounts: Uint32Array.from(wordCounts),
  }
  runAtOnce(sampler.learn(settings, state, arrivals, plainContext({ kernels })))
  const { words } = tablesOf(settings, state)
  const counts = new Float64Array(2)
  // The third and fourth tokens are the only two of word 1.
  const tie = state.weights.reduce((sum, weight, particle) => {
    words.read(1, particle, counts)
    return sum + weight * (counts[0] !== 1)
  }, 0)
  return { state, tie, evidence: Math.exp(state.logEvidence) }
}

/** A measure's mean over the seeds from 1, and its standard error. */
export function overSeeds(runs, measure) {
  const values = Array.from({ length: runs }, (_, at) => measure(at + 1))
  const centre = mean(values)
  return {
    mean: centre,
    error: Math.sqrt(mean(values.map((value) => (value - centre) ** 2)) / runs),
  }
}

/** How many standard errors an estimate lies from a value. */
export function distance(estimate, value) {
  return Math.abs(estimate.mean - value) / estimate.error
}
