// Turns a range of words' counts into numbers that ranks can add up, or turns the sums back.
//
// A word has as many numbers as cells. With a cell for every topic, they are its counts. A rarer
// word has a cell for each of its tokens, and each rank writes its own tokens' topics in their places.

import type { SparseCounts } from './topic-arrays.js'

export interface PackCounts {
  cells: SparseCounts
  topicCount: number
  /** For each word, how many of its tokens the earlier ranks hold. */
  offsets: Uint32Array
  packed: Uint32Array
  unpacks: boolean
}

function pack({ cells, topicCount, offsets, packed }: PackCounts, word: number): void {
  const [first, end] = [cells.cellStarts[word], cells.cellStarts[word + 1]]
  packed.fill(0, first, end)
  let place = first + offsets[word]
  for (let cell = first; cell < first + cells.lengths[word]; cell++) {
    if (end - first === topicCount) packed[first + cells.topics[cell]] = cells.counts[cell]
    else for (let left = cells.counts[cell]; left > 0; left--) packed[place++] = cells.topics[cell]
  }
}

function unpack({ cells, topicCount, packed }: PackCounts, word: number, row: Uint32Array): void {
  const [first, end] = [cells.cellStarts[word], cells.cellStarts[word + 1]]
  if (end - first === topicCount) row.set(packed.subarray(first, end))
  else for (let at = first; at < end; at++) row[packed[at]]++
  let cell = first
  for (let topic = 0; topic < topicCount; topic++) {
    if (row[topic] === 0) continue
    cells.topics[cell] = topic
    cells.counts[cell++] = row[topic]
    row[topic] = 0
  }
  cells.lengths[word] = cell - first
}

export function packCounts(job: PackCounts, from: number, to: number): void {
  const row = new Uint32Array(job.topicCount)
  for (let word = from; word < to; word++) {
    if (job.unpacks) unpack(job, word, row)
    else pack(job, word)
  }
}
