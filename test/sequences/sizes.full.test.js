import { fitAutomaton, fitSequenceMemoizer } from 'collapsar'
import { expect, test } from 'vitest'
import { pautomacProblem } from '../support/machines.js'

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

test('an automaton chooses its size by cross-validation, and comes within 1% of the least score', async () => {
  const { training, score, minimum } = pautomacProblem(
    { kind: 'pfa', states: 4, symbols: 4, seed: 3 },
    1000,
    200,
  )
  const model = await fitAutomaton(training, {
    states: [1, 8],
    beta: [0.05, 5],
    warmup: 400,
    thin: 10,
    chains: 2,
    seed: 1,
  })
  expect(model).toMatchObject({ stateCount: 8, beta: 0.05 })
  expect(model.crossValidation.map(({ states, beta }) => [states, beta])).toEqual([
    [1, 0.05],
    [8, 0.05],
    [8, 5],
  ])
  expect(score(model) / minimum).toBeLessThan(1.01)
})
