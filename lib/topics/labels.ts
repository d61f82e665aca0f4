// A topic for each token, where a fit has only expected counts. They serve to shortlist documents.

import { allocate, allocateShared } from '../data/memory.js'
import type { Steps } from '../data/steps.js'
import { type Assignments, assignmentType, type Documents } from '../kernels/topic-arrays.js'
import { padded, paddedFloats } from '../numeric/lanes.js'
import type { StreamKey } from '../numeric/random.js'
import type { Context } from '../run/task.js'
import { scalesOf } from './inference.js'
import type { Topics } from './record.js'

function* inLanes(context: Context, table: ArrayLike<number>, width: number, added: number) {
  const stride = padded(width)
  const lanes = allocate(Float32Array, (table.length / width) * stride)
  yield* context.ranges('pad', table.length / width, (from, to) => {
    for (let row = from; row < to; row++) {
      for (let at = 0; at < width; at++) lanes[row * stride + at] = table[row * width + at] + added
    }
  })
  return lanes
}

export function* drawLabels(
  context: Context,
  documents: Documents,
  key: StreamKey,
  topics: Topics,
  byDocument: Float64Array,
): Steps<Assignments> {
  const topicCount = topics.alpha.length
  const Type = assignmentType(topicCount)
  const job = {
    documents,
    previous: allocate<Assignments>(Type, documents.tokens.length),
    next: allocateShared<Assignments>(Type, documents.tokens.length),
    topicCount,
    wordCount: topics.counts.length / topicCount,
    weights: yield* inLanes(context, topics.counts, topicCount, topics.beta),
    scales: paddedFloats(scalesOf(topics)),
    mixtures: yield* inLanes(context, byDocument, topicCount, 0),
    isPrior: false,
    key,
  }
  yield* context.ranges('labels', documents.starts, (from, to) =>
    context.kernels.mixtureTokens(job, from, to),
  )
  return job.next
}
