// Whitening against plain dense algebra.

import { describe, expect, test } from 'vitest'
import { INSTRUCTION_SETS, nativeKernels, twinKernels } from '../support/kernels.js'
import { apply, inner, invert, range } from '../support/matrices.js'
import { modulesOf } from '../support/planted-bugs.js'
import { simulator } from '../support/simulation.js'

const STARTS = [0, 1, 5, 25, 28]
const LAMBDA = [
  [0.8, 0.3],
  [0.3, 0.5],
]
const ETA = [0.4, -0.7]
const random = simulator(2)
const columnsOf = (count) => range(count).map(() => range(28).map(random.normal))
const [design, [response], z, v, [east]] = [3, 1, 2, 2, 1].map(columnsOf)
const times = range(28).map((row) => row + 0.9 * random.uniform())

function jobFor(dimensions, rho) {
  const packed = (columns) => Float64Array.from(columns.flat())
  return {
    groupStarts: Uint32Array.from(STARTS),
    chunkStarts: Uint32Array.of(0, 3, 4),
    design: packed(design),
    picks: Uint32Array.of(2, 0),
    response: packed(response),
    random: packed(z),
    variance: packed(v),
    positions: packed([times, east].slice(0, dimensions)),
    randomCount: 2,
    dimensions,
    randomPrecision: packed(invert(LAMBDA).inverse),
    eta: packed(ETA),
    logRho: Math.log(rho),
    grams: new Float64Array(20),
  }
}

function largestError(kernel, dimensions, rho) {
  const rowOf = (columns, row) => columns.map((column) => column[row])
  const groupOf = (row) => STARTS.findLastIndex((start) => start <= row)
  const covariance = range(28).map((i) =>
    range(28).map((j) => {
      if (groupOf(i) !== groupOf(j)) return 0
      const distance = Math.hypot(times[i] - times[j], dimensions === 2 ? east[i] - east[j] : 0)
      const correlation = dimensions === 0 ? Number(i === j) : rho ** distance
      const scale = Math.exp((inner(ETA, rowOf(v, i)) + inner(ETA, rowOf(v, j))) / 2)
      return scale * correlation + inner(rowOf(z, i), apply(LAMBDA, rowOf(z, j)))
    }),
  )
  const { inverse, logDeterminant } = invert(covariance)
  const columns = [design[2], design[0], response]
  const expected = columns.flatMap((a, i) =>
    columns.map((b, j) => (j > i ? 0 : inner(a, apply(inverse, b)))),
  )
  expected.push(logDeterminant - 4 * invert(LAMBDA).logDeterminant)
  const job = jobFor(dimensions, rho)
  kernel(job, 0, 2)
  return Math.max(
    ...expected.map(
      (value, at) =>
        Math.abs(job.grams[at] + job.grams[10 + at] - value) / Math.max(1, Math.abs(value)),
    ),
  )
}

describe.each([
  [0, 0.5],
  [1, 0.6],
  [1, 0.9998],
  [2, 0.6],
])('in %i dimensions at ρ = %s', (dimensions, rho) => {
  test('cross-products and the determinant are right to 1e-10', () => {
    expect(largestError(nativeKernels().groupGrams, dimensions, rho)).toBeLessThan(1e-10)
  })

  test.each(INSTRUCTION_SETS)("%s gives the twin's bits", (simd) => {
    const [native, twin] = range(2).map(() => jobFor(dimensions, rho))
    nativeKernels(simd, 2).groupGrams(native, 0, 2)
    for (const chunk of [1, 0]) twinKernels.groupGrams(twin, chunk, chunk + 1)
    expect(native.grams).toEqual(twin.grams)
  })
})

test('dense algebra catches gaps that are read as even', async () => {
  const file = 'kernels/group-grams.js'
  const { groupGrams } = await modulesOf([file], {
    file,
    right: 'exp(gap * logRho)',
    wrong: 'exp(logRho)',
  })
  expect(largestError(groupGrams, 1, 0.6)).toBeGreaterThan(1e-3)
})

test.each([
  ['a pick beyond the design', { picks: Uint32Array.of(3) }, /too short/],
  ['a group beyond the rows', { groupStarts: Uint32Array.of(0, 1, 5, 25, 29) }, /beyond the rows/],
  ['a chunk beyond the groups', { chunkStarts: Uint32Array.of(0, 3, 5) }, /too short/],
  ['one coordinate of two', { dimensions: 2 }, /too short/],
  ['a short output', { grams: new Float64Array(19) }, /too short/],
])('%s is refused', (_, changes, message) => {
  expect(() => nativeKernels().groupGrams({ ...jobFor(1, 0.5), ...changes }, 0, 2)).toThrow(message)
})
