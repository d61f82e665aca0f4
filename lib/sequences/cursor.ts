// How every sequence model is read: one symbol at a time.

import { allocateShared } from '../data/memory.js'
import type { Steps } from '../data/steps.js'
import type { Context } from '../run/task.js'

/** A place in a sequence. It starts at the start, and goes back there after an end. */
export interface Cursor {
  /** Moves past a code, and gives its log probability. */
  take(code: number): number
  /** Moves past a code. */
  skip(code: number): void
  /** The probability that each code comes next. */
  distribution(): Float64Array
}

/** The log probability at each position of a text. */
export function* scoreText(
  context: Context,
  cursor: Cursor,
  text: Uint32Array,
): Steps<Float64Array> {
  const scores = allocateShared(Float64Array, text.length)
  yield* context.ranges('score', text.length, (from, to) => {
    for (let at = Math.max(from, 1); at < to; at++) scores[at] = cursor.take(text[at])
    context.progress('scoring', to, text.length)
  })
  return scores
}
