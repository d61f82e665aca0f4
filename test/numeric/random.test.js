import { describe, expect, test } from 'vitest'
import { NUMERIC_FUNCTIONS } from '../../dist/kernels/numerics.js'
import { GAMMA_FLOOR } from '../../dist/numeric/gamma-lanes.js'
import { Stream, streamKey, threefry } from '../../dist/numeric/random.js'
import { INSTRUCTION_SETS, nativeKernels, twinKernels } from '../support/kernels.js'
import {
  chiSquarePValue,
  distributionPValue,
  gammaCdf,
  LEVEL,
  normalCdf,
  seededUniform,
} from '../support/statistics.js'

const key = streamKey(2 ** 40 + 5, 1, 2, 3)

function apply(kernels, name, input, width = 1) {
  const output = new Float64Array(input.length)
  const job = { function: Object.keys(NUMERIC_FUNCTIONS).indexOf(name), width, input, output, key }
  kernels.numerics(job, 0, input.length / width)
  return output
}

const draw = (name, parameter = 1) =>
  apply(nativeKernels(), name, new Float64Array(100_000).fill(parameter), 10)

test("Threefry gives its authors' known answer", () => {
  const block = new Int32Array(4)
  threefry(new Uint32Array(4), block)
  expect([...new Uint32Array(block.buffer)]).toEqual([
    0x9c6ca96a, 0xe17eae66, 0xfc10ecd4, 0x5256a7d8,
  ])
})

test('every part of a key, and the item, selects another stream', () => {
  const keys = [
    streamKey(1, 0, 0, 0),
    streamKey(1 + 2 ** 32, 0, 0, 0),
    streamKey(1, 1, 0, 0),
    streamKey(1, 0, 1, 0),
    streamKey(1, 0, 0, 1),
  ]
  const firsts = keys.flatMap((each) => [0, 1].map((item) => new Stream(each, item).uniform()))
  expect(new Set(firsts).size).toBe(10)
})

test("neighbouring items' first draws are independent", () => {
  const counts = new Array(100).fill(0)
  for (let item = 0; item < 100_000; item += 2) {
    counts[10 * new Stream(key, item).below(10) + new Stream(key, item + 1).below(10)]++
  }
  expect(chiSquarePValue(counts, new Array(100).fill(0.01))).toBeGreaterThan(LEVEL)
})

describe('single draws follow their laws', () => {
  test('uniform', () => {
    expect(distributionPValue(draw('uniform'), (x) => x)).toBeGreaterThan(LEVEL)
  })

  test('normal', () => {
    expect(distributionPValue(draw('normal'), normalCdf)).toBeGreaterThan(LEVEL)
  })

  test.each([0.001, 0.3, 1, 2.5, 1e6])('gamma with shape %s', (shape) => {
    const pValue = distributionPValue(draw('gamma', shape), gammaCdf(shape), { floor: 1e-300 })
    expect(pValue).toBeGreaterThan(LEVEL)
  })

  test('Dirichlet, whose first share is here Beta(0.3, 1)', () => {
    const shapes = Float64Array.from({ length: 90_000 }, (_, at) => [0.3, 0.25, 0.75][at % 3])
    const firsts = apply(nativeKernels(), 'dirichlet', shapes, 3).filter((_, at) => at % 3 === 0)
    expect(distributionPValue(firsts, (x) => x ** 0.3)).toBeGreaterThan(LEVEL)
  })
})

describe('vector gamma draws', () => {
  /** Draws through the empty cells' path, or with a count, through the packed list. */
  function vectorDraws(beta, count = 0) {
    const [topicCount, wordCount] = [64, 4096]
    const cellCount = topicCount * wordCount
    const job = {
      cells: {
        cellStarts: Uint32Array.from({ length: wordCount + 1 }, (_, word) => word * topicCount),
        lengths: new Uint32Array(wordCount).fill(count > 0 ? topicCount : 0),
        topics: Uint16Array.from({ length: cellCount }, (_, cell) => cell % topicCount),
        counts: new Uint32Array(cellCount).fill(count),
      },
      topicCount,
      wordCount,
      beta,
      key,
      weights: new Float32Array(cellCount),
      blockTotals: new Float32Array(wordCount),
    }
    nativeKernels().drawTopics(job, 0, wordCount / 64)
    return job.weights
  }

  const pValue = (draws, shape) =>
    distributionPValue(draws, gammaCdf(shape), { floor: GAMMA_FLOOR })

  test.each([0.0005, 0.001, 0.01, 0.1, 0.5, 0.99, 1, 3])('in empty cells, shape %s', (shape) => {
    expect(pValue(vectorDraws(shape), shape)).toBeGreaterThan(LEVEL)
  })

  test.each([1, 2, 17, 1000, 1e6])('in cells with a count of %s', (count) => {
    expect(pValue(vectorDraws(0.25, count), count + 0.25)).toBeGreaterThan(LEVEL)
  })

  test('the test notices a forgotten beta, and a shape that is off by 5%', () => {
    expect(pValue(vectorDraws(0.25, 17), 17)).toBeLessThan(LEVEL)
    expect(pValue(vectorDraws(0.0105), 0.01)).toBeLessThan(LEVEL)
  })
})

test.each(Object.keys(NUMERIC_FUNCTIONS))('%s has the same bits as its twin', (name) => {
  const uniform = seededUniform(3)
  const input = Float64Array.from({ length: 6000 }, () =>
    name === 'exp' ? 1500 * (uniform() - 0.5) : Math.exp(30 * (uniform() - 0.5)),
  )
  const expected = apply(twinKernels, name, input, 3)
  for (const simd of INSTRUCTION_SETS) {
    expect(apply(nativeKernels(simd, 3), name, input, 3)).toEqual(expected)
  }
})
