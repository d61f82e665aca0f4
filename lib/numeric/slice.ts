import { log } from './elementary.js'
import type { Stream } from './random.js'

/** Work that may pause. */
type Steps<Result = void> = Generator<void, Result, void>

export type LogDensity = (position: Float64Array) => Steps<number>

const SLICE_WIDTH = 1
const MOST_WIDTHS = 16
const MOST_SHRINKS = 100

/** Slice sampling of each coordinate in turn (Neal 2003). It is slow, but needs no tuning. */
export function* sliceEach(stream: Stream, position: Float64Array, density: LogDensity): Steps {
  let current = yield* density(position)
  for (let axis = 0; axis < position.length; axis++) {
    const start = position[axis]
    const height = current + log(stream.uniform())
    const densityAt = (value: number) => density(position.with(axis, value))
    let low = start - SLICE_WIDTH * stream.uniform()
    let high = low + SLICE_WIDTH
    let downward = stream.below(MOST_WIDTHS)
    let upward = MOST_WIDTHS - 1 - downward
    while (downward-- > 0 && (yield* densityAt(low)) > height) low -= SLICE_WIDTH
    while (upward-- > 0 && (yield* densityAt(high)) > height) high += SLICE_WIDTH
    for (let attempt = 0; attempt < MOST_SHRINKS; attempt++) {
      const value = low + (high - low) * stream.uniform()
      const found = yield* densityAt(value)
      if (found > height) {
        position[axis] = value
        current = found
        break
      }
      if (value < start) low = value
      else high = value
    }
  }
}
