// Sums over every subset: once under the g-prior, which is exact, or at each iteration of
// structured variational inference.

import type { Steps } from '../../data/steps.js'
import type { SubsetSweep } from '../../kernels/subset-sweep.js'
import { solveUpper } from '../../numeric/dense.js'
import { exp, log } from '../../numeric/elementary.js'
import { Stream, streamKey } from '../../numeric/random.js'
import { drawGamma, drawNormal, shuffle } from '../../numeric/variates.js'
import { sum } from '../../numeric/vectors.js'
import { readStateLike } from '../../run/chain.js'
import type { Sampler } from '../../run/fit.js'
import type { Task } from '../../run/task.js'
import { blockCountOf, GrayCodeWalk } from './gray-code.js'
import { type Draw, drawLevel, type Outcome, packDraws, sdsFrom } from './outcome.js'
import type { SelectionProblem } from './problem.js'
import {
  addMoments,
  applyFactors,
  emptyMoments,
  factorsBound,
  hasLevelled,
  PURPOSES,
  priorFactors,
  scaleMoments,
  scalesFrom,
  shareFactor,
  subsetJob,
} from './subsets.js'

const KEPT_MODELS = 100
/** A log weight below any real one, which a file can still hold. */
const NOTHING = -1e300
/** A subset with less than this share of the best weight so far cannot change a sum. */
const NEGLIGIBLE = 1e-24

function emptyTally({ cross, forcedCount }: SelectionProblem) {
  return {
    /** How many blocks of subsets are counted. */
    block: 0,
    /** The largest log weight so far. Every sum is in units of that weight. */
    reference: NOTHING,
    weight: 0,
    ...emptyMoments(cross.length),
    /** The log of the weight up to the end of each block. */
    logCumulative: new Float64Array(blockCountOf(cross.length - forcedCount)),
    bestBits: new Uint32Array(KEPT_MODELS),
    bestLogWeights: new Float64Array(KEPT_MODELS).fill(NOTHING),
  }
}

function startingState(problem: SelectionProblem) {
  return {
    ...emptyTally(problem),
    ...priorFactors(problem),
    bound: new Float64Array(0) as Float64Array,
    finished: 0,
  }
}

export type EnumerationState = ReturnType<typeof startingState>

function jobFor(problem: SelectionProblem, state: EnumerationState): SubsetSweep {
  const job = subsetJob(problem, new Uint8Array(problem.cross.length))
  if (problem.settings.method === 'structured') applyFactors(job, problem, state)
  return job
}

function countBlock(state: EnumerationState, job: SubsetSweep, walk: GrayCodeWalk): void {
  const { bestBits, bestLogWeights } = state
  walk.visit(state.block, (bits, logWeight) => {
    if (logWeight > state.reference) {
      const factor = exp(state.reference - logWeight)
      scaleMoments(state, factor)
      state.weight *= factor
      state.reference = logWeight
    }
    const weight = exp(logWeight - state.reference)
    state.weight += weight
    if (weight > NEGLIGIBLE) addMoments(state, job, walk.factor, walk.residual, weight)
    if (logWeight <= bestLogWeights[KEPT_MODELS - 1]) return
    const rank = bestLogWeights.findIndex((other) => other < logWeight)
    bestBits.copyWithin(rank + 1, rank)[rank] = bits
    bestLogWeights.copyWithin(rank + 1, rank)[rank] = logWeight
  })
  state.logCumulative[state.block++] = state.reference + log(state.weight)
}

/** Ends a pass. Unless it is the last, the next starts from the factors that it implies. */
function finishPass(
  problem: SelectionProblem,
  state: EnumerationState,
  { ridge }: SubsetSweep,
): EnumerationState {
  const { method, iterations } = problem.settings
  if (method === 'enumerate') return { ...state, finished: 1 }
  const { expectedSize, weight } = state
  const cost = 0.5 * sum(ridge.map(log)) + shareFactor(problem, expectedSize).logOdds * expectedSize
  const bound = Float64Array.from([
    ...state.bound,
    state.reference + log(weight) - cost + factorsBound(problem, state),
  ])
  if (hasLevelled(bound) || bound.length >= iterations) return { ...state, bound, finished: 1 }
  return {
    ...emptyTally(problem),
    scales: scalesFrom(state, weight, ridge),
    expectedSize: sum(state.present.subarray(problem.forcedCount)) / weight,
    bound,
    finished: 0,
  }
}

