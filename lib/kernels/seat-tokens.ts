// HD-LDA's table counts (Newman et al. 2009) for a range of shards. In a Chinese restaurant, a
// token opens a table with the chance prior / (prior + the tokens before it).

import { log } from '../numeric/elementary.js'
import { padded } from '../numeric/lanes.js'
import { Stream } from '../numeric/random.js'
import type { ShardSweep } from './shard-sweep.js'
import type { Assignments } from './topic-arrays.js'

/** It reads `next`, and empties the tables' counts as it goes. */
export interface SeatTokens extends ShardSweep {
  /** A token's topic if it opens a table for its word, and otherwise `topicCount`. */
  seats: Assignments
  /** For each table of counts, the running number of tables in its documents. */
  documentTables: Uint32Array
  /** For each, the running log of the numerators of the tokens' chances, if that is wanted. */
  logNumerators?: Float64Array
}

export function seatTokens(job: SeatTokens, from: number, to: number): void {
  const { next, seats, prior, counts, alpha, documentTables, logNumerators } = job
  const { starts, tokens } = job.documents
  const stride = padded(job.slotCount)
  const own = new Uint32Array(stride)
  const stream = new Stream(job.key)
  const opens = (weight: number, before: number) =>
    before === 0 || stream.uniformFloat() * (weight + before) < weight
  for (let table = from; table < to; table++) {
    for (let document = job.firsts[table]; document < job.ends[table]; document++) {
      own.fill(0)
      stream.open(job.key, document)
      for (let token = starts[document]; token < starts[document + 1]; token++) {
        const [word, topic] = [tokens[token], next[token]]
        const wordWeight = prior.weights[word * prior.stride + topic] * prior.scales[topic]
        const topicWeight = alpha[table * stride + topic]
        const inTopic = --counts[(table * job.wordCount + word) * stride + topic]
        const inDocument = own[topic]++
        seats[token] = opens(wordWeight, inTopic) ? topic : job.topicCount
        if (opens(topicWeight, inDocument)) documentTables[table]++
        if (logNumerators)
          logNumerators[table] += log((wordWeight + inTopic) * (topicWeight + inDocument))
      }
    }
  }
}
