// A stream's work off the event loop: learning from documents, and making a snapshot's topics.

import { type ArrayType, allocateShared, type NumberArray } from '../../data/memory.js'
import { inSlices, type Steps } from '../../data/steps.js'
import { indicesOfLargest, sum } from '../../numeric/vectors.js'
import type { Task } from '../../run/task.js'
import { mapArrays } from '../../store/content.js'
import type { Topics } from '../record.js'
import type { EmState } from './em-state.js'
import type { FilterState } from './filter-state.js'
import type { Arrivals, Learner } from './learner.js'
import { onlineEm } from './online-em.js'
import { isEm, type TopicStreamSettings } from './settings.js'
import { tokenSampler } from './token-sampler.js'

export type StreamState = EmState | FilterState

export interface Lesson {
  settings: TopicStreamSettings
  state: StreamState
  arrivals: Arrivals
}

export function learnerFor(
  settings: TopicStreamSettings,
): Learner<TopicStreamSettings, StreamState> {
  return isEm(settings) ? onlineEm : tokenSampler
}

export function* copyState(state: StreamState): Steps<StreamState> {
  const pairs: [NumberArray, NumberArray][] = []
  const copy = mapArrays(state, (array) => {
    pairs.push([array, allocateShared(array.constructor as ArrayType, array.length)])
    return pairs[pairs.length - 1][1]
  })
  for (const [source, target] of pairs) {
    yield* inSlices(source.length, (from, to) => target.set(source.subarray(from, to), from))
  }
  return copy as StreamState
}

export const learningTask: Task<Lesson, StreamState> = {
  name: 'topic-stream/learn',
  *run({ settings, state, arrivals }, context) {
    yield* learnerFor(settings).learn(settings, state, arrivals, context)
    return state
  },
}

/** The topics as if the waiting documents were the last, with the stream's words by frequency. */
export const snapshotTask: Task<
  Lesson & { particle?: number },
  { topics: Topics; words: Uint32Array }
> = {
  name: 'topic-stream/snapshot',
  *run({ settings, state: kept, arrivals, particle }, context) {
    const learner = learnerFor(settings)
    const isWaiting = arrivals.wordCounts.length > 0
    const state = isWaiting ? yield* copyState(kept) : kept
    if (isWaiting) yield* learner.learn(settings, state, arrivals, context)

    const { alpha, readCounts } = learner.estimate(settings, state, particle)
    const row = new Float64Array(alpha.length)
    const frequencies = new Float64Array(state.wordCount)
    yield* context.ranges('order words', state.wordCount, (from, to) => {
      for (let word = from; word < to; word++) {
        readCounts(word, row)
        frequencies[word] = sum(row)
      }
    })
    const words = Uint32Array.from(indicesOfLargest(frequencies, frequencies.length))
    const counts = allocateShared(Float32Array, words.length * row.length)
    const totals = new Float64Array(row.length)
    yield* context.ranges('copy topics', words.length, (from, to) => {
      for (let at = from; at < to; at++) {
        readCounts(words[at], row)
        counts.set(row, at * row.length)
        for (let topic = 0; topic < row.length; topic++) totals[topic] += Math.fround(row[topic])
      }
    })
    return { topics: { counts, totals, alpha, beta: settings.beta }, words }
  },
}