export const enumerationSampler: Sampler<SelectionProblem, EnumerationState> = {
  name: 'sparse-regression/enumerate',
  *readState(saved, problem, inspection) {
    const state = yield* readStateLike(saved, startingState(problem), inspection, ['bound'])
    inspection.require(
      Number.isInteger(state.block) &&
        state.block >= 0 &&
        state.block <= state.logCumulative.length,
      'block',
    )
    return state
  },
  *run({ problem, resumed }, context) {
    const { method, iterations } = problem.settings
    let state = resumed ?? startingState(problem)
    while (!state.finished) {
      const job = jobFor(problem, state)
      const walk = new GrayCodeWalk(job)
      while (state.block < state.logCumulative.length) {
        countBlock(state, job, walk)
        context.keep({ ...state })
        if (method === 'enumerate')
          context.progress('enumeration', state.block, state.logCumulative.length)
        else context.progress('iterations', state.bound.length, iterations)
        yield
      }
      state = finishPass(problem, state, job)
    }
    return state
  },
}

function drawGiven(stream: Stream, job: SubsetSweep, { factor, residual }: GrayCodeWalk): Draw {
  const { size, members, whitened, lower, capacity } = factor
  const sigma2 = (0.5 * residual) / drawGamma(stream, 0.5 * job.degrees)
  const values = whitened
    .slice(0, size)
    .map((value) => job.shrink * value + Math.sqrt(job.shrink * sigma2) * drawNormal(stream))
  solveUpper(lower, capacity, size, values)
  return {
    members: members.slice(0, size),
    values,
    sigma2,
    level: drawLevel(stream, sigma2, job.degrees + 1),
  }
}

/** Independent draws, by walking again through only the blocks that some draw falls in. */
function* drawSubsets(problem: SelectionProblem, state: EnumerationState): Steps<Draw[]> {
  const { seed, chains, draws: perChain } = problem.settings
  const stream = new Stream(streamKey(seed, 0, 0, PURPOSES.draws))
  const job = jobFor(problem, state)
  const walk = new GrayCodeWalk(job)
  const logTotal = state.reference + log(state.weight)
  const shares = Float64Array.from({ length: chains * perChain }, () => stream.uniform()).sort()
  const draws: Draw[] = []
  // A draw that rounding leaves over at the very end is made again, from the start.
  for (let block = 0; draws.length < shares.length; block++) {
    if (block === state.logCumulative.length) {
      shares.fill(stream.uniform(), draws.length)
      block = 0
    }
    if (shares[draws.length] > exp(state.logCumulative[block] - logTotal)) continue
    let reached = block === 0 ? 0 : exp(state.logCumulative[block - 1] - logTotal)
    walk.visit(block, (_, logWeight) => {
      reached += exp(logWeight - logTotal)
      while (shares[draws.length] <= reached) draws.push(drawGiven(stream, job, walk))
    })
    yield
  }
  const order = Uint32Array.from(draws.keys())
  shuffle(stream, order)
  return Array.from(order, (at) => draws[at])
}

export const enumeratedOutcomeTask: Task<
  { problem: SelectionProblem; state: EnumerationState },
  Outcome
> = {
  name: 'sparse-regression/enumerated-outcome',
  *run({ problem, state }) {
    const { forcedCount, cross } = problem
    const { weight, reference } = state
    const means = state.first.map((total) => total / weight)
    const bestModels = Array.from(
      state.bestLogWeights.filter((logWeight) => logWeight > NOTHING),
      (logWeight, rank) => ({
        members: [...cross.keys()].filter(
          (column) => column < forcedCount || state.bestBits[rank] & (1 << (column - forcedCount)),
        ),
        probability: exp(logWeight - reference) / weight,
      }),
    )
    return {
      inclusion: state.present.map((total) => Math.min(total / weight, 1)).fill(1, 0, forcedCount),
      means,
      sds: sdsFrom(
        means,
        state.second.map((total) => total / weight),
      ),
      bound: state.bound,
      bestModels,
      draws: packDraws(yield* drawSubsets(problem, state)),
    }
  },
}
