// One call's hold on the thread budget, under which it runs any number of tasks.

import { setMaxListeners } from 'node:events'
import { allocateShared } from '../data/memory.js'
import { INLINE_SLICE_MS, runPaced } from '../data/steps.js'
import { type Backend, chooseBackend } from '../kernels/backend.js'
import { type Claim, type Lane, submit, threadBudget, withdraw } from './budget.js'
import { acquireWorker, runInWorker } from './pool.js'
import type { RunOptions } from './run-options.js'
import { ABORTED, type Listener, type Outcome, supervise, THREADS } from './supervise.js'
import type { Progress, Task } from './task.js'

export interface TaskHooks extends Partial<Listener> {
  snapshotSeconds?: number
  isSpread?: boolean
}

export class Job {
  readonly #backend: Backend
  readonly #onProgress: RunOptions['onProgress']
  readonly #controls = allocateShared(Int32Array, 2)
  readonly #stopping = new AbortController()
  #threads = 1
  #runningTasks = 0
  #failure: { reason: unknown } | undefined

  constructor(options: RunOptions) {
    this.#backend = chooseBackend(options.backend)
    this.#onProgress = options.onProgress
    // Every chain may be waiting on it for a worker.
    setMaxListeners(0, this.#stopping.signal)
  }

  /** The job's present share of the budget, split evenly among its running tasks. */
  get threads(): number {
    return this.#threads
  }

  set threads(threads: number) {
    this.#threads = threads
    this.#countTasks(0)
  }

  /** Stops every task at its next pause. The first reason is the one that they reject with. */
  stop(reason: unknown): void {
    this.#failure ??= { reason }
    Atomics.store(this.#controls, ABORTED, 1)
    this.#stopping.abort(reason)
  }

  throwIfStopped(): void {
    if (this.#failure) throw this.#failure.reason
  }

  report(progress: Progress): void {
    try {
      if (!this.#failure) this.#onProgress?.(progress)
    } catch (error) {
      this.stop(error)
    }
  }

  /** Gives the output if the task finished, even where a stop came too late to prevent that. */
  async run<Input, Output>(
    task: Task<Input, Output>,
    input: Input,
    hooks: TaskHooks = {},
  ): Promise<Output> {
    this.throwIfStopped()
    const {
      snapshotSeconds,
      isSpread,
      onProgress = this.report.bind(this),
      onSnapshot = () => {},
    } = hooks
    const order = {
      input,
      backend: this.#backend,
      controls: this.#controls,
      snapshotSeconds,
      isSpread,
    }
    const listener = { onProgress, onSnapshot }
    this.#countTasks(+1)
    try {
      const worker = task.isInline ? undefined : await acquireWorker(this.#stopping.signal)
      const outcome = worker
        ? ((await runInWorker(worker, { task: task.name, order }, listener)) as Outcome<Output>)
        : await runPaced(supervise(task, order, listener, INLINE_SLICE_MS))
      if (outcome.aborted) throw this.#failure?.reason
      return outcome.output
    } catch (error) {
      this.stop(error)
      throw error
    } finally {
      this.#countTasks(-1)
    }
  }

  #countTasks(change: number): void {
    this.#runningTasks += change
    const each = Math.floor(this.#threads / Math.max(1, this.#runningTasks))
    Atomics.store(this.#controls, THREADS, Math.max(1, each))
  }
}

/** Waits for a place in the lane, and holds it while `body` runs. */
export async function withJob<Result>(
  lane: Lane,
  options: RunOptions,
  body: (job: Job) => Promise<Result>,
): Promise<Result> {
  const { signal } = options
  signal?.throwIfAborted()
  const job = new Job(options)
  const budget = threadBudget()
  let stopWaiting = () => {}
  const wait = new Promise<void>((resolve) => {
    stopWaiting = resolve
  })
  const claim: Claim = {
    lane,
    budget,
    wanted: options.threads ?? budget,
    grant(threads) {
      job.threads = threads
      stopWaiting()
    },
  }
  const onAbort = () => {
    job.stop(signal?.reason)
    stopWaiting()
  }
  signal?.addEventListener('abort', onAbort)
  submit(claim)
  try {
    await wait
    job.throwIfStopped()
    const result = await body(job)
    job.throwIfStopped()
    return result
  } finally {
    signal?.removeEventListener('abort', onAbort)
    withdraw(claim)
  }
}
