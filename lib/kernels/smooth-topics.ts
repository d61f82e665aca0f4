// The warm-up's topics, for a range of blocks of words: each count, pushed on along its trend.

import { padded } from '../numeric/lanes.js'
import { WORDS_PER_BLOCK, type WordBlocks } from './topic-arrays.js'

const f32 = Math.fround

/** A count n whose recent mean is m becomes about n + strength · (n − m). */
export interface Momentum {
  strength: number
  /** Words × topics. Times `toMean`, they give the recent means. */
  sums: Float64Array
  toMean: number
}

export interface SmoothTopics extends WordBlocks {
  momentum: Momentum
  /** Whether `weights` is words × padded topics with beta added, or one for each cell without it. */
  isDense: boolean
  weights: Float32Array
}

/** One token's worth is left unpushed, so that a token can take itself out by subtracting 1. */
function pushed({ strength, sums, toMean }: Momentum, count: number, at: number): number {
  const trend = count - sums[at] * toMean
  return f32(1 + (count - 1) * Math.max(0, 1 + (strength * trend) / count))
}

export function smoothTopics(job: SmoothTopics, from: number, to: number): void {
  const { cells, topicCount, weights } = job
  const stride = padded(topicCount)
  const beta = f32(job.beta)
  for (let block = from; block < to; block++) {
    const totals = job.blockTotals.subarray(block * stride, (block + 1) * stride).fill(0)
    const end = Math.min((block + 1) * WORDS_PER_BLOCK, job.wordCount)
    for (let word = block * WORDS_PER_BLOCK; word < end; word++) {
      if (job.isDense) weights.fill(beta, word * stride, (word + 1) * stride)
      const first = cells.cellStarts[word]
      for (let cell = first; cell < first + cells.lengths[word]; cell++) {
        const topic = cells.topics[cell]
        const weight = pushed(job.momentum, cells.counts[cell], word * topicCount + topic)
        totals[topic] += weight
        if (job.isDense) weights[word * stride + topic] = weight + beta
        else weights[cell] = weight
      }
    }
  }
}
