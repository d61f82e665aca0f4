// The greedy methods as a sampler of one step, so that a checkpoint keeps their result.

import type { Steps } from '../../data/steps.js'
import type { Sampler } from '../../run/fit.js'
import type { Inspection } from '../../store/inspection.js'
import { type Automata, type AutomatonProblem, automataSchema, checkEdges } from './edges.js'
import { growGrams, LONGEST_GRAM } from './grams.js'
import { mergeStates } from './merging.js'
import { type AutomatonMethod, familyOf, MOST_HIDDEN_STATES } from './settings.js'

export function* checkAutomata(
  { stateCount, draws, contexts }: Automata,
  method: AutomatonMethod,
  alphabetSize: number,
  inspection: Inspection,
): Steps {
  inspection.require(draws.length > 0, 'draws')
  for (const edges of draws) yield* checkEdges(edges, { stateCount, alphabetSize }, inspection)
  inspection.require((contexts !== undefined) === method.endsWith('grams'), 'contexts')
  if (!contexts) {
    const most = familyOf(method) === 'greedy' ? draws[0].counts.length : MOST_HIDDEN_STATES
    return inspection.require(stateCount >= 1 && stateCount <= most, 'stateCount')
  }
  const { parents, symbols } = contexts
  yield* inspection.values(symbols, 'contexts', stateCount + 1, 0, alphabetSize - 1)
  inspection.require(parents.length === stateCount + 1, 'contexts')
  const depths = new Uint8Array(parents.length)
  for (let state = 1; state <= stateCount; state++) {
    depths[state] = depths[parents[state]] + 1
    inspection.require(parents[state] < state && depths[state] <= LONGEST_GRAM, 'contexts')
  }
}

export const greedySampler: Sampler<AutomatonProblem, Automata> = {
  name: 'automaton/greedy',

  *run({ problem, resumed }, context) {
    const search = problem.settings.method === 'state-merging' ? mergeStates : growGrams
    return resumed ?? (yield* search(context, problem))
  },

  *readState(saved, { settings, alphabetSize }, inspection) {
    const automata = inspection.parse(automataSchema, saved)
    yield* checkAutomata(automata, settings.method, alphabetSize, inspection)
    return automata
  },
}
