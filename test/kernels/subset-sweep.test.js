// Flips and swaps against an enumeration in plain dense algebra.

import gammaln from '@stdlib/math-base-special-gammaln'
import { describe, expect, test } from 'vitest'
import { streamKey } from '../../dist/numeric/random.js'
import { betaBinomialOdds, sweepArrays } from '../../dist/regression/g-prior.js'
import { INSTRUCTION_SETS, nativeKernels, twinKernels } from '../support/kernels.js'
import {
  apply,
  gramOf,
  inner,
  invert,
  probabilitiesOf,
  range,
  subsetOf,
} from '../support/matrices.js'
import { modulesOf } from '../support/planted-bugs.js'
import { simulator } from '../support/simulation.js'
import { chiSquarePValue, LEVEL } from '../support/statistics.js'

const ROWS = 14
const G = 6
const SHARE = { a: 1, b: 2 }

/** An intercept, then correlated candidates in two groups. The last is the sum of the two before. */
function regression(columnCount) {
  const random = simulator(3)
  const common = range(ROWS).map(random.normal)
  const columns = range(columnCount - 1).map((at) =>
    common.map((value) => (at === 0 ? 1 : value + random.normal())),
  )
  columns.push(common.map((_, row) => columns.at(-1)[row] + columns.at(-2)[row]))
  return { columns, y: common.map((value) => 0.8 + 0.7 * value + random.normal()) }
}

function jobFor({ columns, y }, slab) {
  const count = columns.length
  const groupStarts = Uint32Array.of(1, 3, count)
  const gram = gramOf(columns)
  const hasRidge = slab === 'ridge'
  return {
    ...sweepArrays(count, count),
    columnCount: count,
    rows: Float64Array.from(gram.flat()),
    slotOf: Int32Array.from(range(count)),
    diagonal: Float64Array.from(gram, (row, at) => row[at]),
    cross: Float64Array.from(apply(columns, y)),
    columns: new Float64Array(0),
    ridge: Float64Array.from(hasRidge ? range(count) : [], (at) => 1 + at),
    groupStarts,
    addOdds: betaBinomialOdds(groupStarts, SHARE),
    swaps: Uint32Array.of(1, 2, 3, 4, 4, 5, 3, 5),
    flatFirst: slab === 'flat',
    shrink: hasRidge ? 1 : G / (1 + G),
    penalty: hasRidge ? 0 : -0.5 * Math.log(1 + G),
    total: inner(y, y) + 0.01,
    degrees: ROWS + 1 - Number(slab === 'flat'),
    key: streamKey(5, 0, 0, 0),
    included: new Uint8Array(count).fill(1, 0, 1),
    coefficients: new Float64Array(count),
  }
}

/** From each model's marginal covariance of y. A flat intercept is a very wide normal. */
function enumerate({ columns, y }, slab) {
  const logBeta = (inside, size) => gammaln(SHARE.a + inside) + gammaln(SHARE.b + size - inside)
  return range(32).map((bits) => {
    const members = [0, ...subsetOf(bits, 5).map((at) => at + 1)]
    if (slab !== 'ridge' && bits >= 28) return -Infinity
    const centred = (column) => column.map((value) => value - inner(column, columns[0]) / ROWS)
    const chosen =
      slab === 'flat'
        ? members.slice(1).map((at) => centred(columns[at]))
        : members.map((at) => columns[at])
    const prior =
      slab === 'ridge'
        ? members.map((i) => members.map((j) => (i === j ? 1 / (1 + i) : 0)))
        : invert(gramOf(chosen)).inverse.map((row) => row.map((value) => G * value))
    const rowOf = (row) => chosen.map((column) => column[row])
    const covariance = range(ROWS).map((i) =>
      range(ROWS).map(
        (j) =>
          Number(i === j) + (slab === 'flat' ? 1e6 : 0) + inner(rowOf(i), apply(prior, rowOf(j))),
      ),
    )
    const { inverse, logDeterminant } = invert(covariance)
    const first = subsetOf(bits, 2).length
    const degrees = ROWS + 1 - Number(slab === 'flat')
    const logPrior = logBeta(first, 2) + logBeta(members.length - 1 - first, 3)
    return (
      logPrior - logDeterminant / 2 - (degrees / 2) * Math.log(0.01 + inner(y, apply(inverse, y)))
    )
  })
}

