// The topics that one row of counts uses, in an order that follows from the counts alone, so that a
// resumed chain finds the same one. The twin is native/kernels/topic-list.h.

import type { SparseCounts } from './topic-arrays.js'

/** Sorted by count, a search for a draw ends early. Otherwise the order is that of the topics. */
export function changeListed(
  cells: SparseCounts,
  row: number,
  topic: number,
  by: 1 | -1,
  isSorted: boolean,
): void {
  const { topics, counts, lengths } = cells
  const first = cells.cellStarts[row]
  const move = (to: number, from: number) => {
    topics[to] = topics[from]
    counts[to] = counts[from]
  }
  let end = first + lengths[row]
  let at = first
  while (at < end && topics[at] !== topic) at++
  const count = at < end ? counts[at] + by : 1
  if (at === end) end++
  const precedes = (other: number) =>
    isSorted && counts[other] !== count ? count > counts[other] : topic < topics[other]
  if (by > 0) for (; at > first && precedes(at - 1); at--) move(at, at - 1)
  else for (; at + 1 < end && (count === 0 || !precedes(at + 1)); at++) move(at, at + 1)
  topics[at] = topic
  counts[at] = count
  lengths[row] = end - first - (count === 0 ? 1 : 0)
}
