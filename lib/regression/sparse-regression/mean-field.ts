// Mean-field variational inference for the Laplace slab, with deterministic annealing of q(γ).

import type { Steps } from '../../data/steps.js'
import { dot, factorise } from '../../numeric/dense.js'
import { exp, log } from '../../numeric/elementary.js'
import { Stream, streamKey } from '../../numeric/random.js'
import { drawGamma, drawNormal } from '../../numeric/variates.js'
import { sum } from '../../numeric/vectors.js'
import { readStateLike } from '../../run/chain.js'
import type { Sampler } from '../../run/fit.js'
import type { Task } from '../../run/task.js'
import { CoefficientFactor } from './coefficient-factor.js'
import { type Draw, drawLevel, type Outcome, packDraws, sdsFrom } from './outcome.js'
import type { SelectionProblem } from './problem.js'
import {
  factorsBound,
  hasLevelled,
  lambdaOf,
  PURPOSES,
  priorFactors,
  shareFactor,
} from './subsets.js'

const HOTTEST = 1000

function startingState(problem: SelectionProblem) {
  const { cross, forcedCount, response, total } = problem
  return {
    pass: 0,
    inclusion: new Float64Array(cross.length).fill(0.5).fill(1, 0, forcedCount),
    scales: priorFactors(problem).scales,
    /** E[1/σ²]. */
    precision: (response.length - 1) / total,
    /** After each pass that follows the annealing. */
    bound: new Float64Array(0) as Float64Array,
  }
}

export type MeanFieldState = ReturnType<typeof startingState>

function ridgeOf(problem: SelectionProblem, scales: Float64Array): Float64Array {
  return scales.map((scale) => lambdaOf(problem) / Math.sqrt(scale))
}

function degreesOf({ response, cross }: SelectionProblem): number {
  return response.length - 1 + cross.length
}

function entropy(share: number): number {
  return share > 0 && share < 1 ? -share * log(share) - (1 - share) * log(1 - share) : 0
}

/** Updates q(θ), q(γ), q(τ²), q(σ²) and q(ρ), in that order. */
function* nextState(
  problem: SelectionProblem,
  factor: CoefficientFactor,
  state: MeanFieldState,
): Steps<MeanFieldState> {
  const { pass, precision } = state
  const { annealing } = problem.settings
  const sizeOf = (shares: Float64Array) => sum(shares.subarray(problem.forcedCount))
  const inclusion = state.inclusion.slice()
  const coolness = pass < annealing ? exp(-log(HOTTEST) * (1 - pass / annealing)) : 1
  yield* factor.fit(inclusion, ridgeOf(problem, state.scales), precision)
  yield* factor.updateInclusion(
    inclusion,
    shareFactor(problem, sizeOf(inclusion)).logOdds,
    coolness,
  )
  const scales = factor.squares.map((square) => precision * square)
  const residual =
    factor.expectedResidual(inclusion) +
    dot(ridgeOf(problem, scales), 0, factor.squares, 0, scales.length)
  const value =
    0.5 * (factor.logDeterminant - degreesOf(problem) * log(residual)) +
    sum(inclusion.map(entropy)) +
    factorsBound(problem, { scales, expectedSize: sizeOf(inclusion) })
  const bound = pass < annealing ? state.bound : Float64Array.from([...state.bound, value])
  return { pass: pass + 1, inclusion, scales, precision: degreesOf(problem) / residual, bound }
}

export const meanFieldSampler: Sampler<SelectionProblem, MeanFieldState> = {
  name: 'sparse-regression/mean-field',
  readState: (saved, problem, inspection) =>
    readStateLike(saved, startingState(problem), inspection, ['bound']),
  *run({ problem, resumed }, context) {
    const { iterations, annealing } = problem.settings
    const factor = yield* CoefficientFactor.of(problem)
    let state = resumed ?? startingState(problem)
    while (!hasLevelled(state.bound) && state.bound.length < iterations) {
      context.keep(state)
      if (state.pass < annealing) context.progress('annealing', state.pass, annealing)
      else context.progress('iterations', state.bound.length, iterations)
      state = yield* nextState(problem, factor, state)
    }
    return state
  },
}

function drawOnce(
  stream: Stream,
  problem: SelectionProblem,
  factor: CoefficientFactor,
  state: MeanFieldState,
): Draw {
  const members: number[] = []
  for (let column = 0; column < state.inclusion.length; column++) {
    if (stream.uniform() < state.inclusion[column]) members.push(column)
  }
  const size = members.length
  const lower = new Float64Array(size * size)
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) lower[i * size + j] = factor.covariance(members[i], members[j])
  }
  factorise(lower, size)
  const normals = Float64Array.from(members, () => drawNormal(stream))
  const values = members.map(
    (column, i) => factor.means[column] + dot(lower, i * size, normals, 0, i + 1),
  )
  const shape = 0.5 * degreesOf(problem)
  const sigma2 = shape / state.precision / drawGamma(stream, shape)
  return { members, values, sigma2, level: drawLevel(stream, sigma2, problem.response.length) }
}

export const meanFieldOutcomeTask: Task<
  { problem: SelectionProblem; state: MeanFieldState },
  Outcome
> = {
  name: 'sparse-regression/mean-field-outcome',
  *run({ problem, state }) {
    const { seed, chains, draws: perChain } = problem.settings
    const { inclusion, bound } = state
    const factor = yield* CoefficientFactor.of(problem)
    yield* factor.fit(inclusion, ridgeOf(problem, state.scales), state.precision)
    const stream = new Stream(streamKey(seed, 0, 0, PURPOSES.draws))
    const draws: Draw[] = []
    while (draws.length < chains * perChain) {
      draws.push(drawOnce(stream, problem, factor, state))
      yield
    }
    const means = factor.means.map((mean, column) => inclusion[column] * mean)
    const sds = sdsFrom(
      means,
      factor.squares.map((square, column) => inclusion[column] * square),
    )
    return { inclusion, means, sds, bound, bestModels: [], draws: packDraws(draws) }
  },
}
