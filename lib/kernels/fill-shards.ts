// Fills a range of shards' tables: with the whole corpus's counts, or each with its own tokens'.

import { padded } from '../numeric/lanes.js'
import type { ShardSweep } from './shard-sweep.js'
import type { SparseCounts } from './topic-arrays.js'

export interface FillShards extends ShardSweep {
  /** The whole corpus's counts, by word. */
  cells?: SparseCounts
}

export function fillShards(job: FillShards, from: number, to: number): void {
  const { cells, wordCount, previous, firsts, ends } = job
  const { starts, tokens } = job.documents
  const stride = padded(job.slotCount)
  for (let table = from; table < to; table++) {
    const counts = job.counts.subarray(table * wordCount * stride, (table + 1) * wordCount * stride)
    const totals = job.totals.subarray(table * stride, (table + 1) * stride)
    counts.fill(0)
    totals.fill(0)
    const add = (word: number, topic: number, count: number) => {
      counts[word * stride + topic] += count
      totals[topic] += count
    }
    if (!cells) {
      for (let token = starts[firsts[table]]; token < starts[ends[table]]; token++) {
        add(tokens[token], previous[token], 1)
      }
      continue
    }
    for (let word = 0; word < wordCount; word++) {
      const first = cells.cellStarts[word]
      for (let cell = first; cell < first + cells.lengths[word]; cell++) {
        add(word, cells.topics[cell], cells.counts[cell])
      }
    }
  }
}
