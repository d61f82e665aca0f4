// Resamples the tokens of a range of documents, with one pass over all topics each.

import { padded } from '../numeric/lanes.js'
import { Stream } from '../numeric/random.js'
import { LaneDraw } from './lane-draw.js'
import { shareOfOthers, type TokenSweep } from './topic-arrays.js'

const f32 = Math.fround

export function denseTokens(sweep: TokenSweep, from: number, to: number): void {
  const { previous, next, topicCount, weights, scales, alpha } = sweep
  const { starts, tokens } = sweep.documents
  const leaveOutFloor = f32(sweep.leaveOutFloor)
  const stride = padded(topicCount)
  const counts = new Uint32Array(topicCount)
  const factors = new Float32Array(topicCount)
  const products = new Float32Array(topicCount)
  const lanes = new LaneDraw(topicCount)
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
      for (let topic = 0; topic < topicCount; topic++)
        products[topic] = weights[row + topic] * factors[topic]
      const total = lanes.add(products, 0, topicCount)
      const topic = lanes.pick(f32(total * stream.uniformFloat()))
      counts[topic]++
      refresh(old)
      refresh(topic)
      next[token] = topic
    }
  }
}
