// Topics with exact zeros (Magnusson et al. 2018). With the topic integrated out, its m words and n
// tokens have the likelihood Γ(mβ) / Γ(mβ + n) ∝ ∫ t^(mβ − 1) (1 − t)^(n − 1) dt. Given t, the
// words' switches are independent, so all are drawn at once.

import { allocate } from '../../../data/memory.js'
import type { Steps } from '../../../data/steps.js'
import { exp } from '../../../numeric/elementary.js'
import { padded } from '../../../numeric/lanes.js'
import { Stream, type StreamKey } from '../../../numeric/random.js'
import { drawLogBeta } from '../../../numeric/variates.js'
import type { Context } from '../../../run/task.js'

export interface Slab {
  inclusion: number
  beta: number
  wordCount: number
  /** Each topic's tokens. */
  totals: Uint32Array
  /** Words × topics, from the last sweep if there was one. */
  included?: Uint8Array
}

/** For each topic, the chance that it has a word of which it has no token. */
export function* drawInclusion(context: Context, slab: Slab, key: StreamKey): Steps<Float64Array> {
  const { inclusion, beta, wordCount, totals, included } = slab
  const sizes = new Float64Array(totals.length).fill(included ? 0 : inclusion * wordCount)
  yield* context.ranges('count switches', included ? wordCount : 0, (from, to) => {
    for (
      let first = from * sizes.length;
      included && first < to * sizes.length;
      first += sizes.length
    ) {
      for (let topic = 0; topic < sizes.length; topic++) sizes[topic] += included[first + topic]
    }
  })
  return sizes.map((size, topic) => {
    if (totals[topic] === 0) return inclusion
    const [logT] = drawLogBeta(new Stream(key, topic), Math.max(size, 1) * beta, totals[topic])
    const on = inclusion * exp(beta * logT)
    return inclusion === 1 ? 1 : on / (on + 1 - inclusion)
  })
}

export function* includedIn(
  context: Context,
  weights: Float32Array,
  topicCount: number,
): Steps<Uint8Array> {
  const stride = padded(topicCount)
  const wordCount = weights.length / stride
  const included = allocate(Uint8Array, wordCount * topicCount)
  yield* context.ranges('read switches', wordCount, (from, to) => {
    for (let word = from; word < to; word++) {
      for (let topic = 0; topic < topicCount; topic++) {
        included[word * topicCount + topic] = Number(weights[word * stride + topic] > 0)
      }
    }
  })
  return included
}
