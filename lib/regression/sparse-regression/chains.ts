// Markov chains over subsets. Under the g-prior a sweep is all there is. The exact sampler for the
// Laplace slab then draws each coefficient's prior variance τ². Structured variational inference
// instead fits q(τ²) and q(ρ) in the warm-up, and then samples from the q(γ) that they imply.

import type { Steps } from '../../data/steps.js'
import { SubsetFactor } from '../../kernels/subset-factor.js'
import { RESULTS, type SubsetSweep } from '../../kernels/subset-sweep.js'
import { drawInverseGaussian } from '../../numeric/augmentation.js'
import { addScaled } from '../../numeric/dense.js'
import { log } from '../../numeric/elementary.js'
import { Stream, streamKey } from '../../numeric/random.js'
import { sum } from '../../numeric/vectors.js'
import { type Chain, readChainState, runChain } from '../../run/chain.js'
import type { Sampler } from '../../run/fit.js'
import type { Context, Task } from '../../run/task.js'
import { type Draw, drawLevel, type Outcome, packDraws, sdsFrom } from './outcome.js'
import type { SelectionProblem } from './problem.js'
import {
  addMoments,
  applyFactors,
  emptyMoments,
  lambdaOf,
  PURPOSES,
  priorFactors,
  scaleMoments,
  scalesFrom,
  subsetJob,
} from './subsets.js'

/** A draw's row holds σ², the level, and where its members end in `columns` and `values`. */
const WIDTH = 3

const SWEEPS_PER_ITERATION = 20
const ITERATIONS_PER_WINDOW = 5
/** The factors have settled when two windows' averages differ by less than this share. */
const SETTLED = 0.1

function startingState(problem: SelectionProblem) {
  const columnCount = problem.cross.length
  const factors = priorFactors(problem)
  return {
    sweep: 0,
    draws: new Float64Array(0) as Float64Array,
    columns: new Uint32Array(0),
    values: new Float64Array(0),
    included: new Uint8Array(columnCount).fill(1, 0, problem.forcedCount),
    /** For the exact sampler, `scales` holds each τ². */
    ...factors,
    // Sums over the present iteration, or over the kept draws.
    inclusion: new Float64Array(columnCount),
    ...emptyMoments(columnCount),
    // The factors' averages over this window of iterations and the last: the scales, then the size.
    window: new Float64Array(columnCount + 1),
    lastWindow: new Float64Array(columnCount + 1),
    settled: 0,
  }
}

export type SelectionState = ReturnType<typeof startingState>

class SelectionChain implements Chain {
  readonly #problem: SelectionProblem
  readonly #state: SelectionState
  readonly #chain: number
  readonly #context: Context
  readonly #job: SubsetSweep
  /** A view of the factor that the last sweep left. */
  readonly #factor: SubsetFactor

