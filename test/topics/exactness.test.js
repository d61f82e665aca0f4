// The sampler against enumerated posteriors. Each test has a companion that plants a bug.

import { describe, expect, test } from 'vitest'
import { kernelsWithBug, nativeKernels } from '../support/kernels.js'
import {
  enumerate,
  KERNELS,
  lawPValue,
  manyTopics,
  marginalsPValue,
  sampleStates,
  stateIndex,
  TWO_TOPICS,
} from '../support/lda-laws.js'
import { LEVEL } from '../support/statistics.js'

// The light kernel mixes slowly, so most of its checks are in the full suite.
const QUICK = KERNELS.filter(({ kernel }) => kernel !== 'light')
const exact = enumerate(TWO_TOPICS)
const wholeLaw = (draws) => lawPValue(exact, draws, (state) => stateIndex(state, 2))
const copiesInTopicZero = (state) => state.slice(0, 3).filter((topic) => topic === 0).length

test('the enumeration gives the reference values', () => {
  const law = [0, 0, 0, 0]
  for (const [at, state] of exact.states.entries()) law[copiesInTopicZero(state)] += exact.law[at]
  expect(law).toEqual([0.520463, 0.0639, 0.06677, 0.348868].map((p) => expect.closeTo(p, 5)))
  expect(exact.logEvidence).toBeCloseTo(-8.67717, 5)
})

describe('on two topics and 128 states', () => {
  const run = { chains: 4, perChain: 500 }

  test.each(QUICK)('the $kernel kernel follows the posterior', (how) => {
    const draws = sampleStates(TWO_TOPICS, { ...run, ...how })
    expect(wholeLaw(draws)).toBeGreaterThan(LEVEL)
    expect(lawPValue(exact, draws, copiesInTopicZero)).toBeGreaterThan(LEVEL)
  })

  test.each(QUICK)('so do its draws after a warm-up ($kernel)', (how) => {
    const draws = sampleStates(TWO_TOPICS, { chains: 600, perChain: 1, warmup: 10, ...how })
    expect(wholeLaw(draws)).toBeGreaterThan(LEVEL)
  })

  test.each([
    ['dense', 'the token is left in its document', 'counts[old]--', ''],
    ['sparse', 'the token is left in its document', 'own.remove(previous[token]);', ''],
  ])('the %s kernel fails if %s', (kernel, _, from, to) => {
    const kernels = kernelsWithBug(`${kernel}-tokens`, `${kernel}Tokens`, from, to)
    const how = KERNELS.find((each) => each.kernel === kernel)
    expect(wholeLaw(sampleStates(TWO_TOPICS, { ...run, ...how, kernels }))).toBeLessThan(LEVEL)
  })
})

describe.each([17, 35])('on %i topics with unequal alpha', (topics) => {
  const fixture = manyTopics(topics)
  const law = enumerate(fixture)
  const pValue = ({ kernel, thin }, kernels) =>
    marginalsPValue(
      law,
      sampleStates(fixture, { chains: 2, perChain: 1500, kernel, thin: thin / 4, kernels }),
    )

  test.each(topics === 17 ? KERNELS : QUICK)(
    'the marginals follow the posterior ($kernel)',
    (how) => {
      expect(pValue(how)).toBeGreaterThan(LEVEL)
    },
  )

  test('the test fails if the topics are left unnormalised', () => {
    const kernels = nativeKernels()
    const denseTokens = (job, from, to) =>
      kernels.denseTokens({ ...job, scales: job.scales.map(Math.sign) }, from, to)
    expect(pValue(KERNELS[0], { ...kernels, denseTokens })).toBeLessThan(LEVEL)
  })

  test('the test fails if an alias table gives its rows equal mass', () => {
    const kernels = kernelsWithBug(
      'word-aliases',
      'wordAliases',
      '= weighRow(job, word, row);',
      '= 0.1;',
    )
    expect(pValue(KERNELS[1], kernels)).toBeLessThan(LEVEL)
  })
})

test('a beta so small that whole topics underflow is still sampled exactly', () => {
  const fixture = { documents: [[0], [1], [0]], alpha: [0.5, 0.2, 0.9, 0.4], beta: 0.01 }
  const draws = sampleStates(fixture, { chains: 2, perChain: 800, ...KERNELS[0] })
  expect(marginalsPValue(enumerate(fixture), draws)).toBeGreaterThan(LEVEL)
})
