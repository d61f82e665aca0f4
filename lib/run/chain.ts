// What chains share: the loop of sweeps, tuning, and the check of a saved state.

import { allocate, MOST_ITEMS, type NumberArray, requireMemory } from '../data/memory.js'
import type { Steps } from '../data/steps.js'
import { counted } from '../errors.js'
import { factorise } from '../numeric/dense.js'
import type { Proposal } from '../numeric/proposal.js'
import { isRecord, wholeNumber } from '../options.js'
import type { Inspection } from '../store/inspection.js'
import type { Context } from './task.js'

export interface SamplingOptions {
  /** Runs from different starts, which R-hat compares. Default: 4. */
  chains?: number
  /**
   * Sweeps in each chain that tune the sampler and are not kept. Default: 1,000 for `fitPoissonAr`,
   * `fitSparseRegression` and `runSampler`, and otherwise 500.
   */
  warmup?: number
  /**
   * Draws to keep from each chain. Default: 2,000 for `fitPoissonAr` and `fitSparseRegression`,
   * 1,500 for `fitMixedModel`, and otherwise 1,000.
   */
  draws?: number
  /** Sweeps for each draw that is kept. Default: 1. */
  thin?: number
}

export const samplingRules = {
  chains: wholeNumber(1, 256),
  warmup: wholeNumber(0, 1e8),
  draws: wholeNumber(1, 1e8),
  thin: wholeNumber(1, 1e4),
}

export type ChainLengths = Required<SamplingOptions>

export interface ChainState {
  /** How many sweeps are done. */
  sweep: number
  /** A row of numbers for each draw. */
  draws: Float64Array
}

export interface Chain {
  /** One sweep, in place. */
  advance(): Steps
  /** Writes the present draw, which is number `draw` of those kept. */
  record(row: Float64Array, draw: number): void
}

export function requireRoomForDraws({ chains, draws }: ChainLengths, width: number): void {
  const cells = chains * draws * width
  const what = `Keeping ${counted(chains * draws, 'draw')} of ${counted(width, 'number')}`
  // The chains' own arrays, the copies that cross threads, and the model's.
  requireMemory(cells > MOST_ITEMS ? Infinity : 24 * cells, what, 'Lower "draws" and raise "thin".')
}

export function* runChain<State extends ChainState>(
  context: Context,
  { warmup, draws, thin }: ChainLengths,
  width: number,
  state: State,
  chain: Chain,
): Steps<State> {
  if (state.draws.length < draws * width) {
    const kept = state.draws
    state.draws = allocate(Float64Array, draws * width)
    state.draws.set(kept)
  }
  function* step(): Steps {
    yield* chain.advance()
    const done = (++state.sweep - warmup) / thin
    if (done < 1 || !Number.isInteger(done)) return
    chain.record(state.draws.subarray((done - 1) * width, done * width), done - 1)
  }
  while (true) {
    context.keep({ ...state })
    if (state.sweep <= warmup && warmup > 0) context.progress('warmup', state.sweep, warmup)
    if (state.sweep >= warmup)
      context.progress('sampling', Math.floor((state.sweep - warmup) / thin), draws)
    if (state.sweep >= warmup + draws * thin) return state
    yield
    yield* context.atomically(step())
  }
}

/** A saved state must be laid out as a fresh one is, and finite. `free` arrays have any length. */
export function* readStateLike<State extends object>(
  saved: unknown,
  fresh: State,
  inspection: Inspection,
  free: readonly string[] = [],
): Steps<State> {
  inspection.require(isRecord(saved), 'chains')
  for (const [name, model] of Object.entries(fresh)) {
    const found = (saved as Record<string, unknown>)[name]
    if (typeof model === 'number') {
      inspection.require(Number.isFinite(found), name)
      continue
    }
    inspection.require(found instanceof model.constructor, name)
    const array = found as NumberArray
    const length = free.includes(name) ? array.length : model.length
    const most = model instanceof Uint8Array ? 1 : Number.MAX_VALUE
    yield* inspection.values(array, name, length, -most, most)
  }
  return saved as State
}

export function* readChainState<State extends ChainState>(
  saved: unknown,
  fresh: State,
  { warmup, draws, thin }: ChainLengths,
  width: number,
  inspection: Inspection,
  free: readonly string[] = [],
): Steps<State> {
  const state = yield* readStateLike(saved, fresh, inspection, ['draws', ...free])
  const { sweep } = state
  inspection.require(
    Number.isInteger(sweep) && sweep >= 0 && sweep <= warmup + draws * thin,
    'sweep',
  )
  const rows = state.draws.length / width
  inspection.require(rows >= Math.floor((sweep - warmup) / thin) && rows <= draws, 'draws')
  return state
}

/** The weight of the newest of `count` values in an average that forgets its start. */
export function learningRate(count: number): number {
  return 3 / (count + 9)
}

export interface TunedProposal extends Proposal {
  covariance: Float64Array
}

export function untunedProposal(centre: Float64Array, spread: number): TunedProposal {
  const size = centre.length
  const diagonal = (value: number) =>
    Float64Array.from({ length: size * size }, (_, at) => (at % (size + 1) === 0 ? value : 0))
  return { centre: centre.slice(), spread: diagonal(spread), covariance: diagonal(spread * spread) }
}

/** Moves a proposal towards the mean and covariance of the positions seen in the warm-up. */
export function tuneProposal(
  { centre, spread, covariance }: TunedProposal,
  position: Float64Array,
  rate: number,
): void {
  const size = centre.length
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const product = (position[i] - centre[i]) * (position[j] - centre[j])
      covariance[i * size + j] = (1 - rate) * (covariance[i * size + j] + rate * product)
    }
  }
  for (let i = 0; i < size; i++) centre[i] += rate * (position[i] - centre[i])
  const lower = covariance.slice()
  if (factorise(lower, size) === size) spread.set(lower)
}