  constructor(problem: SelectionProblem, state: SelectionState, chain: number, context: Context) {
    this.#problem = problem
    this.#state = state
    this.#chain = chain
    this.#context = context
    this.#job = subsetJob(problem, state.included)
    this.#factor = new SubsetFactor(this.#job, this.#job)
    if (problem.settings.method === 'structured') applyFactors(this.#job, problem, state)
  }

  *advance(): Steps {
    const { method, warmup } = this.#problem.settings
    const job = this.#job
    const { scales, sweep } = this.#state
    const drawsScales = method === 'mcmc' && job.ridge.length > 0
    for (let column = 0; drawsScales && column < scales.length; column++)
      job.ridge[column] = 1 / scales[column]
    job.key = this.#key(sweep, PURPOSES.subsets)
    this.#context.kernels.subsetSweep(job, 0, 1)
    yield
    if (drawsScales) this.#drawScales()
    if (method === 'structured' && sweep < warmup) this.#fitFactors()
  }

  record(row: Float64Array, draw: number): void {
    const state = this.#state
    const { results, members, coefficients } = this.#job
    const start = draw === 0 ? 0 : state.draws[draw * WIDTH - 1]
    const size = results[RESULTS.size]
    if (start + size > state.columns.length) {
      const { columns, values } = state
      state.columns = new Uint32Array(2 * (start + size))
      state.values = new Float64Array(2 * (start + size))
      state.columns.set(columns)
      state.values.set(values)
    }
    for (let i = 0; i < size; i++) {
      state.columns[start + i] = members[i]
      state.values[start + i] = coefficients[members[i]]
    }
    const sigma2 = results[RESULTS.sigma2]
    const level = drawLevel(
      new Stream(this.#key(draw, PURPOSES.intercept)),
      sigma2,
      this.#problem.response.length,
    )
    row.set([sigma2, level, start + size])
    this.#addToSums()
  }

  #key(sweep: number, purpose: number) {
    return streamKey(this.#problem.settings.seed, this.#chain, sweep, purpose)
  }

  #addToSums(): void {
    const { results, probabilities } = this.#job
    this.#factor.size = results[RESULTS.size]
    addMoments(this.#state, this.#job, this.#factor, results[RESULTS.residual], 1)
    addScaled(this.#state.inclusion, 1, probabilities, 0, probabilities.length)
  }

  #drawScales(): void {
    const { scales, included, sweep } = this.#state
    const { coefficients, results } = this.#job
    const stream = new Stream(this.#key(sweep, PURPOSES.scales))
    const lambda = lambdaOf(this.#problem)
    const sigma = Math.sqrt(results[RESULTS.sigma2])
    for (let column = 0; column < scales.length; column++) {
      const size = (lambda * Math.abs(coefficients[column])) / sigma
      const scaled = included[column]
        ? 1 / drawInverseGaussian(stream, size)
        : -2 * log(stream.uniform())
      scales[column] = scaled / (lambda * lambda)
    }
  }

  #fitFactors(): void {
    const state = this.#state
    const { forcedCount, settings } = this.#problem
    const iteration = (state.sweep + 1) / SWEEPS_PER_ITERATION
    this.#addToSums()
    if (Number.isInteger(iteration)) {
      state.scales.set(scalesFrom(state, SWEEPS_PER_ITERATION, this.#job.ridge))
      state.expectedSize = sum(state.inclusion.subarray(forcedCount)) / SWEEPS_PER_ITERATION
      addScaled(state.window, 1 / ITERATIONS_PER_WINDOW, state.scales, 0, state.scales.length)
      state.window[state.scales.length] += state.expectedSize / ITERATIONS_PER_WINDOW
      if (iteration % ITERATIONS_PER_WINDOW === 0) this.#closeWindow()
      applyFactors(this.#job, this.#problem, state)
    }
    if (state.settled) state.sweep = settings.warmup - 1
    if (Number.isInteger(iteration) || state.sweep === settings.warmup - 1) {
      scaleMoments(state, 0)
      state.inclusion.fill(0)
    }
  }

  /** Once two windows agree, their mean is the answer and the warm-up ends early. */
  #closeWindow(): void {
    const state = this.#state
    const { window, lastWindow, inclusion, scales } = state
    const change = (at: number, floor: number) =>
      Math.abs(window[at] - lastWindow[at]) / Math.max(window[at], lastWindow[at], floor)
    // Scales count by their columns' inclusion, and on the root's scale, where they act.
    const ofScales =
      sum(inclusion.map((weight, column) => (weight * change(column, 0)) / 2)) /
      Math.max(sum(inclusion), SWEEPS_PER_ITERATION)
    if (lastWindow[0] > 0 && Math.max(ofScales, change(scales.length, 1)) < SETTLED) {
      const both = window.map((value, at) => (value + lastWindow[at]) / 2)
      scales.set(both.subarray(0, scales.length))
      state.expectedSize = both[scales.length]
      state.settled = 1
    }
    lastWindow.set(window)
    window.fill(0)
  }
}

export const selectionSampler: Sampler<SelectionProblem, SelectionState> = {
  name: 'sparse-regression/sample',
  *readState(saved, problem, inspection) {
    const state = yield* readChainState(
      saved,
      startingState(problem),
      problem.settings,
      WIDTH,
      inspection,
      ['columns', 'values'],
    )
    yield* inspection.values(
      state.columns,
      'columns',
      state.values.length,
      0,
      problem.cross.length - 1,
    )
    inspection.require(
      state.scales.every((scale) => scale > 0),
      'scales',
    )
    const isEnd = (value: number) =>
      Number.isInteger(value) && value >= 0 && value <= state.columns.length
    inspection.require(
      state.draws.every((value, at) => at % WIDTH < WIDTH - 1 || isEnd(value)),
      'draws',
    )
    return state
  },
  run({ problem, chain, resumed }, context) {
    const state = resumed ?? startingState(problem)
    return runChain(
      context,
      problem.settings,
      WIDTH,
      state,
      new SelectionChain(problem, state, chain, context),
    )
  },
}

export const sampledOutcomeTask: Task<SelectionState[], Outcome> = {
  name: 'sparse-regression/sampled-outcome',
  *run(states) {
    const draws: Draw[] = []
    for (const { draws: rows, columns, values } of states) {
      for (let at = 0; at < rows.length; at += WIDTH) {
        const [sigma2, level, end] = rows.subarray(at, at + WIDTH)
        const start = at === 0 ? 0 : rows[at - 1]
        draws.push({
          members: columns.subarray(start, end),
          values: values.subarray(start, end),
          sigma2,
          level,
        })
      }
      yield
    }
    const averaged = (name: 'inclusion' | 'first' | 'second') =>
      states[0][name].map(
        (_, column) => sum(states.map((state) => state[name][column])) / draws.length,
      )
    const means = averaged('first')
    return {
      inclusion: averaged('inclusion'),
      means,
      sds: sdsFrom(means, averaged('second')),
      bound: new Float64Array(0),
      bestModels: [],
      draws: packDraws(draws),
    }
  },
}
