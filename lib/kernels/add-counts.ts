// Adds the counts of a range of words to their running sums.

import type { SparseCounts } from './topic-arrays.js'

export interface AddCounts {
  cells: SparseCounts
  topicCount: number
  /** What each count is multiplied by. */
  weight: number
  /** Words × topics, unpadded. */
  sums: Float64Array
}

export function addCounts(job: AddCounts, from: number, to: number): void {
  const { cells, topicCount, weight, sums } = job
  for (let word = from; word < to; word++) {
    const first = cells.cellStarts[word]
    for (let cell = first; cell < first + cells.lengths[word]; cell++) {
      sums[word * topicCount + cells.topics[cell]] += weight * cells.counts[cell]
    }
  }
}
