import { expect, test } from 'vitest'
import { INSTRUCTION_SETS, nativeKernels, twinKernels } from '../support/kernels.js'

/** Word 0 has a cell for each of three topics. Word 1 has two tokens, one on each of two ranks. */
function jobOf({ lengths, topics, counts, offset }) {
  const cells = {
    cellStarts: Uint32Array.of(0, 3, 5),
    lengths: Uint32Array.from(lengths),
    topics: Uint16Array.from(topics),
    counts: Uint32Array.from(counts),
  }
  const offsets = Uint32Array.of(0, offset)
  return { cells, topicCount: 3, offsets, packed: new Uint32Array(5).fill(9), unpacks: false }
}

const FIRST = { lengths: [2, 1], topics: [0, 2, 0, 2, 0], counts: [4, 1, 0, 1, 0], offset: 0 }
const SECOND = { lengths: [1, 1], topics: [2, 0, 0, 1, 0], counts: [5, 0, 0, 1, 0], offset: 1 }

test.each([twinKernels, ...INSTRUCTION_SETS.map((simd) => nativeKernels(simd))])(
  "the sum of two ranks' numbers unpacks to the sum of their counts (%#)",
  ({ packCounts }) => {
    const [first, second] = [FIRST, SECOND].map(jobOf)
    for (const job of [first, second]) packCounts(job, 0, 2)
    const packed = first.packed.map((number, at) => number + second.packed[at])
    packCounts({ ...first, packed, unpacks: true }, 0, 2)
    const { lengths, topics, counts } = first.cells
    expect([...lengths]).toEqual([2, 2])
    expect([0, 1, 3, 4].map((cell) => `${topics[cell]}×${counts[cell]}`)).toEqual([
      '0×4',
      '2×6',
      '1×1',
      '2×1',
    ])
  },
)

test.each([
  [{ offsets: Uint32Array.of(0, 2) }, /more tokens than cells/],
  [{ unpacks: true }, /not a topic/],
  [{ packed: new Uint32Array(4) }, /too short/],
])('the addon refuses a job that would overrun (%#)', (changes, message) => {
  expect(() => nativeKernels().packCounts({ ...jobOf(FIRST), ...changes }, 0, 2)).toThrow(message)
})
