// CVB0 and GCVB0 (Shibata and Yoshinaka 2014): a belief about each hidden state, in place of a draw.

import * as v from 'valibot'
import { allocate, MOST_ITEMS } from '../../data/memory.js'
import { inSlices, type Steps } from '../../data/steps.js'
import { COUNTING, DIFFERENTIATING, UPDATING } from '../../kernels/state-beliefs.js'
import { dot } from '../../numeric/dense.js'
import { descend, type Evaluation } from '../../numeric/lbfgs.js'
import { Stream, streamKey } from '../../numeric/random.js'
import { digamma } from '../../numeric/special.js'
import { wholeNumber } from '../../options.js'
import type { Sampler } from '../../run/fit.js'
import type { Context } from '../../run/task.js'
import { float64s } from '../../store/inspection.js'
import {
  type AutomatonProblem,
  checkEdges,
  edgeCountsSchema,
  listEdges,
  logJoint,
  PURPOSES,
} from './edges.js'
import { edgeTableLength } from './hidden-chains.js'

/** CVB0 has settled once a pass moves a belief by this much on average. */
const SETTLED_MOVEMENT = 1e-4
/** GCVB0 has settled once a step lowers its objective by this share. */
const SETTLED_DECREASE = 2.2e-9
/** Rounding builds up in counts that are only ever adjusted. */
const PASSES_BETWEEN_RECOUNTS = 20
const NEGLIGIBLE_COUNT = 1e-6

const stateSchema = v.object({
  iteration: wholeNumber(0),
  hasSettled: v.boolean(),
  /** CVB0's beliefs, or the square roots of GCVB0's before they are normalised. */
  point: float64s,
  moves: v.array(float64s),
  bends: v.array(float64s),
  /** The expected counts, which CVB0 carries from pass to pass. */
  edges: float64s,
  visits: float64s,
  /** The automaton, once the run is over. */
  kept: v.array(edgeCountsSchema),
})

export type VariationalState = v.InferOutput<typeof stateSchema>

const cellCount = ({ text, stateCount }: AutomatonProblem) => (text.length + 1) * (stateCount + 1)

function* freshState(problem: AutomatonProblem, chain: number): Steps<VariationalState> {
  const { text, stateCount, settings } = problem
  const size = stateCount + 1
  const stream = new Stream(streamKey(settings.seed, chain, 0, PURPOSES.start))
  const point = allocate(Float64Array, cellCount(problem))
  // Uniform beliefs would never move.
  const scatter = (from: number, to: number) => {
    for (let at = from; at < to; at++) {
      if (!(text[at - 1] > 0)) point[at * size] = 1
      else for (let k = 1; k < size; k++) point[at * size + k] = stream.uniform()
    }
  }
  yield* inSlices(text.length + 1, scatter, 1 << 12)
  if (settings.method === 'cvb0') yield* squareAndNormalise(point, size, point)
  const [edges, visits] = [allocate(Float64Array, edgeTableLength(problem)), new Float64Array(size)]
  return { iteration: 0, hasSettled: false, point, moves: [], bends: [], edges, visits, kept: [] }
}

function squareAndNormalise(roots: Float64Array, size: number, beliefs: Float64Array): Steps {
  const convert = (from: number, to: number) => {
    for (let row = from * size; row < to * size; row += size) {
      const total = dot(roots, row, roots, row, size)
      for (let at = row; at < row + size; at++) beliefs[at] = (roots[at] * roots[at]) / total
    }
  }
  return inSlices(roots.length / size, convert, 1 << 12)
}

type Counts = Pick<VariationalState, 'edges' | 'visits'>

/** Runs one stage of the kernel over the whole text, and gives its sum. */
function* runStage(
  context: Context,
  { text, stateCount, alphabetSize, beta }: AutomatonProblem,
  stage: number,
  { edges, visits }: Counts,
  beliefs: Float64Array,
  gradient: Float64Array = new Float64Array(0),
): Steps<number> {
  if (stage === COUNTING) for (const counts of [edges, visits]) counts.fill(0)
  const total = new Float64Array(1)
  const job = {
    stage,
    text,
    stateCount,
    alphabetSize,
    beta,
    beliefs,
    edges,
    visits,
    gradient,
    total,
  }
  yield* context.ranges(`beliefs ${stage}`, text.length, (from, to) =>
    context.kernels.stateBeliefs(job, from, to),
  )
  return total[0]
}

