import { fitAutomaton, fitSequenceMemoizer } from 'collapsar'
import { expect, test } from 'vitest'

const repeats = ['a'.repeat(1e6)]

test.each([
  ['the memoizer', () => fitSequenceMemoizer(repeats, { seed: 1 })],
  ['the collapsed automaton', () => fitAutomaton(repeats, { seed: 1, chains: 1 })],
  ['state merging', () => fitAutomaton(repeats, { method: 'state-merging' })],
  ['grams', () => fitAutomaton(repeats, { method: 'cross-validated-grams' })],
])('%s fits and scores a million repeats of one symbol', async (_, fitted) => {
  const model = await fitted()
  expect(model.next('a'.repeat(1e5))[0]).toEqual({ symbol: 'a', probability: expect.closeTo(1, 3) })
  expect(model.surprise(`${'a'.repeat(1e4)}b`).every(Number.isFinite)).toBe(true)
})
