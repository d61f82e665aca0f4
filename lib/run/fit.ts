// What every fit shares: its seed, its place in the budget, its chains and its checkpoint.

import { randomInt } from 'node:crypto'
import { fileURLToPath } from 'node:url'
import { isDeepStrictEqual } from 'node:util'
import * as v from 'valibot'
import { runPaced, type Steps } from '../data/steps.js'
import { CollapsarError, type Warning } from '../errors.js'
import { ALONE, broadcast, type Ranks } from '../mpi/ranks.js'
import { sum } from '../numeric/vectors.js'
import { copyContent } from '../store/content.js'
import type { Inspection } from '../store/inspection.js'
import { Checkpoint, type Identity } from './checkpoint.js'
import { type Job, withJob } from './job.js'
import { workersAvailable } from './pool.js'
import type { FitOptions } from './run-options.js'
import { gatherState, scatterState } from './spread.js'
import type { Progress, Task } from './task.js'

const DEFAULT_CHECKPOINT_SECONDS = 60

export function resolveSeed(options: FitOptions): number {
  return options.seed ?? randomInt(2 ** 32)
}

export interface ChainInput<Problem, State> {
  problem: Problem
  chain: number
  /** The state to go on from. The chain owns it, and may change it. */
  resumed?: State
}

/** A task that offers its state as it goes, and returns the last one. */
export interface Sampler<Problem, State> extends Task<ChainInput<Problem, State>, State> {
  /** Checks a state that came from a file. */
  readState(saved: unknown, problem: Problem, inspection: Inspection): Steps<State>
  /** For a sampler that can run on several ranks: how many tokens this one holds. */
  ownTokens?(problem: Problem): number
}

export type Runner = Pick<Fit<unknown>, 'run' | 'sample'>

export class Fit<Settings> {
  readonly settings: Settings
  /** The runner's own, to add to the model's. */
  readonly warnings: Warning[] = []
  readonly #job: Job
  readonly #checkpoint: Checkpoint<Settings> | undefined
  readonly #ranks: Ranks
  readonly #snapshotSeconds: number | undefined
  /** Each chain of each stage has its own place in the checkpoint. */
  #placesTaken = 0

  constructor(
    job: Job,
    settings: Settings,
    options: FitOptions,
    ranks: Ranks,
    checkpoint?: Checkpoint<Settings>,
  ) {
    this.settings = checkpoint?.settings ?? settings
    this.#job = job
    this.#ranks = ranks
    this.#checkpoint = checkpoint
    if (checkpoint)
      this.#snapshotSeconds = options.checkpoint?.everySeconds ?? DEFAULT_CHECKPOINT_SECONDS
  }

  /** Runs a task that needs no checkpoint, such as preparing data or summarising draws. */
  run<Input, Output>(task: Task<Input, Output>, input: Input): Promise<Output> {
    return this.#job.run(task, input)
  }

