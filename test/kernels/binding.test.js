// No argument can make a native kernel read or write outside its arrays.

import { expect, test } from 'vitest'
import { nativeKernels } from '../support/kernels.js'

function sweep(changes) {
  return {
    documents: { starts: Uint32Array.of(0, 2), tokens: Uint32Array.of(0, 1) },
    previous: Uint8Array.of(0, 1),
    next: new Uint8Array(2),
    topicCount: 2,
    wordCount: 2,
    weights: new Float32Array(32).fill(1),
    scales: new Float32Array(16).fill(1, 0, 2),
    alpha: new Float32Array(16).fill(1, 0, 2),
    leaveOutFloor: 0,
    key: new Uint32Array(5),
    ...changes,
  }
}

const documents = (starts, tokens) => ({
  documents: { starts: Uint32Array.from(starts), tokens: Uint32Array.from(tokens) },
})
const shared = new Uint8Array(2)

test.each([
  ['a word outside the vocabulary', documents([0, 2], [0, 2]), /vocabulary/],
  ['starts that descend', documents([2, 0], [0, 1]), /ascend/],
  ['starts beyond the tokens', documents([0, 3], [0, 1]), /too short/],
  ['an assignment that is no topic', { previous: Uint8Array.of(0, 2) }, /not a topic/],
  ['a short table', { weights: new Float32Array(31) }, /too short/],
  ['a table of another type', { weights: new Float64Array(32) }, /typed array/],
  ['an output that overlaps an input', { previous: shared, next: shared }, /overlaps/],
  ['a fractional size', { topicCount: 1.5 }, /whole number/],
  ['a missing field', { documents: undefined }, /field of an object/],
])('%s is refused', (_, changes, message) => {
  expect(() => nativeKernels().denseTokens(sweep(changes), 0, 1)).toThrow(message)
})

test('a range beyond the documents is refused', () => {
  expect(() => nativeKernels().denseTokens(sweep(), 0, 2)).toThrow(/too short/)
})

test.each([0, NaN, Infinity, -1])('weights of %s still give valid topics', (weight) => {
  const job = sweep({ weights: new Float32Array(32).fill(weight), next: Uint8Array.of(9, 9) })
  nativeKernels().denseTokens(job, 0, 1)
  expect(Math.max(...job.next)).toBeLessThan(2)
})