function agreement(kernel, slab) {
  const problem = regression(6)
  const job = jobFor(problem, slab)
  const counts = range(32).fill(0)
  for (let draw = 0; draw < 15_000; draw++) {
    kernel(job, 5 * draw, 5 * draw + 5)
    counts[job.included.slice(1).reduce((bits, isIn, at) => bits | (isIn << at), 0)]++
  }
  return chiSquarePValue(counts, probabilitiesOf(enumerate(problem, slab)))
}

describe.each(['flat', 'g-prior', 'ridge'])('under a %s prior', (slab) => {
  test('subsets come at their exact probabilities, and singular ones never', () => {
    expect(agreement(nativeKernels().subsetSweep, slab)).toBeGreaterThan(LEVEL)
  })

  test.each(INSTRUCTION_SETS)("%s gives the twin's bits, however the range is cut", (simd) => {
    const [native, twin] = range(2).map(() => jobFor(regression(37), slab))
    nativeKernels(simd, 3).subsetSweep(native, 0, 40)
    for (const item of range(40)) twinKernels.subsetSweep(twin, item, item + 1)
    expect(native).toEqual(twin)
  })
})

test('a few slots that are filled on demand give the draws of the whole matrix', () => {
  const problem = regression(37)
  const limited = () => ({ ...jobFor(problem, 'ridge'), ...sweepArrays(37, 4) })
  const [dense, ...lazy] = range(3).map(limited)
  twinKernels.subsetSweep(dense, 0, 60)
  for (const [at, kernels] of [nativeKernels(), twinKernels].entries()) {
    const job = {
      ...lazy[at],
      rows: new Float64Array(4 * 37),
      slotOf: new Int32Array(37).fill(-1),
      columns: Float64Array.from(problem.columns.flat()),
    }
    kernels.subsetSweep(job, 0, 60)
    expect([...job.coefficients]).toEqual(
      Array.from(dense.coefficients, (value) => expect.closeTo(value, 10)),
    )
  }
})

test.each([
  ['shrinks the flat intercept', 'flat', 'position === 0 && this.#job.flatFirst', 'false'],
  ['drops the determinant', 'ridge', '0.5 * log(pivot / ridge[column])', '0'],
  ['swaps blindly', 'g-prior', 'exp(staying - joining)', '1'],
])('the enumeration catches a sweep that %s', async (_, slab, right, wrong) => {
  const file = 'kernels/subset-sweep.js'
  const { subsetSweep } = await modulesOf([file], { file, right, wrong })
  expect(agreement(subsetSweep, slab)).not.toBeGreaterThan(LEVEL)
})

test.each([
  ['a slot that does not exist', { slotOf: Int32Array.of(0, 1, 2, 3, 4, 6) }, /slot/],
  ['a swap beyond the columns', { swaps: Uint32Array.of(1, 6) }, /no column/],
  ['groups beyond the columns', { groupStarts: Uint32Array.of(1, 7) }, /groupStarts/],
  ['a short factor', { lower: new Float64Array(35) }, /too short/],
  ['an indicator of 2', { included: Uint8Array.of(1, 2, 0, 0, 0, 0) }, /0 or 1/],
  [
    'too few slots',
    {
      rows: new Float64Array(6),
      slotOf: new Int32Array(6).fill(-1),
      included: new Uint8Array(6).fill(1),
    },
    /fewer slots/,
  ],
])('%s is refused', (_, changes, message) => {
  const job = { ...jobFor(regression(6), 'ridge'), ...changes }
  expect(() => nativeKernels().subsetSweep(job, 0, 1)).toThrow(message)
})
