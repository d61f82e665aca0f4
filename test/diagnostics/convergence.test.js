import { essBulk, essTail, mcseMean, rhat } from 'collapsar'
import { expect, test } from 'vitest'
import { expectRefusal } from '../support/errors.js'
import { range } from '../support/matrices.js'
import { referenceTable, referenceValues } from '../support/regressions.js'
import { autoregressive, simulator } from '../support/simulation.js'

const DIAGNOSTICS = { rhat, ess_bulk: essBulk, ess_tail: essTail, mcse_mean: mcseMean }

test.for(['mixed', 'autocorrelated', 'shifted'])(
  "%s draws match R's posterior",
  async (name, context) => {
    const draws = (await referenceTable(context, 'diagnostics-draws')).column(name)
    const expected = referenceValues(context, 'diagnostics').variables[name]
    const chains = range(4).map((chain) => draws.slice(500 * chain, 500 * (chain + 1)))
    for (const [key, diagnostic] of Object.entries(DIAGNOSTICS)) {
      expect(Math.abs(diagnostic(chains) / expected[key] - 1), key).toBeLessThan(1e-6)
    }
  },
)

test('a slow chain has the effective size that theory gives it', () => {
  const random = simulator(1)
  const chains = range(4).map(() => autoregressive(random, 200_001, [0.995], 1))
  const ratio = essBulk(chains) / ((800_000 * 0.005) / 1.995)
  expect(Math.abs(ratio - 1)).toBeLessThan(0.2)
})

test.each([
  ['constant draws', [Array(8).fill(2), Array(8).fill(2)]],
  ['one stuck chain', [range(8), Array(8).fill(3)]],
  ['a draw that is not a number', [[...range(7), NaN], range(8)]],
  ['too few draws', [range(3)]],
])('%s leave every diagnostic undefined', (_, chains) => {
  expect(Object.values(DIAGNOSTICS).map((diagnostic) => diagnostic(chains))).toEqual(
    Array(4).fill(NaN),
  )
})

test('what is not a list of equal chains is refused', async () => {
  await expectRefusal(() => rhat([1, 2, 3]), 'invalid-argument', 'array of chains')
  await expectRefusal(() => essBulk([range(8), range(9)]), 'invalid-argument', 'chain 1 has 9')
})
