// Resamples the tokens of a range of documents, with one pass over all topics each.
//
// Topics lie in rows of 16 lanes. A draw sums down the columns, picks a column from the running
// sums across them, and then picks the row within it.

import { LANES, padded, prefixSum } from '../numeric/lanes.js'
import { Stream } from '../numeric/random.js'
import { shareOfOthers, type TokenSweep } from './topic-arrays.js'

const f32 = Math.fround

export function denseTokens(sweep: TokenSweep, from: number, to: number): void {
  const { previous, next, topicCount, weights, scales, alpha } = sweep
  const { starts, tokens } = sweep.documents
  const leaveOutFloor = f32(sweep.leaveOutFloor)
  const stride = padded(topicCount)
  const counts = new Uint32Array(topicCount)
  const factors = new Float32Array(topicCount)
  const running = new Float32Array(stride)
  const stream = new Stream(sweep.key)

  const refresh = (topic: number) => {
    factors[topic] = f32(f32(counts[topic]) + alpha[topic]) * scales[topic]
  }

  for (let document = from; document < to; document++) {
    const end = starts[document + 1]
    counts.fill(0)
    for (let token = starts[document]; token < end; token++) counts[previous[token]]++
    for (let topic = 0; topic < topicCount; topic++) refresh(topic)
    stream.open(sweep.key, document)

    for (let token = starts[document]; token < end; token++) {
      const row = tokens[token] * stride
      const old = previous[token]
      counts[old]--
      refresh(old)
      if (leaveOutFloor > 0) factors[old] *= shareOfOthers(weights[row + old], leaveOutFloor)
      const topic = drawTopic(weights, row, factors, running, stream.uniformFloat())
      counts[topic]++
      refresh(old)
      refresh(topic)
      next[token] = topic
    }
  }
}

const laneSums = new Float32Array(LANES)

function drawTopic(
  weights: Float32Array,
  row: number,
  factors: Float32Array,
  running: Float32Array,
  uniform: number,
): number {
  const topicCount = factors.length
  for (let lane = 0; lane < LANES; lane++) {
    let column = 0
    for (let topic = lane; topic < topicCount; topic += LANES) {
      column = f32(column + f32(weights[row + topic] * factors[topic]))
      running[topic] = column
    }
    laneSums[lane] = column
  }
  prefixSum(laneSums)
  const threshold = f32(laneSums[LANES - 1] * uniform)

  // Both searches stop at the last real topic, where rounding could carry them into the padding.
  const lastLane = Math.min(topicCount, LANES) - 1
  let lane = 0
  while (lane < lastLane && laneSums[lane] <= threshold) lane++
  const rest = lane === 0 ? threshold : f32(threshold - laneSums[lane - 1])
  let topic = lane
  while (topic + LANES < topicCount && running[topic] <= rest) topic += LANES
  return topic
}
