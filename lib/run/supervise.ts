// Drives one task, in a worker or inline: passes on progress, takes snapshots, and stops on abort.

import { runAtOnce, type Steps } from '../data/steps.js'
import { type Backend, bindKernels } from '../kernels/backend.js'
import { mpiRanks } from '../mpi/ranks.js'
import { copyContent } from '../store/content.js'
import { RangeCutter } from './ranges.js'
import { gatherEvery } from './spread.js'
import type { Context, Progress, Task } from './task.js'

/** Indices into `Order.controls`. */
export const ABORTED = 0
export const THREADS = 1

/** Everything about one run of a task that can be posted to a worker. */
export interface Order<Input = unknown> {
  input: Input
  backend: Backend
  /** Shared with the calling thread, which can change it while the task runs. */
  controls: Int32Array
  /** How often to snapshot the offered state, if at all. */
  snapshotSeconds?: number
  /** Whether other ranks hold parts of that state. */
  isSpread?: boolean
}

export interface Listener {
  onProgress(progress: Progress): void
  onSnapshot(state: unknown): void
}

export type Outcome<Output> = { aborted: true } | { aborted: false; output: Output }

const PROGRESS_INTERVAL_MS = 30

class RunningContext implements Context {
  readonly kernels: Context['kernels']
  readonly ranges: Context['ranges']
  offered: object | undefined
  changing = false
  readonly #listener: Listener
  readonly #gather: ((state: object) => object | undefined) | undefined
  #phase = ''
  #reportedAt = 0

  constructor(order: Order, listener: Listener, sliceMs: number) {
    const cutter = new RangeCutter(sliceMs)
    this.kernels = bindKernels(order.backend, () => Atomics.load(order.controls, THREADS))
    this.ranges = cutter.ranges.bind(cutter)
    this.#listener = listener
    const { isSpread, snapshotSeconds } = order
    if (isSpread && snapshotSeconds !== undefined)
      this.#gather = gatherEvery(mpiRanks(), snapshotSeconds)
  }

  progress(phase: string, done: number, total: number): void {
    const now = performance.now()
    const isNews = phase !== this.#phase || done === total
    if (!isNews && now - this.#reportedAt < PROGRESS_INTERVAL_MS) return
    this.#phase = phase
    this.#reportedAt = now
    this.#listener.onProgress({ phase, done, total })
  }

  keep(state: object): void {
    if (!this.#gather) {
      this.offered = state
      return
    }
    // Ranks can pool a state only here, where all have reached the same sweep.
    const whole = this.#gather(state)
    if (whole) this.#listener.onSnapshot(runAtOnce(copyContent(whole)))
  }

  *atomically(steps: Steps): Steps {
    this.changing = true
    yield* steps
    this.changing = false
  }
}

export function* supervise<Input, Output>(
  task: Task<Input, Output>,
  order: Order<Input>,
  listener: Listener,
  sliceMs: number,
): Steps<Outcome<Output>> {
  const context = new RunningContext(order, listener, sliceMs)
  const steps = task.run(order.input, context)
  const { snapshotSeconds } = order
  let snapshotAt = performance.now()
  let snapshotted: object | undefined

  while (true) {
    const step = steps.next()
    if (step.done) return { aborted: false, output: step.value }
    yield
    const aborted = Atomics.load(order.controls, ABORTED) !== 0
    if (snapshotSeconds !== undefined) {
      if (context.changing) continue
      const isDue = aborted || performance.now() - snapshotAt >= snapshotSeconds * 1000
      if (isDue && context.offered !== snapshotted) {
        snapshotted = context.offered
        listener.onSnapshot(yield* copyContent(snapshotted))
        snapshotAt = performance.now()
      }
    }
    if (aborted) return { aborted }
  }
}
