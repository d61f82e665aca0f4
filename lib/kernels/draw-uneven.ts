// drawTopics where the prior differs by word or by topic, and empty cells may be switched off.

import { GammaLanes } from '../numeric/gamma-lanes.js'
import { padded } from '../numeric/lanes.js'
import { Stream } from '../numeric/random.js'
import { type DrawTopics, sumColumns } from './draw-topics.js'
import { WORDS_PER_BLOCK } from './topic-arrays.js'

export interface DrawUneven extends Omit<DrawTopics, 'beta'> {
  /** One for each word, or one for each topic. */
  priors: Float32Array
  isByWord: boolean
  /** For each topic, the chance that an empty cell is drawn and not left at zero. */
  inclusion?: Float64Array
}

export function drawUneven(job: DrawUneven, from: number, to: number): void {
  const { topicCount, priors, isByWord, inclusion } = job
  const { cellStarts, lengths, topics, counts } = job.cells
  const stride = padded(topicCount)
  const line = new Float32Array(Math.max(stride, WORDS_PER_BLOCK))
  for (let block = from; block < to; block++) {
    const first = block * WORDS_PER_BLOCK
    const rows = Math.min(WORDS_PER_BLOCK, job.wordCount - first)
    const weights = job.weights.subarray(first * stride, (first + rows) * stride).fill(0)

    const empty = new GammaLanes(job.key, 3 * block, line)
    for (let row = 0; isByWord && row < rows; row++) {
      empty.fill(stride, priors[first + row])
      weights.set(line.subarray(0, topicCount), row * stride)
    }
    for (let topic = 0; !isByWord && topic < topicCount; topic++) {
      empty.fill(padded(rows), priors[topic])
      for (let row = 0; row < rows; row++) weights[row * stride + topic] = line[row]
    }

    const switches = new Stream(job.key, 3 * block + 1)
    for (let row = 0; inclusion && row < rows; row++) {
      for (let topic = 0; topic < topicCount; topic++) {
        if (switches.uniform() >= inclusion[topic]) weights[row * stride + topic] = 0
      }
    }

    const filled = new GammaLanes(job.key, 3 * block + 2, weights)
    for (let word = first; word < first + rows; word++) {
      for (let cell = cellStarts[word]; cell < cellStarts[word] + lengths[word]; cell++) {
        const shape = Math.fround(counts[cell]) + priors[isByWord ? word : topics[cell]]
        filled.enqueue((word - first) * stride + topics[cell], shape)
      }
    }
    filled.flush()
    sumColumns(weights, job.blockTotals.subarray(block * stride, (block + 1) * stride))
  }
}
