// The quick suite's checks, with enough draws to show a bias a fifth of the size.

import { describe, expect, test } from 'vitest'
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
