// The quick suite's checks, with enough draws to show a bias a fifth of the size.

import { expect, test } from 'vitest'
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

test('the whole law on two topics', () => {
  const draws = sampleStates(TWO_TOPICS, { chains: 100, perChain: 500, thin: 40 })
  const pValue = lawPValue(enumerate(TWO_TOPICS), draws, (state) => stateIndex(state, 2))
  expect(pValue).toBeGreaterThan(LEVEL)
})

test.each([17, 35])('the marginals on %i topics', (topics) => {
  const fixture = manyTopics(topics)
  const draws = sampleStates(fixture, { chains: 100, perChain: 1000, thin: 10 })
  expect(marginalsPValue(enumerate(fixture), draws)).toBeGreaterThan(LEVEL)
})