/** GCVB0's objective: Σ q log q, less the log joint probability at the expected counts. */
export function objectiveOf(context: Context, problem: AutomatonProblem, counts: Counts) {
  const { stateCount, alphabetSize, beta } = problem
  const { edges, visits } = counts
  const size = stateCount + 1
  const beliefs = allocate(Float64Array, cellCount(problem))
  const slopes = { edges: allocate(Float64Array, edges.length), visits }
  return function* (roots: Float64Array): Steps<Evaluation> {
    yield* squareAndNormalise(roots, size, beliefs)
    yield* runStage(context, problem, COUNTING, counts, beliefs)
    const ofVisits = visits.map((count) => digamma(count + stateCount * alphabetSize * beta))
    const findSlopes = (from: number, to: number) => {
      for (let edge = from; edge < to; edge++) {
        const prior = edge < size * size ? stateCount * beta : beta
        slopes.edges[edge] = ofVisits[Math.floor(edge / size) % size] - digamma(edges[edge] + prior)
      }
    }
    yield* inSlices(edges.length, findSlopes, 1 << 14)
    const gradient = allocate(Float64Array, roots.length)
    const negativeEntropy = yield* runStage(
      context,
      problem,
      DIFFERENTIATING,
      slopes,
      beliefs,
      gradient,
    )
    const throughRoots = (from: number, to: number) => {
      for (let row = from * size; row < to * size; row += size) {
        const mean = dot(beliefs, row, gradient, row, size)
        const scale = 2 / dot(roots, row, roots, row, size)
        for (let at = row; at < row + size; at++)
          gradient[at] = scale * roots[at] * (gradient[at] - mean)
      }
    }
    yield* inSlices(roots.length / size, throughRoots, 1 << 12)
    const used = listEdges(edges, stateCount, (edge) => edges[edge] > 0)
    return { value: negativeEntropy - logJoint(used, problem), gradient }
  }
}

function* cvb0Pass(context: Context, problem: AutomatonProblem, state: VariationalState): Steps {
  if (state.iteration % PASSES_BETWEEN_RECOUNTS === 0) {
    yield* runStage(context, problem, COUNTING, state, state.point)
  }
  const movement = yield* runStage(context, problem, UPDATING, state, state.point)
  state.hasSettled = movement < SETTLED_MOVEMENT * problem.text.length
}

function gcvb0Stepper(context: Context, problem: AutomatonProblem, state: VariationalState) {
  const evaluate = objectiveOf(context, problem, state)
  let here: Evaluation | undefined
  return function* (): Steps {
    here ??= yield* evaluate(state.point)
    const there = yield* descend(state, here, evaluate)
    state.hasSettled = !there || here.value - there.value <= SETTLED_DECREASE * Math.abs(here.value)
    // A failed search leaves the counts of a point that was not taken.
    here = there ?? (yield* evaluate(state.point))
  }
}

export const variationalSampler: Sampler<AutomatonProblem, VariationalState> = {
  name: 'automaton/variational',

  *run({ problem, chain, resumed }, context) {
    const { method, iterations } = problem.settings
    const state = resumed ?? (yield* freshState(problem, chain))
    const advance =
      method === 'cvb0'
        ? () => cvb0Pass(context, problem, state)
        : gcvb0Stepper(context, problem, state)
    function* step(): Steps {
      yield* advance()
      state.iteration++
    }
    while (!state.hasSettled && state.iteration < iterations) {
      context.keep({ ...state })
      context.progress('iterations', state.iteration, iterations)
      yield
      yield* context.atomically(step())
    }
    context.progress('iterations', iterations, iterations)
    const { edges } = state
    const kept = [listEdges(edges, problem.stateCount, (edge) => edges[edge] > NEGLIGIBLE_COUNT)]
    return { ...state, moves: [], bends: [], kept }
  },

  *readState(saved, problem, inspection) {
    const state = inspection.parse(stateSchema, saved)
    const most = Number.MAX_VALUE
    inspection.require(state.moves.length === state.bends.length, 'moves')
    for (const cells of [state.point, ...state.moves, ...state.bends]) {
      yield* inspection.values(cells, 'point', cellCount(problem), -most, most)
    }
    yield* inspection.values(state.edges, 'edges', edgeTableLength(problem), -1, MOST_ITEMS)
    yield* inspection.values(state.visits, 'visits', problem.stateCount + 1, -1, MOST_ITEMS)
    for (const edges of state.kept) yield* checkEdges(edges, problem, inspection)
    return state
  },
}
