// Counts the topics of a range of groups of tokens (words or documents) into sparse rows.

import type { Assignments, SparseCounts } from './topic-arrays.js'

export interface CountTopics {
  /** Where each group starts, in `positions` if that is given and otherwise in `assignments`. */
  starts: Uint32Array
  positions?: Uint32Array
  assignments: Assignments
  topicCount: number
  cells: SparseCounts
  /** The cell that `cells.topics[0]` stands for, so that a small buffer can hold any range. */
  firstCell: number
}

export function countTopics(job: CountTopics, from: number, to: number): void {
  const { starts, positions, assignments, topicCount, cells } = job
  const row = new Uint32Array(topicCount)
  for (let group = from; group < to; group++) {
    for (let at = starts[group]; at < starts[group + 1]; at++) {
      row[assignments[positions ? positions[at] : at]]++
    }
    const first = cells.cellStarts[group] - job.firstCell
    let length = 0
    for (let topic = 0; topic < topicCount; topic++) {
      if (row[topic] === 0) continue
      cells.topics[first + length] = topic
      cells.counts[first + length++] = row[topic]
      row[topic] = 0
    }
    cells.lengths[group] = length
  }
}
