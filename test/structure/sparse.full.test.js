import { describe, expect, test } from 'vitest'
import { CRITICAL_T, zOfChain } from '../support/batches.js'
import { chainsOf, FOCUSED, gewekeZ, SPARSE_SMOOTH } from '../support/buffet-laws.js'
import { BACKENDS } from '../support/kernels.js'
import { modulesOf } from '../support/planted-bugs.js'

describe.each(BACKENDS)('on the $backend backend', ({ kernels }) => {
  test.each([FOCUSED, SPARSE_SMOOTH])('$settings.method has its enumerated means', (fixture) => {
    for (const [at, chain] of chainsOf(fixture, 100_000, kernels).entries()) {
      expect(zOfChain(chain, fixture.exact[at])).toBeLessThan(CRITICAL_T)
    }
  })

  test("LIDA passes Geweke's test", () => {
    expect(gewekeZ({ chains: 3000, steps: 6, kernels })).toBeLessThan(CRITICAL_T)
  })
})

test.each([
  [
    'a slice step with no Jacobian',
    { file: 'topics/sparse/buffet.js', right: 'logValue - rate * tried', wrong: '-rate * tried' },
  ],
  [
    "new topics' words drawn as if they were the first",
    { file: 'topics/sparse/sides.js', right: 'used.length + at', wrong: 'used.length - 1' },
  ],
])('that test notices %s', async (_, bug) => {
  const { sparseSampler } = await modulesOf(['topics/sparse/sampler.js'], bug)
  expect(gewekeZ({ chains: 1000, steps: 6, sampler: sparseSampler })).toBeGreaterThan(CRITICAL_T)
})
