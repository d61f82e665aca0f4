// Topics whose prior is not one number, in the form that every topic model has.

import { allocateShared } from '../data/memory.js'
import type { Steps } from '../data/steps.js'
import type { Context } from '../run/task.js'
import type { Topics } from './record.js'

/** An empty topic still needs a size, to hold its probabilities. */
const LEAST_TOTAL = 1e-3

/** Shares each topic's tokens among the words in proportion to `weigh`, and leaves no smoothing. */
export function* withPriorFolded(
  context: Pick<Context, 'ranges'>,
  given: Pick<Topics, 'counts' | 'totals'>,
  weigh: (count: number, word: number, topic: number) => number,
): Steps<Omit<Topics, 'alpha'>> {
  const topicCount = given.totals.length
  const wordCount = given.counts.length / topicCount
  const counts = allocateShared(Float32Array, given.counts.length)
  const sums = new Float64Array(topicCount)
  const overCells = (visit: (at: number, weight: number, topic: number) => void) =>
    context.ranges('fold', wordCount, (from, to) => {
      for (let word = from, at = from * topicCount; word < to; word++) {
        for (let topic = 0; topic < topicCount; topic++, at++) {
          visit(at, weigh(given.counts[at], word, topic), topic)
        }
      }
    })
  yield* overCells((_, weight, topic) => {
    sums[topic] += weight
  })
  const totals = given.totals.map((total) => Math.max(total, LEAST_TOTAL))
  yield* overCells((at, weight, topic) => {
    counts[at] = totals[topic] * (sums[topic] > 0 ? weight / sums[topic] : 1 / wordCount)
  })
  return { counts, totals, beta: 0 }
}
