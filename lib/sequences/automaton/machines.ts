// The probabilities of an automaton with hidden states, from one draw's counts.

import { type EdgeCounts, type Shape, startsBySymbol, totalsBy } from './edges.js'
import { hmmCounts } from './hidden-chains.js'

export interface Machine {
  /** Writes the chance of emitting the symbol and being in each state, from the chances in `here`. */
  step(here: Float64Array, symbol: number, next: Float64Array): void
  /** Adds each symbol's probability. */
  addEmissions(here: Float64Array, probabilities: Float64Array): void
}

/** Each edge has its count, and a floor that is the same for all the edges of a state. */
export class EdgeMachine implements Machine {
  readonly #edges: EdgeCounts
  readonly #starts: Uint32Array
  readonly #weights: Float64Array
  readonly #floors: Float64Array

  /** In a sparse graph, the listed edges have the prior, and all others share one more β. */
  constructor(edges: EdgeCounts, { stateCount, alphabetSize, beta }: Shape, isSparse: boolean) {
    const { sources } = edges
    const counts = isSparse ? edges.counts.map((count) => count + beta) : edges.counts
    const spread = isSparse ? beta : stateCount * alphabetSize * beta
    const totals = totalsBy({ ...edges, counts }, stateCount + 1, (edge) => sources[edge])
    this.#edges = edges
    this.#starts = startsBySymbol(edges, alphabetSize)
    this.#weights = counts.map((count, edge) => count / (totals[sources[edge]] + spread))
    this.#floors = totals.map((total) => spread / (total + spread) / alphabetSize)
  }

  /** The probability of any one symbol, from the floors alone. */
  #floor(here: Float64Array): number {
    let floor = 0
    for (let state = 0; state < here.length; state++) floor += here[state] * this.#floors[state]
    return floor
  }

  step(here: Float64Array, symbol: number, next: Float64Array): void {
    const { sources, targets } = this.#edges
    const weights = this.#weights
    const floor = this.#floor(here)
    const each = symbol === 0 ? 0 : floor / (next.length - 1)
    next[0] = symbol === 0 ? floor : 0
    for (let state = 1; state < next.length; state++) next[state] = each
    for (let edge = this.#starts[symbol], end = this.#starts[symbol + 1]; edge < end; edge++) {
      next[targets[edge]] += here[sources[edge]] * weights[edge]
    }
  }

  addEmissions(here: Float64Array, probabilities: Float64Array): void {
    const { symbols, sources } = this.#edges
    const floor = this.#floor(here)
    for (let symbol = 0; symbol < probabilities.length; symbol++) probabilities[symbol] += floor
    for (let edge = 0; edge < symbols.length; edge++) {
      probabilities[symbols[edge]] += here[sources[edge]] * this.#weights[edge]
    }
  }
}

/** A state emits a symbol, and then moves without regard to it. */
export class HmmMachine implements Machine {
  readonly #emissions: Float64Array
  readonly #transitions: Float64Array

  constructor(edges: EdgeCounts, { stateCount, alphabetSize, beta }: Shape) {
    const size = stateCount + 1
    const { emissions, transitions, visits } = hmmCounts(edges, stateCount, alphabetSize)
    this.#emissions = emissions.map(
      (count, at) => (count + beta) / (visits[at % size] + alphabetSize * beta),
    )
    this.#transitions = transitions.map((count, at) => {
      const source = Math.floor(at / size)
      return (count + beta) / (visits[source] - emissions[source] + stateCount * beta)
    })
  }

  step(here: Float64Array, symbol: number, next: Float64Array): void {
    const size = here.length
    const transitions = this.#transitions
    next.fill(0)
    for (let source = 0; source < size; source++) {
      const mass = here[source] * this.#emissions[symbol * size + source]
      if (symbol === 0) next[0] += mass
      else if (mass > 0) {
        for (let target = 1; target < size; target++)
          next[target] += mass * transitions[source * size + target]
      }
    }
  }

  addEmissions(here: Float64Array, probabilities: Float64Array): void {
    const size = here.length
    for (let at = 0; at < this.#emissions.length; at++) {
      probabilities[Math.floor(at / size)] += here[at % size] * this.#emissions[at]
    }
  }
}
