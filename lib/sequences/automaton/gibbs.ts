// A chain of any of the three collapsed samplers.

import * as v from 'valibot'
import { allocate } from '../../data/memory.js'
import { Stream, streamKey } from '../../numeric/random.js'
import { wholeNumber } from '../../options.js'
import { runChain } from '../../run/chain.js'
import type { Sampler } from '../../run/fit.js'
import { float64s, uint8s, uint16s } from '../../store/inspection.js'
import { type AutomatonProblem, checkEdges, edgeCountsSchema, PURPOSES } from './edges.js'
import { automatonChain, edgeTableLength, hmmChain } from './hidden-chains.js'
import { isPossible } from './sparse-graph.js'

const stateSchema = v.object({
  sweep: wholeNumber(0),
  states: uint16s,
  /** Which edges exist. Empty unless the graph is sampled. */
  present: uint8s,
  /** The log joint probability of each kept draw. */
  draws: float64s,
  kept: v.array(edgeCountsSchema),
})

export type GibbsState = v.InferOutput<typeof stateSchema>

const graphLength = (problem: AutomatonProblem) =>
  problem.settings.method === 'sparse-graph' ? edgeTableLength(problem) : 0

function freshState(problem: AutomatonProblem, chain: number): GibbsState {
  const { text, stateCount, settings } = problem
  const stream = new Stream(streamKey(settings.seed, chain, 0, PURPOSES.start))
  const states = allocate(Uint16Array, text.length + 1)
  for (let at = 1; at < text.length; at++) {
    if (text[at - 1] !== 0) states[at] = 1 + stream.below(stateCount)
  }
  const present = allocate(Uint8Array, graphLength(problem))
  for (let edge = 0; edge < present.length; edge++)
    present[edge] = Number(isPossible(edge, stateCount))
  return { sweep: 0, states, present, draws: new Float64Array(0), kept: [] }
}

export const gibbsSampler: Sampler<AutomatonProblem, GibbsState> = {
  name: 'automaton/gibbs',

  *run({ problem, chain, resumed }, context) {
    const { method, seed } = problem.settings
    const state = resumed ?? freshState(problem, chain)
    const hidden =
      method === 'hmm'
        ? hmmChain(context, problem, state.states)
        : automatonChain(
            context,
            problem,
            state.states,
            method === 'collapsed' ? undefined : state.present,
          )
    return yield* runChain(context, problem.settings, 1, state, {
      advance: () =>
        hidden.sweep((purpose) => streamKey(seed, chain, state.sweep, PURPOSES[purpose])),
      record(row) {
        const edges = hidden.edges()
        state.kept.push(edges)
        row[0] = hidden.logJoint(edges)
      },
    })
  },

  *readState(saved, problem, inspection) {
    const { text, stateCount, settings } = problem
    const state = inspection.parse(stateSchema, saved)
    const { states, present, draws, kept } = state
    const keptCount = Math.max(0, Math.floor((state.sweep - settings.warmup) / settings.thin))
    inspection.require(kept.length === keptCount, 'kept')
    inspection.require(keptCount <= draws.length && draws.length <= settings.draws, 'draws')
    for (const edges of kept) yield* checkEdges(edges, problem, inspection)
    yield* inspection.values(states, 'states', text.length + 1, 0, stateCount)
    inspection.require(
      states.every((found, at) => found > 0 === text[at - 1] > 0),
      'states',
    )
    yield* inspection.values(present, 'present', graphLength(problem), 0, 1)
    inspection.require(
      present.every((exists, edge) => !exists || isPossible(edge, stateCount)),
      'present',
    )
    const size = stateCount + 1
    const exists = (symbol: number, at: number) =>
      at === 0 || present[(symbol * size + states[at]) * size + states[at + 1]] !== 0
    inspection.require(text.every(exists), 'present')
    return state
  },
}
