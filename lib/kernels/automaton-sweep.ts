// Collapsed Gibbs sampling of an automaton's hidden states, over blocks of the text.
//
// Position t emits text[t] from states[t]. State 0 comes after each end, and nowhere else.

import { padded } from '../numeric/lanes.js'
import { Stream, type StreamKey } from '../numeric/random.js'
import { LaneDraw } from './lane-draw.js'
import { BLOCK } from './restaurants.js'

const f32 = Math.fround

export interface HiddenStates {
  text: Uint32Array
  /** One longer than the text. */
  states: Uint16Array
  /** Without state 0. */
  stateCount: number
  alphabetSize: number
  beta: number
  /** How many symbols each state has emitted. */
  visits: Uint32Array
  key: StreamKey
}

export interface AutomatonSweep extends HiddenStates {
  /** The prior weight of an edge that ends a sequence. */
  endPrior: number
  /** The prior weight of all of a state's edges. */
  rowPriors: Float64Array
  /** Symbols × sources × targets. */
  counts: Uint32Array
  /**
   * Counts plus priors, or 0 for an absent edge: by symbol and source, and by symbol and target.
   * A row is padded, and state k is at k − 1.
   */
  outgoing: Float32Array
  incoming: Float32Array
}

/** Draws a state in proportion to the masses. Rounding never lands on one that has none. */
export function drawState(draw: LaneDraw, masses: Float32Array, stream: Stream, old: number) {
  const total = draw.add(masses, 0, masses.length)
  const index = draw.pick(f32(stream.uniformFloat() * total))
  return masses[index] > 0 ? index + 1 : old
}

export function automatonSweep(job: AutomatonSweep, from: number, to: number): void {
  const { text, states, stateCount, visits, rowPriors, counts, outgoing, incoming } = job
  const size = stateCount + 1
  const stride = padded(stateCount)
  const masses = new Float32Array(stateCount)
  const inverses = new Float32Array(stateCount)
  const draw = new LaneDraw(stride)
  const visit = (state: number, change: number) => {
    visits[state] += change
    const total = visits[state] + rowPriors[state]
    inverses[state - 1] = total > 0 ? 1 / total : 0
  }
  const count = (source: number, symbol: number, target: number, change: number) => {
    const edge = (symbol * size + source) * size + target
    counts[edge] += change
    const weight = counts[edge] + (symbol === 0 ? job.endPrior : job.beta)
    if (target > 0) outgoing[(symbol * size + source) * stride + target - 1] = weight
    if (source > 0) incoming[(symbol * size + target) * stride + source - 1] = weight
  }
  for (let state = 1; state < size; state++) visit(state, 0)

  for (let block = from; block < to; block++) {
    const stream = new Stream(job.key, block)
    const end = Math.min((block + 1) * BLOCK, text.length)
    for (let at = Math.max(block * BLOCK, 1); at < end; at++) {
      const entry = text[at - 1]
      if (entry === 0) continue
      const exit = text[at]
      const previous = states[at - 1]
      const next = states[at + 1]
      count(previous, entry, states[at], -1)
      count(states[at], exit, next, -1)
      visit(states[at], -1)
      const arriving = (entry * size + previous) * stride
      const leaving = (exit * size + next) * stride
      for (let k = 0; k < stateCount; k++) {
        masses[k] = f32(incoming[leaving + k] * inverses[k]) * outgoing[arriving + k]
      }
      // Here both steps would use one edge.
      if (entry === exit && previous === next && next > 0) {
        masses[next - 1] += f32(incoming[leaving + next - 1] * inverses[next - 1])
      }
      states[at] = drawState(draw, masses, stream, states[at])
      count(previous, entry, states[at], 1)
      count(states[at], exit, next, 1)
      visit(states[at], 1)
    }
  }
}
