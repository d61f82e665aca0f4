// The documents in which each topic had the largest share of the last draw.

import { sum } from '../numeric/vectors.js'
import type { Training } from './record.js'

interface Entry {
  document: number
  share: number
}

/** One pass over the assignments gives every topic's list, largest share first. */
export function shortlists(
  { starts, assignments }: Training,
  alpha: Float64Array,
  size: number,
): number[][] {
  const alphaSum = sum(alpha)
  const lists: Entry[][] = Array.from(alpha, () => [])
  const cutoffs = new Float64Array(alpha.length)
  const counts = new Uint32Array(alpha.length)
  const trim = (topic: number) => {
    lists[topic] = lists[topic].sort((a, b) => b.share - a.share).slice(0, size)
    cutoffs[topic] = lists[topic][size - 1]?.share ?? 0
    return lists[topic]
  }

  for (let document = 0; document + 1 < starts.length; document++) {
    const [from, to] = [starts[document], starts[document + 1]]
    for (let token = from; token < to; token++) counts[assignments[token]]++
    for (let token = from; token < to; token++) {
      const topic = assignments[token]
      if (counts[topic] === 0) continue
      const share = (counts[topic] + alpha[topic]) / (to - from + alphaSum)
      counts[topic] = 0
      if (share > cutoffs[topic] && lists[topic].push({ document, share }) > 2 * size) trim(topic)
    }
  }
  return lists.map((_, topic) => trim(topic).map(({ document }) => document))
}
