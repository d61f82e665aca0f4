// Reading where the symbols so far fix the state: merged automata and grams.

import { log } from '../../numeric/elementary.js'
import { END } from '../alphabet.js'
import type { Cursor } from '../cursor.js'
import type { Automata, Shape } from './edges.js'

/** Each state's counts, and the rule that finds the state. */
export class StateTable {
  readonly #shape: Shape
  readonly #isGrams: boolean
  readonly #totals: Float64Array
  /** Both by state × alphabet size + symbol. A link is a transition, or a longer context. */
  readonly #counts = new Map<number, number>()
  readonly #links = new Map<number, number>()

  constructor({ draws: [edges], contexts }: Automata, shape: Shape) {
    const { stateCount, alphabetSize } = shape
    this.#shape = shape
    this.#isGrams = contexts !== undefined
    this.#totals = new Float64Array(stateCount + 1)
    const busiest = new Float64Array(alphabetSize)
    for (const [edge, count] of edges.counts.entries()) {
      const [symbol, source, target] = [
        edges.symbols[edge],
        edges.sources[edge],
        edges.targets[edge],
      ]
      this.#add(source, symbol, count)
      if (contexts) {
        for (let state = source; state > 0; ) {
          state = contexts.parents[state]
          this.#add(state, symbol, count)
        }
        continue
      }
      this.#links.set(source * alphabetSize + symbol, target)
      // The last state is the fallback. It pools all the others, and follows their busiest edge.
      this.#add(stateCount, symbol, count)
      if (count > busiest[symbol]) this.#links.set(stateCount * alphabetSize + symbol, target)
      busiest[symbol] = Math.max(busiest[symbol], count)
    }
    for (let state = 1; contexts && state <= stateCount; state++) {
      this.#links.set(contexts.parents[state] * alphabetSize + contexts.symbols[state], state)
    }
  }

  probability(state: number, symbol: number): number {
    const { alphabetSize, beta } = this.#shape
    const count = this.#counts.get(state * alphabetSize + symbol) ?? 0
    return (count + beta) / (this.#totals[state] + alphabetSize * beta)
  }

  /** The state after a history that starts with an end. `before` is that before its last symbol. */
  stateAfter(history: number[], before: number): number {
    const { stateCount, alphabetSize } = this.#shape
    const link = (state: number, back: number) =>
      this.#links.get(state * alphabetSize + history[history.length - back])
    if (!this.#isGrams)
      return history.length === 1 ? 0 : (link(before, 1) ?? link(stateCount, 1) ?? stateCount)
    for (let state = 0, back = 1; ; back++) {
      const longer = link(state, back)
      if (longer === undefined) return state
      state = longer
    }
  }

  #add(state: number, symbol: number, count: number): void {
    const key = state * this.#shape.alphabetSize + symbol
    this.#counts.set(key, (this.#counts.get(key) ?? 0) + count)
    this.#totals[state] += count
  }
}

export class ObservedCursor implements Cursor {
  state = 0
  readonly #table: StateTable
  readonly #alphabetSize: number
  #history: number[] = []

  constructor(table: StateTable, { alphabetSize }: Shape) {
    this.#table = table
    this.#alphabetSize = alphabetSize
    this.skip(END)
  }

  take(code: number): number {
    const probability = this.#table.probability(this.state, code)
    this.skip(code)
    return log(probability)
  }

  skip(code: number): void {
    if (code === END) this.#history = []
    this.#history.push(code)
    this.state = this.#table.stateAfter(this.#history, this.state)
  }

  distribution(): Float64Array {
    return new Float64Array(this.#alphabetSize).map((_, code) =>
      this.#table.probability(this.state, code),
    )
  }
}
