// Turns counts into unnormalised topics, for a range of blocks of words.

import { GammaLanes } from '../numeric/gamma-lanes.js'
import { padded } from '../numeric/lanes.js'
import type { StreamKey } from '../numeric/random.js'
import type { SparseCounts } from './topic-arrays.js'

/** A block has its own random streams and totals, so no result depends on who works on it. */
export const WORDS_PER_BLOCK = 64

export interface TopicWeights {
  cells: SparseCounts
  topicCount: number
  wordCount: number
  beta: number
  /** Whether a weight is a draw from Gamma(count + beta), or count + beta itself. */
  draw: boolean
  key: StreamKey
  /** Words × padded topics. */
  weights: Float32Array
  /** Blocks × padded topics. */
  blockTotals: Float32Array
}

export function topicWeights(job: TopicWeights, from: number, to: number): void {
  const stride = padded(job.topicCount)
  const beta = Math.fround(job.beta)
  for (let block = from; block < to; block++) {
    const first = block * WORDS_PER_BLOCK
    const end = Math.min(first + WORDS_PER_BLOCK, job.wordCount)
    const weights = job.weights.subarray(first * stride, end * stride)
    if (job.draw) {
      const gammas = new GammaLanes(job.key, block, weights)
      gammas.fill(weights.length, beta)
      forEachShape(job, first, end, (cell, shape) => gammas.enqueue(cell, shape))
      gammas.flush()
    } else {
      weights.fill(beta)
      forEachShape(job, first, end, (cell, shape) => {
        weights[cell] = shape
      })
    }
    sumColumns(weights, job.blockTotals.subarray(block * stride, (block + 1) * stride))
  }
}

/** Calls `visit(cell, count + beta)` for the non-empty cells of a block of words. */
function forEachShape(
  { cells, topicCount, beta }: TopicWeights,
  firstWord: number,
  endWord: number,
  visit: (cell: number, shape: number) => void,
): void {
  const stride = padded(topicCount)
  for (let word = firstWord; word < endWord; word++) {
    const first = cells.cellStarts[word]
    for (let cell = first; cell < first + cells.lengths[word]; cell++) {
      const shape = Math.fround(cells.counts[cell]) + Math.fround(beta)
      visit((word - firstWord) * stride + cells.topics[cell], shape)
    }
  }
}

function sumColumns(weights: Float32Array, totals: Float32Array): void {
  totals.fill(0)
  for (let row = 0; row < weights.length; row += totals.length) {
    for (let topic = 0; topic < totals.length; topic++) totals[topic] += weights[row + topic]
  }
}
