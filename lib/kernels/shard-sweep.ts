// What the kernels for shards share. The twin is native/kernels/shard-sweep.h.

import type { StreamKey } from '../numeric/random.js'
import type { Assignments, Documents } from './topic-arrays.js'

/** Topic k's prior count for word w is weights[w · stride + k] · scales[k]. */
export interface WordPrior {
  weights: Float32Array
  /** 0 where every word has the same row. */
  stride: number
  scales: Float32Array
  /** Each topic's sum over the words. The padding is positive too. */
  totals: Float32Array
}

/**
 * The items are tables of counts, each of which one shard works on by itself. Rows are `slotCount`
 * topics, padded to whole lanes.
 */
export interface ShardSweep {
  documents: Documents
  previous: Assignments
  next: Assignments
  /** It sets the width of the assignments. */
  topicCount: number
  slotCount: number
  wordCount: number
  /** Table t is for the documents from firsts[t] up to ends[t]. */
  firsts: Uint32Array
  ends: Uint32Array
  /** Tables × words × slots. */
  counts: Uint32Array
  /** Tables × slots. */
  totals: Uint32Array
  /** Tables × slots, padded with zeros. */
  alpha: Float32Array
  prior: WordPrior
  key: StreamKey
}
