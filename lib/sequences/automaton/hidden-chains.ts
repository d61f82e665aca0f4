// The three collapsed samplers of hidden states: their counts, sweeps and joint probabilities.

import { allocate } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { BLOCK } from '../../kernels/restaurants.js'
import { padded } from '../../numeric/lanes.js'
import type { StreamKey } from '../../numeric/random.js'
import { logGamma } from '../../numeric/special.js'
import type { Context } from '../../run/task.js'
import {
  type AutomatonProblem,
  type EdgeCounts,
  listEdges,
  logJoint,
  logRising,
  totalsBy,
} from './edges.js'
import { drawUnusedEdges, possibleEdgeCount } from './sparse-graph.js'

export interface HiddenChain {
  sweep(keyFor: (purpose: 'sweep' | 'graph') => StreamKey): Steps
  edges(): EdgeCounts
  logJoint(edges: EdgeCounts): number
}

export function edgeTableLength({ stateCount, alphabetSize }: AutomatonProblem): number {
  return alphabetSize * (stateCount + 1) * (stateCount + 1)
}

function countEdges(problem: AutomatonProblem, states: Uint16Array) {
  const { text, stateCount } = problem
  const size = stateCount + 1
  const counts = allocate(Uint32Array, edgeTableLength(problem))
  const visits = new Uint32Array(size)
  for (let at = 1; at < text.length; at++) {
    counts[(text[at] * size + states[at]) * size + states[at + 1]]++
    visits[states[at]]++
  }
  return { counts, visits }
}

/** With `present`, which says what edges exist, the graph is sampled too. */
export function automatonChain(
  context: Context,
  problem: AutomatonProblem,
  states: Uint16Array,
  present?: Uint8Array,
): HiddenChain {
  const { text, stateCount, alphabetSize, beta } = problem
  const [size, stride] = [stateCount + 1, padded(stateCount)]
  const job = {
    ...{ text, states, stateCount, alphabetSize, beta },
    ...countEdges(problem, states),
    endPrior: present ? beta : stateCount * beta,
    rowPriors: new Float64Array(size).fill(stateCount * alphabetSize * beta),
    outgoing: allocate(Float32Array, alphabetSize * size * stride),
    incoming: allocate(Float32Array, alphabetSize * size * stride),
  }
  const { counts, visits, outgoing, incoming } = job
  const degrees = new Uint32Array(size)
  const weigh = (edge: number) => {
    const row = Math.floor(edge / size)
    const [symbol, source, target] = [Math.floor(row / size), row % size, edge % size]
    const weight = present?.[edge] === 0 ? 0 : counts[edge] + (symbol === 0 ? job.endPrior : beta)
    if (target > 0) outgoing[row * stride + target - 1] = weight
    if (source > 0) incoming[(symbol * size + target) * stride + source - 1] = weight
  }
  for (let edge = 0; edge < counts.length; edge++) {
    weigh(edge)
    if (present?.[edge]) degrees[Math.floor(edge / size) % size]++
  }

  return {
    *sweep(keyFor) {
      if (present) job.rowPriors.set(Array.from(degrees, (degree) => degree * beta))
      const keyed = { ...job, key: keyFor('sweep') }
      yield* context.ranges('sweep', Math.ceil(text.length / BLOCK), (from, to) =>
        context.kernels.automatonSweep(keyed, from, to),
      )
      if (present)
        yield* drawUnusedEdges(
          problem,
          { present, degrees, counts, visits },
          keyFor('graph'),
          weigh,
        )
    },
    edges: () => listEdges(counts, stateCount, (edge) => (present ?? counts)[edge] > 0),
    logJoint(edges) {
      if (!present) return logJoint(edges, problem)
      const [used, possible] = [edges.counts.length, possibleEdgeCount(problem)]
      let total = logGamma(used + 1) + logGamma(possible - used + 1) - logGamma(possible + 2)
      for (const count of edges.counts) total += logRising(beta, count)
      for (let state = 0; state < size; state++)
        total -= logRising(degrees[state] * beta, visits[state])
      return total
    },
  }
}

/** Symbols × states, and sources × targets. */
export function hmmCounts(edges: EdgeCounts, stateCount: number, alphabetSize: number) {
  const size = stateCount + 1
  const { symbols, sources, targets } = edges
  const emissions = totalsBy(
    edges,
    alphabetSize * size,
    (edge) => symbols[edge] * size + sources[edge],
  )
  const transitions = totalsBy(edges, size * size, (edge) => sources[edge] * size + targets[edge])
  for (let state = 0; state < size; state++) transitions[state * size] = 0
  return { emissions, transitions, visits: totalsBy(edges, size, (edge) => sources[edge]) }
}

export function hmmChain(
  context: Context,
  problem: AutomatonProblem,
  states: Uint16Array,
): HiddenChain {
  const { text, stateCount, alphabetSize, beta } = problem
  const edges = () => {
    const { counts } = countEdges(problem, states)
    return listEdges(counts, stateCount, (edge) => counts[edge] > 0)
  }
  const first = hmmCounts(edges(), stateCount, alphabetSize)
  const job = {
    ...{ text, states, stateCount, alphabetSize, beta },
    emissions: Uint32Array.from(first.emissions),
    transitions: Uint32Array.from(first.transitions),
    visits: Uint32Array.from(first.visits),
  }
  return {
    sweep(keyFor) {
      const keyed = { ...job, key: keyFor('sweep') }
      return context.ranges('sweep', Math.ceil(text.length / BLOCK), (from, to) =>
        context.kernels.hmmSweep(keyed, from, to),
      )
    },
    edges,
    logJoint() {
      let total = 0
      for (const count of job.emissions) total += logRising(beta, count)
      for (const count of job.transitions) total += logRising(beta, count)
      for (const [state, visits] of job.visits.entries()) {
        total -= logRising(alphabetSize * beta, visits)
        total -= logRising(stateCount * beta, visits - job.emissions[state])
      }
      return total
    },
  }
}
