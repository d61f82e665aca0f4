// The samplers against their laws on six tokens. Each check has a companion that plants a bug.

import { expect, test } from 'vitest'
import { Stream, streamKey } from '../../dist/numeric/random.js'
import { drawBinomial } from '../../dist/topics/shards/concentrations.js'
import { twinKernels } from '../support/kernels.js'
import { mutant } from '../support/mutants.js'
import { CASES, misses, shardedLaw, shardedTie, withBug } from '../support/shard-laws.js'
import { chiSquarePValue, LEVEL } from '../support/statistics.js'
import { EXACT } from '../support/stream-laws.js'

const STANDARD_ERRORS = 5

const worstOf = (chosen, sweeps = 150) =>
  Math.max(...misses(chosen, 20, sweeps).map(({ miss, error }) => miss / error))

const withKernelBug = (name, file, kernel, from, to) => ({
  ...CASES[name],
  kernels: { ...twinKernels, [kernel]: mutant(`kernels/${file}.js`, from, to)[kernel] },
})

test("AD-LDA's own law has the reference values, and is far from the posterior", () => {
  const law = shardedLaw()
  expect([shardedTie(law, 2, 3), shardedTie(law, 0, 5)]).toEqual(
    [0.4915, 0.746].map((p) => expect.closeTo(p, 4)),
  )
  const gap = law.reduce((sum, mass, at) => sum + Math.abs(mass - EXACT.law[at]) / 2, 0)
  expect(gap).toBeCloseTo(0.378, 3)
})

test.each(Object.keys(CASES))('%s has its law', (name) => {
  expect(worstOf(CASES[name])).toBeLessThan(STANDARD_ERRORS)
})

test.each([
  [
    "AD-LDA's shards see each other's draws",
    () => ({ ...CASES['AD-LDA on two shards'], shards: CASES['AD-LDA on one shard'].shards }),
  ],
  [
    "HD-LDA's strengths leave out a shard",
    () =>
      withBug(
        'HD-LDA',
        'sum(findings.map(({ logBetas })',
        'sum(findings.slice(1).map(({ logBetas })',
      ),
  ],
  [
    "the HDP's dead topics keep their mass",
    () =>
      withKernelBug(
        'the HDP with fixed concentrations',
        'shard-tokens',
        'shardTokens',
        'this.#massOf(growth, spare) + this.#massOf(growth, topic)',
        'this.#massOf(growth, spare)',
      ),
  ],
  [
    "the HDP's top concentration counts tables for topics",
    () =>
      withBug(
        'the HDP with learned concentrations',
        'tables.length, logBeta',
        'tableCount, logBeta',
      ),
  ],
])('the check fails if %s', (_, broken) => {
  expect(worstOf(broken(), 80)).toBeGreaterThan(STANDARD_ERRORS)
})

test.each([30, 500])('%i trials at once have the binomial law', (trials) => {
  const chance = 0.3
  const law = [(1 - chance) ** trials]
  for (let count = 1; count <= trials; count++) {
    law[count] = (law[count - 1] * (trials - count + 1) * chance) / (count * (1 - chance))
  }
  const stream = new Stream(streamKey(1, 0, 0, 0))
  const counts = law.map(() => 0)
  for (let draw = 0; draw < 20_000; draw++) counts[drawBinomial(stream, trials, chance)]++
  expect(chiSquarePValue(counts, law)).toBeGreaterThan(LEVEL)
  expect(chiSquarePValue([0, ...counts], law)).toBeLessThan(LEVEL)
})
