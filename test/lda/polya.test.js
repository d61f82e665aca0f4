import { estimatePolya } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { runAtOnce } from '../../dist/data/steps.js'
import { CountHistogram } from '../../dist/numeric/count-histogram.js'
import { digamma, logGamma, trigamma } from '../../dist/numeric/special.js'
import { FLAT_PRIOR, fitParameters } from '../../dist/topics/polya/estimators.js'
import { histogramEvidence } from '../../dist/topics/polya/evidence.js'
import { categorical, dirichlet } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'
import { logPolya } from '../support/lda-laws.js'
import { range } from '../support/matrices.js'
import { seededUniform } from '../support/statistics.js'

const ROWS = [
  [8, 1, 1],
  [2, 6, 2],
  [0, 3, 7],
  [5, 5, 0],
  [1, 0, 9],
  [4, 2, 4],
]
const MAXIMUM = [0.953784, 0.885063, 1.015048].map((value) => expect.closeTo(value, 5))
const CLIMBING = ['newton', 'gibbs-newton', 'fixed-point']

const logLikelihood = (rows, alpha) => rows.reduce((sum, row) => sum + logPolya(row, alpha), 0)

function largestSlope(rows, alpha) {
  const nudged = (column, by) =>
    logLikelihood(
      rows,
      [...alpha].map((value, at) => value + by * (at === column)),
    )
  return Math.max(...alpha.map((_, at) => Math.abs(nudged(at, 1e-5) - nudged(at, -1e-5)) / 2e-5))
}

describe.each(
  ['native', 'typescript'].flatMap((backend) =>
    CLIMBING.map((estimator) => ({ backend, estimator })),
  ),
)('$estimator on the $backend backend', (options) => {
  test('finds the reference maximum', async () => {
    const found = await estimatePolya(ROWS, options)
    expect([...found.alpha]).toEqual(MAXIMUM)
    expect(found).toMatchObject({
      logLikelihood: expect.closeTo(-57.414254, 5),
      converged: true,
      warnings: [],
    })
    expect(largestSlope(ROWS, found.alpha)).toBeLessThan(1e-5)
  })

  test('is not moved by a column of zeros', async () => {
    const { alpha } = await estimatePolya(
      ROWS.map((row) => [...row, 0]),
      options,
    )
    expect([...alpha]).toEqual([...MAXIMUM, 1e-8])
  })

  test('finds the symmetric mode under a gamma prior', async () => {
    const { alpha } = await estimatePolya(ROWS, {
      ...options,
      symmetric: true,
      prior: { shape: 2, rate: 1 },
    })
    expect([...alpha]).toEqual(new Array(3).fill(expect.closeTo(0.952627, 5)))
  })

  test('climbs on fractions', async () => {
    const rows = ROWS.map((row) => row.map((count) => count / 3))
    expect(largestSlope(rows, (await estimatePolya(rows, options)).alpha)).toBeLessThan(1e-4)
  })
})

test.each([10, 3])('histograms with bins up to %i give the same maximum', (largest) => {
  const [cells, totals] = [3, 1].map((columns) => new CountHistogram(columns, largest))
  for (const row of ROWS) {
    for (const [column, count] of row.entries()) cells.add(column, count)
    totals.add(0, 10)
  }
  const evidence = histogramEvidence({ cells, totals, cellsPerParameter: 1 })
  const search = { estimator: 'newton', prior: FLAT_PRIOR, iterations: 12, tolerance: 1e-10 }
  expect([
    ...runAtOnce(fitParameters(evidence, new Float64Array(3).fill(0.1), search)).parameters,
  ]).toEqual(MAXIMUM)
})

test.each([1e-8, 0.3, 1e6])(
  "a histogram's sums cross its empty bins, under a prior of %d",
  (prior) => {
    const counts = [0, 1, 1, 2, 18, 35, 35, 36, 400, 5000]
    const histogram = new CountHistogram(1, 1000)
    for (const count of counts) histogram.add(0, count)
    const direct = (apply) =>
      counts.reduce((total, count) => total + (apply(prior + count) - apply(prior)), 0)
    expect(histogram.logGammaSum(0, prior) / direct(logGamma)).toBeCloseTo(1, 9)
    expect(histogram.digammaSum(0, prior) / direct(digamma)).toBeCloseTo(1, 9)
    expect(histogram.trigammaSum(0, prior) / direct(trigamma)).toBeCloseTo(1, 9)
  },
)

test("Newton's method takes the fewest steps, and the fixed point the most", async () => {
  const steps = []
  for (const estimator of CLIMBING)
    steps.push((await estimatePolya(ROWS, { estimator })).iterations)
  expect(steps[0]).toBeLessThan(10)
  expect(steps).toEqual(steps.toSorted((a, b) => a - b))
})

test('moments come near the truth on rows of unequal totals', async () => {
  const uniform = seededUniform(1)
  const rows = range(3000).map((at) => {
    const shares = dirichlet(uniform, 0.5, 4)
    const row = [0, 0, 0, 0]
    for (let draw = 0; draw < 5 + (at % 40); draw++) row[categorical(uniform, shares)]++
    return row
  })
  const { alpha } = await estimatePolya(rows, { estimator: 'moments' })
  expect([...alpha]).toEqual(new Array(4).fill(expect.closeTo(0.5, 1)))
})

test.each([...CLIMBING, 'moments'])(
  'underdispersed rows are capped and reported (%s)',
  async (estimator) => {
    const found = await estimatePolya(
      [
        [6, 2, 0],
        [6, 2, 0],
        [12, 4, 0],
      ],
      { estimator },
    )
    expect([...found.alpha]).toEqual([expect.closeTo(750_000, 0), expect.closeTo(250_000, 0), 1e-8])
    expect(found.warnings.map(({ code }) => code)).toEqual(['underdispersed'])
  },
)

test('too few iterations give a warning', async () => {
  const found = await estimatePolya(ROWS, { estimator: 'fixed-point', iterations: 2 })
  expect(found).toMatchObject({ converged: false, warnings: [{ code: 'not-converged' }] })
})

test.each([
  [[], 'invalid-argument', 'a list of rows'],
  [[[1, 2], [3]], 'invalid-data', 'row 1 has 1 count, but row 0 has 2'],
  [[[1, 2], 'ab'], 'invalid-data', 'row 1 is "ab"'],
  [[[1, Number.NaN]], 'invalid-data', 'row 0, column 1 is NaN'],
  [[[1, -2]], 'invalid-data', 'row 0, column 1 is -2'],
  [[[0, 0]], 'invalid-data', 'every count is zero'],
  [[[1], [2]], 'invalid-data', 'at least 2 columns'],
])('refuses %j', (rows, code, message) => expectRefusal(estimatePolya(rows), code, message))
