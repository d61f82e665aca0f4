// The mixtures of documents under fixed topics.

import { allocate, allocateShared } from '../data/memory.js'
import type { Kernels } from '../kernels/contract.js'
import type { Documents } from '../kernels/topic-arrays.js'
import { paddedFloats } from '../numeric/lanes.js'
import { streamKey } from '../numeric/random.js'
import type { Task } from '../run/task.js'
import type { Topics } from './record.js'

const MASKED_RUN = { sweeps: 200, key: streamKey(0, 0, 0, 0) }

export function wordCountOf(topics: Topics): number {
  return topics.counts.length / topics.alpha.length
}

/** What turns each topic's smoothed counts into probabilities. */
export function scalesOf(topics: Topics): Float64Array {
  return topics.totals.map((total) => 1 / (total + wordCountOf(topics) * topics.beta))
}

/** The unnormalised mixtures of documents `from` up to `to`, a row each. */
export function inferRange(
  kernels: Kernels,
  topics: Topics,
  { starts, tokens }: Documents,
  from: number,
  to: number,
): Float32Array {
  const topicCount = topics.alpha.length
  const mixtures = allocate(Float32Array, (to - from) * topicCount)
  const job = {
    documents: { starts: starts.subarray(from, to + 1), tokens },
    topicCount,
    wordCount: wordCountOf(topics),
    counts: topics.counts,
    smoothing: topics.beta,
    scales: new Float32Array(scalesOf(topics)),
    alpha: paddedFloats(topics.alpha),
    mixtures,
  }
  if (topics.buffet) kernels.inferMasked({ ...job, ...topics.buffet, ...MASKED_RUN }, 0, to - from)
  else kernels.inferMixtures(job, 0, to - from)
  return mixtures
}

export const inferenceTask: Task<{ topics: Topics; documents: Documents }, Float32Array> = {
  name: 'topics/infer',
  *run({ topics, documents }, context) {
    const documentCount = documents.starts.length - 1
    const mixtures = allocateShared(Float32Array, documentCount * topics.alpha.length)
    yield* context.ranges('infer', documents.starts, (from, to) => {
      mixtures.set(
        inferRange(context.kernels, topics, documents, from, to),
        from * topics.alpha.length,
      )
      context.progress('inference', to, documentCount)
    })
    return mixtures
  },
}
