// What a model gives the runner, and what the runner gives it back.

import type { Steps } from '../data/steps.js'
import type { Kernels } from '../kernels/contract.js'

export interface Progress {
  /** Such as `'warmup'` or `'sampling'`. */
  phase: string
  done: number
  total: number
}

/** Work that can run on any thread. Its input and output are JSON and typed arrays. */
export interface Task<Input, Output> {
  /** How a worker finds it in the registry. */
  name: string
  /** It holds a user's closures, which cannot cross threads. */
  isInline?: boolean
  run(input: Input, context: Context): Steps<Output>
}

export interface Context {
  readonly kernels: Kernels

  /**
   * Calls `work` on consecutive ranges that cover the items, each sized to take one slice of time.
   * `items` is their number, or offsets whose differences give each item's cost. Timings are
   * remembered under `step`.
   */
  ranges(step: string, items: number | Uint32Array, work: (from: number, to: number) => void): Steps

  progress(phase: string, done: number, total: number): void

  /** Offers a state to checkpoints. It must stay unchanged until the next is offered. */
  keep(state: object): void

  /** Runs steps that change the offered state. No checkpoint is taken until they end. */
  atomically(steps: Steps): Steps
}
