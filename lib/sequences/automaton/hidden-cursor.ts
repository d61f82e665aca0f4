// Reading with hidden states: the forward algorithm over several machines, and Viterbi's over one.

import { allocate } from '../../data/memory.js'
import { log } from '../../numeric/elementary.js'
import { sum } from '../../numeric/vectors.js'
import { END } from '../alphabet.js'
import type { Cursor } from '../cursor.js'
import type { Shape } from './edges.js'
import type { Machine } from './machines.js'

/** Averages the machines' probabilities of whole sequences. Their states are not comparable. */
export class HiddenCursor implements Cursor {
  readonly #machines: Machine[]
  readonly #alphabetSize: number
  /** The chance of each machine and state, given the sequence so far. */
  #here: Float64Array[]
  #next: Float64Array[]

  constructor(machines: Machine[], { stateCount, alphabetSize }: Shape) {
    this.#machines = machines
    this.#alphabetSize = alphabetSize
    this.#here = machines.map(() => new Float64Array(stateCount + 1))
    this.#next = machines.map(() => new Float64Array(stateCount + 1))
    this.#restart()
  }

  take(code: number): number {
    const [here, next] = [this.#here, this.#next]
    let total = 0
    for (let at = 0; at < here.length; at++) {
      this.#machines[at].step(here[at], code, next[at])
      total += sum(next[at])
    }
    const scale = 1 / total
    for (const chances of next) {
      // Numbers below the normal range would be very slow.
      for (let state = 0; state < chances.length; state++) {
        chances[state] = chances[state] > 1e-200 ? chances[state] * scale : 0
      }
    }
    this.#here = next
    this.#next = here
    if (code === END) this.#restart()
    return log(total)
  }

  skip(code: number): void {
    this.take(code)
  }

  distribution(): Float64Array {
    const probabilities = new Float64Array(this.#alphabetSize)
    for (const [at, machine] of this.#machines.entries())
      machine.addEmissions(this.#here[at], probabilities)
    return probabilities
  }

  #restart(): void {
    for (const chances of this.#here) chances.fill(0)[0] = 1 / this.#here.length
  }
}

/** The most probable state before each symbol and before the end. */
export function likeliestPath(machine: Machine, stateCount: number, codes: number[]): number[] {
  const size = stateCount + 1
  const origins = allocate(Uint16Array, (codes.length + 1) * size)
  const [only, reached] = [new Float64Array(size), new Float64Array(size)]
  let best = Float64Array.from({ length: size }, (_, state) => (state === 0 ? 1 : 0))
  for (const [at, code] of [...codes, END].entries()) {
    const next = new Float64Array(size)
    for (let source = 0; source < size; source++) {
      if (best[source] === 0) continue
      only.fill(0)[source] = best[source]
      machine.step(only, code, reached)
      for (let target = 0; target < size; target++) {
        if (reached[target] <= next[target]) continue
        next[target] = reached[target]
        origins[at * size + target] = source
      }
    }
    const total = sum(next)
    best = next.map((chance) => chance / total)
  }
  const path = new Array<number>(codes.length + 1)
  for (let at = codes.length, state = 0; at >= 0; at--) {
    state = origins[at * size + state]
    path[at] = state
  }
  return path
}
