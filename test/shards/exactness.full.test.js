// The quick suite's checks at a million sweeps: ±0.003 on probabilities, and ±0.01 on means.

import { expect, test } from 'vitest'
import { nativeKernels } from '../support/kernels.js'
import { mutant } from '../support/mutants.js'
import { CASES, misses, withBug } from '../support/shard-laws.js'

const worstOf = (chosen) =>
  Math.max(...misses(chosen, 200, 5000).map(({ miss, tolerance }) => miss / tolerance))

test.each(Object.keys(CASES))('%s has its law', (name) => {
  expect(worstOf(CASES[name])).toBeLessThan(1)
})

test('the HDP misses it if the top concentration is drawn after the masses', () => {
  const name = 'the HDP with learned concentrations'
  const broken = withBug(name, '...tables, topConcentration', '...tables, state.topConcentration')
  expect(worstOf(broken)).toBeGreaterThan(1)
})

test('HD-LDA misses it if every token opens a table', () => {
  const { seatTokens } = mutant('kernels/seat-tokens.js', 'before === 0 ||', 'true ||')
  const kernels = { ...nativeKernels(), seatTokens }
  const found = misses({ ...CASES['HD-LDA'], kernels }, 20, 5000)
  expect(Math.max(...found.map(({ miss, error }) => miss / error))).toBeGreaterThan(5)
})
