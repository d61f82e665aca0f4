// Long work as a generator that yields wherever it may be paused.

import { setImmediate } from 'node:timers/promises'

export type Steps<Result = void> = Generator<void, Result, void>

/** How long work may hold the event loop. */
export const INLINE_SLICE_MS = 5

const ITEMS_PER_SLICE = 1 << 16

/** Gives the event loop a turn whenever a slice of time is used up. */
export class Pacer {
  #deadline = performance.now() + INLINE_SLICE_MS

  get due(): boolean {
    return performance.now() >= this.#deadline
  }

  async pause(): Promise<void> {
    await setImmediate()
    this.#deadline = performance.now() + INLINE_SLICE_MS
  }
}

/** Runs steps on this thread without holding up its event loop. Short runs can share a pacer. */
export async function runPaced<Result>(steps: Steps<Result>, pacer = new Pacer()): Promise<Result> {
  while (true) {
    const step = steps.next()
    if (step.done) return step.value
    if (pacer.due) await pacer.pause()
  }
}

export function runAtOnce<Result>(steps: Steps<Result>): Result {
  while (true) {
    const step = steps.next()
    if (step.done) return step.value
  }
}

/** A loop over items that each take nanoseconds. Costlier work uses the runner's `ranges`. */
export function* inSlices(
  total: number,
  work: (from: number, to: number) => void,
  size = ITEMS_PER_SLICE,
): Steps {
  for (let from = 0; from < total; from += size) {
    work(from, Math.min(from + size, total))
    yield
  }
}
