// Collapsed Gibbs sampling of a hidden Markov model's states, over blocks of the text.

import { padded } from '../numeric/lanes.js'
import { Stream } from '../numeric/random.js'
import { drawState, type HiddenStates } from './automaton-sweep.js'
import { LaneDraw } from './lane-draw.js'
import { BLOCK } from './restaurants.js'

export interface HmmSweep extends HiddenStates {
  /** Symbols × states. */
  emissions: Uint32Array
  /** Sources × targets. The end of a sequence is not a transition. */
  transitions: Uint32Array
}

export function hmmSweep(job: HmmSweep, from: number, to: number): void {
  const { text, states, stateCount, beta, visits, emissions, transitions } = job
  const size = stateCount + 1
  const masses = new Float32Array(stateCount)
  const emitting = new Float64Array(size)
  const moving = new Float64Array(size)
  const draw = new LaneDraw(padded(stateCount))
  const rescale = (state: number) => {
    emitting[state] = 1 / (visits[state] + job.alphabetSize * beta)
    moving[state] = 1 / (visits[state] - emissions[state] + stateCount * beta)
  }
  const count = (at: number, change: number) => {
    const state = states[at]
    visits[state] += change
    emissions[text[at] * size + state] += change
    transitions[states[at - 1] * size + state] += change
    if (text[at] !== 0) transitions[state * size + states[at + 1]] += change
    rescale(state)
  }
  for (let state = 1; state < size; state++) rescale(state)

  for (let block = from; block < to; block++) {
    const stream = new Stream(job.key, block)
    const end = Math.min((block + 1) * BLOCK, text.length)
    for (let at = Math.max(block * BLOCK, 1); at < end; at++) {
      if (text[at - 1] === 0) continue
      const symbol = text[at]
      const previous = states[at - 1]
      const next = states[at + 1]
      count(at, -1)
      for (let k = 1; k < size; k++) {
        const repeats = k === previous && k === next ? 1 : 0
        const arriving = transitions[previous * size + k] + beta + repeats
        const leaving = symbol === 0 ? 1 : (transitions[k * size + next] + beta) * moving[k]
        masses[k - 1] = (emissions[symbol * size + k] + beta) * emitting[k] * arriving * leaving
      }
      states[at] = drawState(draw, masses, stream, states[at])
      count(at, 1)
    }
  }
}
