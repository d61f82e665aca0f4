// What a stream asks of each of its methods.

import { type ArrayType, allocateShared, type NumberArray } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import type { Documents } from '../../kernels/topic-arrays.js'
import type { Context } from '../../run/task.js'
import type { Inspection } from '../../store/inspection.js'

/** Documents in order of arrival. None is empty. */
export interface Arrivals extends Documents {
  /** The size of the vocabulary once each document had come. */
  wordCounts: Uint32Array
}

/** A method's topics at one moment. */
export interface Estimate {
  alpha: Float64Array
  /** Writes the word's count in each topic. */
  readCounts(word: number, counts: Float64Array): void
}

/** A state is JSON and shared arrays, so it passes to a worker and back without a copy. */
export interface Learner<Settings, State> {
  firstState(settings: Settings): State
  /** Checks a state that came from a file. */
  readState(saved: unknown, settings: Settings, wordCount: number, check: Inspection): Steps<State>
  /** How many of the waiting documents it takes now. */
  takes(settings: Settings, state: State, waiting: number): number
  /** Changes the state in place. */
  learn(settings: Settings, state: State, arrivals: Arrivals, context: Context): Steps
  estimate(settings: Settings, state: State, particle?: number): Estimate
}

export function sliceArrivals(arrivals: Arrivals, from: number, to: number): Arrivals {
  const { starts, tokens, wordCounts } = arrivals
  return {
    starts: starts.slice(from, to + 1).map((start) => start - starts[from]),
    tokens: tokens.subarray(starts[from], starts[to]),
    wordCounts: wordCounts.subarray(from, to),
  }
}

/** The array itself if it holds `length` items, and otherwise a copy with room to spare. */
export function withRoom<T extends NumberArray>(array: T, length: number): T {
  if (length <= array.length) return array
  const Type = array.constructor as ArrayType<T>
  const larger = allocateShared(Type, Math.max(length, Math.ceil(1.5 * array.length)))
  larger.set(array)
  return larger
}
