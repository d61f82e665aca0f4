// The quick suite's checks, with enough draws to show a bias a fifth of the size.

import { describe, expect, test } from 'vitest'
import { kernelsWithBug } from '../support/kernels.js'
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

describe.each(KERNELS)('the $kernel kernel', ({ kernel, thin }) => {
  test('has the whole law on two topics', () => {
    const draws = sampleStates(TWO_TOPICS, { chains: 100, perChain: 500, kernel, thin })
    const pValue = lawPValue(enumerate(TWO_TOPICS), draws, (state) => stateIndex(state, 2))
    expect(pValue).toBeGreaterThan(LEVEL)
  })

  test.each([17, 35])('has the marginals on %i topics', (topics) => {
    const fixture = manyTopics(topics)
    const draws = sampleStates(fixture, { chains: 50, perChain: 1500, kernel, thin: thin / 4 })
    expect(marginalsPValue(enumerate(fixture), draws)).toBeGreaterThan(LEVEL)
  })
})

describe('the light kernel', () => {
  const wholeLaw = (how) => {
    const draws = sampleStates(TWO_TOPICS, {
      ...KERNELS.find(({ kernel }) => kernel === 'light'),
      ...how,
    })
    return lawPValue(enumerate(TWO_TOPICS), draws, (state) => stateIndex(state, 2))
  }

  test('follows the posterior after a warm-up', () => {
    expect(wholeLaw({ chains: 600, perChain: 1, warmup: 10 })).toBeGreaterThan(LEVEL)
  })

  test('fails if its acceptance tests are reversed', () => {
    const kernels = kernelsWithBug(
      'light-tokens',
      'lightTokens',
      'current) < proposed',
      'current) > proposed',
    )
    expect(wholeLaw({ chains: 4, perChain: 500, kernels })).toBeLessThan(LEVEL)
  })
})
