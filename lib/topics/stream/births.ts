// Online HDP's births and deaths. It is a heuristic: Dupuy and Bach's (2017) M-step lets the topics'
// weights pass 1, so here the unused mass is one more component of alpha, which no token ever has.

import { exp, log } from '../../numeric/elementary.js'
import { padded } from '../../numeric/lanes.js'
import type { Stream } from '../../numeric/random.js'
import { digamma } from '../../numeric/special.js'
import { sum } from '../../numeric/vectors.js'
import type { EmState } from './em-state.js'

const TOP_CONCENTRATION = 4
const LEAST_SHARE = 1e-3
const LEAST_ALPHA = 1e-6

/** The number that a newborn would get, if one is free. A dead topic's is the last resort. */
export function spareTopic({ alpha, topicCount, totals }: EmState): number | undefined {
  const spare =
    topicCount < totals.length ? topicCount : alpha.subarray(0, totals.length).indexOf(0)
  return spare < 0 ? undefined : spare
}

function setAlpha(state: EmState, components: number[], values: number[]): void {
  for (const [at, component] of components.entries()) state.alpha[component] = values[at]
  const ofTotal = digamma(sum(state.alpha))
  for (const component of components) {
    const value = state.alpha[component]
    state.logShares[component] = value > 0 ? digamma(value) - ofTotal : 0
  }
}

/** Gives the topic a Beta(1, top concentration) share of the unused mass, and flat words. */
export function giveBirth(state: EmState, topic: number, meanLength: number, stream: Stream): void {
  const unused = state.totals.length
  const kept = exp(log(stream.uniform()) / TOP_CONCENTRATION)
  const shares = [1 - kept, kept].map((part) => Math.max(part * state.alpha[unused], LEAST_ALPHA))
  setAlpha(state, [topic, unused], shares)
  const total = (meanLength * state.alpha[topic]) / sum(state.alpha)
  const stride = padded(state.totals.length)
  for (let word = 0; word < state.wordCount; word++) {
    state.table[word * stride + topic] += total / (state.wordCount * state.scale)
  }
  state.totals[topic] += total
  state.topicCount = Math.max(state.topicCount, topic + 1)
}

/** Empties the topics that have withered, and returns their mass. */
export function prune(state: EmState): void {
  const { alpha, totals } = state
  const least = (LEAST_SHARE * sum(totals)) / Math.max(1, totals.length / 100)
  const stride = padded(totals.length)
  for (let topic = 0; topic < totals.length; topic++) {
    if (alpha[topic] === 0 || totals[topic] >= least) continue
    setAlpha(state, [topic, totals.length], [0, alpha[totals.length] + alpha[topic]])
    for (let word = 0; word < state.wordCount; word++) state.table[word * stride + topic] = 0
    totals[topic] = 0
  }
}
