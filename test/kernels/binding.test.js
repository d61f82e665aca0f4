// No argument can make a native kernel read or write outside its arrays.

import { describe, expect, test } from 'vitest'
import { nativeKernels } from '../support/kernels.js'

const twoOnes = () => new Float32Array(16).fill(1, 0, 2)

function cells(changes) {
  return {
    cellStarts: Uint32Array.of(0, 1, 2),
    lengths: Uint32Array.of(1, 1),
    topics: new Uint16Array(18).fill(1, 1, 2),
    counts: new Uint32Array(18).fill(1),
    ...changes,
  }
}

/** A job that any of the token kernels accepts. */
function sweep(changes) {
  return {
    documents: { starts: Uint32Array.of(0, 2), tokens: Uint32Array.of(0, 1) },
    previous: Uint8Array.of(0, 1),
    next: Uint8Array.of(9, 9),
    topicCount: 2,
    wordCount: 2,
    weights: new Float32Array(32).fill(1),
    scales: twoOnes(),
    alpha: twoOnes(),
    leaveOutFloor: 0.5,
    key: new Uint32Array(5),
    cells: cells(),
    aliases: { multipliers: twoOnes(), tables: new Uint32Array(4).fill(77), totals: twoOnes() },
    alphaTable: new Uint32Array(4).fill(77),
    alphaSum: 2,
    ...changes,
  }
}

const documents = (starts, tokens) => ({
  documents: { starts: Uint32Array.from(starts), tokens: Uint32Array.from(tokens) },
})
const shared = new Uint8Array(2)

describe.each(['denseTokens', 'sparseTokens', 'sparseWarmup', 'lightTokens'])('%s', (name) => {
  const kernel = nativeKernels()[name]

  test.each([
    ['a word outside the vocabulary', documents([0, 2], [0, 2]), /vocabulary/],
    ['starts that descend', documents([2, 0], [0, 1]), /ascend/],
    ['starts beyond the tokens', documents([0, 3], [0, 1]), /too short/],
    ['an assignment that is no topic', { previous: Uint8Array.of(0, 2) }, /not a topic/],
    ['a short table', { weights: new Float32Array(17) }, /too short/],
    ['a table of another type', { weights: new Float64Array(32) }, /typed array/],
    ['an output that overlaps an input', { previous: shared, next: shared }, /overlaps/],
    ['a fractional size', { topicCount: 1.5 }, /whole number/],
    ['a missing field', { documents: undefined }, /field of an object/],
  ])('refuses %s', (_, changes, message) => {
    expect(() => kernel(sweep(changes), 0, 1)).toThrow(message)
  })

  test('refuses a range beyond the documents', () => {
    expect(() => kernel(sweep(), 0, 2)).toThrow(/too short/)
  })

  test.each([0, NaN, Infinity, -1])(
    'gives valid topics from weights of %s and bad aliases',
    (weight) => {
      const job = sweep({ weights: new Float32Array(32).fill(weight) })
      kernel(job, 0, 1)
      expect(Math.max(...job.next)).toBeLessThan(2)
    },
  )
})

test.each([
  [{ lengths: Uint32Array.of(2, 1) }, /overruns/],
  [{ lengths: Uint32Array.of(0, 1) }, /empty/],
  [{ topics: new Uint16Array(2) }, /too short/],
])('sparseWarmup refuses bad cells (%#)', (changes, message) => {
  expect(() => nativeKernels().sparseWarmup(sweep({ cells: cells(changes) }), 0, 1)).toThrow(
    message,
  )
})
