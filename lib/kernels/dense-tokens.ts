// Resamples the tokens of a range of documents, with one pass over all topics each.

import { padded } from '../numeric/lanes.js'
import { Stream } from '../numeric/random.js'
import { LaneDraw } from './lane-draw.js'
import { shareOfOthers, type TokenSweep } from './topic-arrays.js'

const f32 = Math.fround

/** Up to here native code gives each document a lane, and so sums the topics in plain order. */
const FEW_TOPICS = 32

export function denseTokens(sweep: TokenSweep, from: number, to: number): void {
  const { previous, next, topicCount, weights, scales, alpha } = sweep
  const { starts, tokens } = sweep.documents
  const leaveOutFloor = f32(sweep.leaveOutFloor)
  const stride = padded(topicCount)
  const counts = new Uint32Array(topicCount)
  const factors = new Float32Array(topicCount)
  const products = new Float32Array(topicCount)
  const running = new Float32Array(topicCount)
  const lanes = new LaneDraw(topicCount)
  const stream = new Stream(sweep.key)

  const refresh = (topic: number) => {
    factors[topic] = f32(f32(counts[topic]) + alpha[topic]) * scales[topic]
  }

  function drawInOrder(row: number, old: number): number {
    let total = 0
    for (let topic = 0; topic < topicCount; topic++) {
      let weight = weights[row + topic]
      if (leaveOutFloor > 0)
        weight = Math.max(topic === old ? f32(weight - 1) : weight, leaveOutFloor)
      total = f32(total + f32(weight * factors[topic]))
      running[topic] = total
    }
    const threshold = f32(total * stream.uniformFloat())
    let topic = 0
    while (topic < topicCount - 1 && running[topic] <= threshold) topic++
    return topic
  }

  function drawInLanes(row: number, old: number): number {
    if (leaveOutFloor > 0) factors[old] *= shareOfOthers(weights[row + old], leaveOutFloor)
    for (let topic = 0; topic < topicCount; topic++) {
      products[topic] = weights[row + topic] * factors[topic]
    }
    return lanes.pick(f32(lanes.add(products, 0, topicCount) * stream.uniformFloat()))
  }

  const draw = topicCount <= FEW_TOPICS ? drawInOrder : drawInLanes
  for (let document = from; document < to; document++) {
    const end = starts[document + 1]
    counts.fill(0)
    for (let token = starts[document]; token < end; token++) counts[previous[token]]++
    for (let topic = 0; topic < topicCount; topic++) refresh(topic)
    stream.open(sweep.key, document)

    for (let token = starts[document]; token < end; token++) {
      const old = previous[token]
      counts[old]--
      refresh(old)
      const topic = draw(tokens[token] * stride, old)
      counts[topic]++
      refresh(old)
      refresh(topic)
      next[token] = topic
    }
  }
}
