// Resamples the tokens of a range of documents, each of which has weights of its own on the topics.

import { padded } from '../numeric/lanes.js'
import { Stream } from '../numeric/random.js'
import { LaneDraw } from './lane-draw.js'
import type { TokenSweep } from './topic-arrays.js'

const f32 = Math.fround

export interface MixtureTokens extends Omit<TokenSweep, 'alpha' | 'leaveOutFloor'> {
  /** Documents × padded topics. */
  mixtures: Float32Array
  /** Whether they are a prior, to which the document's other tokens are added. */
  isPrior: boolean
}

export function mixtureTokens(sweep: MixtureTokens, from: number, to: number): void {
  const { previous, next, topicCount, weights, scales, mixtures, isPrior } = sweep
  const { starts, tokens } = sweep.documents
  const stride = padded(topicCount)
  const own = new Uint32Array(topicCount)
  const products = new Float32Array(topicCount)
  const lanes = new LaneDraw(topicCount)
  const stream = new Stream(sweep.key)
  for (let document = from; document < to; document++) {
    const end = starts[document + 1]
    own.fill(0)
    for (let token = starts[document]; isPrior && token < end; token++) own[previous[token]]++
    stream.open(sweep.key, document)
    for (let token = starts[document]; token < end; token++) {
      if (isPrior) own[previous[token]]--
      for (let topic = 0; topic < topicCount; topic++) {
        const share = f32(f32(own[topic]) + mixtures[document * stride + topic])
        products[topic] = weights[tokens[token] * stride + topic] * f32(share * scales[topic])
      }
      next[token] = lanes.pick(f32(lanes.add(products, 0, topicCount) * stream.uniformFloat()))
      if (isPrior) own[next[token]]++
    }
  }
}