  /** Runs chains side by side as far as the threads allow, and gives their last states. */
  async sample<Problem, State>(
    sampler: Sampler<Problem, State>,
    problem: Problem,
    chains = 1,
  ): Promise<State[]> {
    const checkpoint = this.#checkpoint
    const ranks = this.#ranks
    const isSpread = checkpoint !== undefined && ranks !== ALONE
    const first = this.#placesTaken
    this.#placesTaken += chains
    const inputs: ChainInput<Problem, State>[] = []
    for (let chain = 0; chain < chains; chain++) {
      const whole = checkpoint?.stateOf(first + chain)
      const saved = isSpread ? scatterState(ranks, whole, sampler.ownTokens?.(problem) ?? 0) : whole
      const resumed =
        checkpoint && saved
          ? await runPaced(
              resumable(sampler, saved, problem, checkpoint.inspection, this.#placesTaken),
            )
          : undefined
      inputs.push({ problem, chain, resumed })
    }

    const states: State[] = []
    const combine = progressOverChains(chains)
    const takeTurns = async () => {
      for (let input = inputs.shift(); input; input = inputs.shift()) {
        const { chain } = input
        states[chain] = await this.#job.run(sampler, input, {
          snapshotSeconds: this.#snapshotSeconds,
          isSpread,
          onSnapshot: (state) => checkpoint?.update(first + chain, state),
          onProgress: (progress) => this.#job.report(combine(chain, progress)),
        })
        const last = isSpread ? gatherState(ranks, states[chain] as object) : states[chain]
        if (last) checkpoint?.update(first + chain, last)
      }
    }
    const abreast = workersAvailable() ? Math.min(chains, this.#job.threads) : 1
    const turn = () => takeTurns().catch((error) => this.#job.stop(error))
    await Promise.all(Array.from({ length: abreast }, turn))
    await this.#settle()
    this.#job.throwIfStopped()
    return states
  }

  /** Runs whole small fits in turn. A checkpoint keeps their results, but not a trial under way. */
  async trials<Result>(
    count: number,
    schema: v.GenericSchema<unknown, Result>,
    trial: (runner: Runner, index: number) => Promise<Result>,
  ): Promise<Result[]> {
    const checkpoint = this.#checkpoint
    const place = this.#placesTaken++
    const saved = checkpoint?.stateOf(place) ?? []
    const results =
      checkpoint?.inspection.parse(v.pipe(v.array(schema), v.maxLength(count)), saved) ?? []
    const run: Runner['run'] = (task, input) => this.#job.run(task, input, { onProgress() {} })
    const sample: Runner['sample'] = async (sampler, problem) => [
      await run(sampler, { problem, chain: 0 }),
    ]
    try {
      while (results.length < count) {
        checkpoint?.update(place, [...results])
        this.#job.report({ phase: 'trials', done: results.length, total: count })
        results.push(await trial({ run, sample }, results.length))
      }
      checkpoint?.update(place, [...results])
      this.#job.report({ phase: 'trials', done: count, total: count })
    } finally {
      await this.#settle()
    }
    return results
  }

  async #settle(): Promise<void> {
    for (const warning of (await this.#checkpoint?.settle()) ?? []) {
      if (!this.warnings.some(({ code }) => code === warning.code)) this.warnings.push(warning)
    }
  }
}

function* resumable<Problem, State>(
  sampler: Sampler<Problem, State>,
  saved: unknown,
  problem: Problem,
  inspection: Inspection,
  chains: number,
): Steps<State> {
  const state = yield* sampler.readState(saved, problem, inspection)
  // Another chain's snapshot writes this chain's saved state again, so that must stay as it is.
  return chains > 1 ? ((yield* copyContent(state)) as State) : state
}

/** Adds up the chains' progress, phase by phase. */
export function progressOverChains(chains: number) {
  const doneByPhase = new Map<string, number[]>()
  return (chain: number, { phase, done, total }: Progress): Progress => {
    const byChain = doneByPhase.get(phase) ?? new Array<number>(chains).fill(0)
    doneByPhase.set(phase, byChain)
    byChain[chain] = done
    return { phase, done: sum(byChain), total: total * chains }
  }
}

/** Rank 0's settings, which differ from the others' at most in a seed that was drawn at random. */
function agreeOn<Settings>(ranks: Ranks, settings: Settings, options: FitOptions): Settings {
  const stated = {
    ...settings,
    seed: options.seed,
    hasCheckpoint: options.checkpoint !== undefined,
  }
  const first = broadcast(ranks, { settings, stated })
  if (isDeepStrictEqual(first.stated, stated)) return first.settings
  throw new CollapsarError(
    'invalid-option',
    'The options are not those of rank 0. Give every rank the same ones.',
  )
}

/** `identity.given` holds the caller's checked options, the common ones among them. */
export function runFit<Settings extends { seed: number }, Model>(
  identity: Identity<Settings> & { given: FitOptions },
  body: (fit: Fit<Settings>) => Promise<Model>,
  ranks = ALONE,
): Promise<Model> {
  const options = identity.given
  return withJob('fit', options, async (job) => {
    const where = options.checkpoint?.path
    const path = where instanceof URL ? fileURLToPath(where) : where
    const settings = agreeOn(ranks, identity.settings, options)
    const checkpoint = path === undefined ? undefined : await Checkpoint.open(path, identity, ranks)
    return body(new Fit(job, settings, options, ranks, checkpoint))
  })
}
