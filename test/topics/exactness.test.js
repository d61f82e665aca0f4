// The sampler against enumerated posteriors. Each test has a companion that plants a bug.

import { describe, expect, test } from 'vitest'
import { nativeKernels } from '../support/kernels.js'
import {
  enumerate,
  lawPValue,
  manyTopics,
  marginalsPValue,
  sampleStates,
  stateIndex,
  TWO_TOPICS,
} from '../support/lda-laws.js'
import { LEVEL } from '../support/statistics.js'

const exact = enumerate(TWO_TOPICS)
const wholeLaw = (draws) => lawPValue(exact, draws, (state) => stateIndex(state, 2))
const copiesInTopicZero = (state) => state.slice(0, 3).filter((topic) => topic === 0).length

/** The native kernels, with one of them given an altered job. */
function withAlteredJob(name, alter) {
  const kernels = nativeKernels()
  return {
    ...kernels,
    [name]: (job, from, to) => kernels[name]({ ...job, ...alter(job) }, from, to),
  }
}

test('the enumeration gives the reference values', () => {
  const law = [0, 0, 0, 0]
  for (const [at, state] of exact.states.entries()) law[copiesInTopicZero(state)] += exact.law[at]
  expect(law).toEqual([0.520463, 0.0639, 0.06677, 0.348868].map((p) => expect.closeTo(p, 5)))
  expect(exact.logEvidence).toBeCloseTo(-8.67717, 5)
})

describe('on two topics and 128 states', () => {
  const run = { chains: 4, perChain: 500, thin: 40 }

  test('the draws follow the posterior', () => {
    const draws = sampleStates(TWO_TOPICS, run)
    expect(wholeLaw(draws)).toBeGreaterThan(LEVEL)
    expect(lawPValue(exact, draws, copiesInTopicZero)).toBeGreaterThan(LEVEL)
  })

  test('so do the draws that follow a warm-up', () => {
    const draws = sampleStates(TWO_TOPICS, { chains: 1000, perChain: 1, thin: 40, warmup: 10 })
    expect(wholeLaw(draws)).toBeGreaterThan(LEVEL)
  })

  test('the test fails if the topics are smoothed counts and not draws', () => {
    const kernels = withAlteredJob('topicWeights', () => ({ draw: false }))
    expect(wholeLaw(sampleStates(TWO_TOPICS, { ...run, kernels }))).toBeLessThan(LEVEL)
  })
})

describe.each([17, 35])('on %i topics with unequal alpha', (topics) => {
  const fixture = manyTopics(topics)
  const run = { chains: 2, perChain: 2000, thin: 10 }

  test('the marginals follow the posterior', () => {
    expect(marginalsPValue(enumerate(fixture), sampleStates(fixture, run))).toBeGreaterThan(LEVEL)
  })

  test('the test fails if the topics are left unnormalised', () => {
    const kernels = withAlteredJob('denseTokens', ({ scales }) => ({
      scales: scales.map(Math.sign),
    }))
    const draws = sampleStates(fixture, { ...run, kernels })
    expect(marginalsPValue(enumerate(fixture), draws)).toBeLessThan(LEVEL)
  })
})

test('a beta so small that whole topics underflow is still sampled exactly', () => {
  const fixture = { documents: [[0], [1], [0]], alpha: [0.5, 0.2, 0.9, 0.4], beta: 0.01 }
  const draws = sampleStates(fixture, { chains: 2, perChain: 800, thin: 40 })
  expect(marginalsPValue(enumerate(fixture), draws)).toBeGreaterThan(LEVEL)
})
