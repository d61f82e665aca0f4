// The arrays that topic kernels share. The twin is native/kernels/topic-arrays.h.

import type { StreamKey } from '../numeric/random.js'

export const MOST_TOPICS = 65536

/** One topic a token, in the narrowest type that `assignmentType` allows. */
export type Assignments = Uint8Array | Uint16Array

export function assignmentType(topicCount: number) {
  return topicCount > 256 ? Uint16Array : Uint8Array
}

/** Document d is tokens[starts[d]] up to tokens[starts[d + 1]]. A token is a word's index. */
export interface Documents {
  starts: Uint32Array
  tokens: Uint32Array
  /** Only where other ranks hold the rest of the corpus. */
  part?: Part
}

/** Where some consecutive documents lie in a corpus, and the size of all of it. */
export interface Part {
  firstDocument: number
  firstToken: number
  documentCount: number
  tokenCount: number
}

/** Row r has lengths[r] non-empty cells from cellStarts[r] on, in order of topic. */
export interface SparseCounts {
  cellStarts: Uint32Array
  lengths: Uint32Array
  topics: Uint16Array
  counts: Uint32Array
}

/** A block has its own random streams and totals, so no result depends on who works on it. */
export const WORDS_PER_BLOCK = 64

/** What every kernel that turns counts into topics is given. Its items are blocks of words. */
export interface WordBlocks {
  cells: SparseCounts
  topicCount: number
  wordCount: number
  beta: number
  /** Blocks × padded topics. */
  blockTotals: Float32Array
}

/**
 * What every kernel that resamples tokens is given. A token of word w takes topic k with
 * probability ∝ weights[w, k] · scales[k] · (n_dk + alpha[k]), itself left out of n_dk. Rows of
 * topics are padded to whole lanes, with zeros in `scales` and `alpha`.
 */
export interface TokenSweep {
  documents: Documents
  /** Left as it is, so that a checkpoint can be written in mid-sweep. */
  previous: Assignments
  next: Assignments
  topicCount: number
  wordCount: number
  weights: Float32Array
  /** One over each topic's total weight. Applying it here spares a pass over the table. */
  scales: Float32Array
  alpha: Float32Array
  /**
   * Positive in the warm-up, when weights are smoothed counts: the token's own count is taken out
   * of its weight, down to this floor. Zero in exact sweeps.
   */
  leaveOutFloor: number
  key: StreamKey
}

/** The share of a smoothed count that is left without the token itself. */
export function shareOfOthers(weight: number, floor: number): number {
  return Math.fround(Math.max(Math.fround(weight - 1), floor) / weight)
}
