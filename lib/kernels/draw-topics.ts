// Draws unnormalised topics from their counts, for a range of blocks of words.

import { GammaLanes } from '../numeric/gamma-lanes.js'
import { padded } from '../numeric/lanes.js'
import type { StreamKey } from '../numeric/random.js'
import { WORDS_PER_BLOCK, type WordBlocks } from './topic-arrays.js'

export interface DrawTopics extends WordBlocks {
  key: StreamKey
  /** Words × padded topics: draws from Gamma(count + beta). */
  weights: Float32Array
}

export function drawTopics(job: DrawTopics, from: number, to: number): void {
  const { cellStarts, lengths, topics, counts } = job.cells
  const stride = padded(job.topicCount)
  const beta = Math.fround(job.beta)
  for (let block = from; block < to; block++) {
    const first = block * WORDS_PER_BLOCK
    const end = Math.min(first + WORDS_PER_BLOCK, job.wordCount)
    const weights = job.weights.subarray(first * stride, end * stride)
    const gammas = new GammaLanes(job.key, block, weights)
    gammas.fill(weights.length, beta)
    for (let word = first; word < end; word++) {
      for (let cell = cellStarts[word]; cell < cellStarts[word] + lengths[word]; cell++) {
        gammas.enqueue((word - first) * stride + topics[cell], Math.fround(counts[cell]) + beta)
      }
    }
    gammas.flush()
    sumColumns(weights, job.blockTotals.subarray(block * stride, (block + 1) * stride))
  }
}

export function sumColumns(weights: Float32Array, totals: Float32Array): void {
  totals.fill(0)
  for (let row = 0; row < weights.length; row += totals.length) {
    for (let topic = 0; topic < totals.length; topic++) totals[topic] += weights[row + topic]
  }
}
