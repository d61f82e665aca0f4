// What every method finds: how often each edge of an automaton was taken.

import * as v from 'valibot'
import { MOST_ITEMS } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { logGamma } from '../../numeric/special.js'
import { wholeNumber } from '../../options.js'
import { float64s, type Inspection, uint32s } from '../../store/inspection.js'
import type { AutomatonSettings } from './settings.js'

/** An edge that ends a sequence has symbol 0 and target 0. */
export const edgeCountsSchema = v.object({
  symbols: uint32s,
  sources: uint32s,
  targets: uint32s,
  counts: float64s,
})

export type EdgeCounts = v.InferOutput<typeof edgeCountsSchema>

export const automataSchema = v.object({
  /** The highest state's number. */
  stateCount: wholeNumber(0),
  draws: v.array(edgeCountsSchema),
  /** For grams: each state's context is its parent's, after one older symbol. */
  contexts: v.optional(v.object({ parents: uint32s, symbols: uint32s })),
})

export type Automata = v.InferOutput<typeof automataSchema>

export interface Shape {
  stateCount: number
  alphabetSize: number
  beta: number
}

/** One run of a method, with a single number of states and a single β. */
export interface AutomatonProblem extends Shape {
  text: Uint32Array
  settings: AutomatonSettings
}

export const PURPOSES = { start: 0, sweep: 1, graph: 2, folds: 3 }

export class EdgeList {
  readonly #columns: number[][] = [[], [], [], []]

  add(symbol: number, source: number, target: number, count: number): void {
    const [symbols, sources, targets, counts] = this.#columns
    symbols.push(symbol)
    sources.push(source)
    targets.push(target)
    counts.push(count)
  }

  finish(): EdgeCounts {
    const [symbols, sources, targets, counts] = this.#columns
    return {
      symbols: Uint32Array.from(symbols),
      sources: Uint32Array.from(sources),
      targets: Uint32Array.from(targets),
      counts: Float64Array.from(counts),
    }
  }
}

/** The chosen edges of a table of symbols × sources × targets, in order of symbol. */
export function listEdges(
  table: ArrayLike<number>,
  stateCount: number,
  isChosen: (edge: number) => boolean,
): EdgeCounts {
  const size = stateCount + 1
  const list = new EdgeList()
  for (let edge = 0; edge < table.length; edge++) {
    if (!isChosen(edge)) continue
    const row = Math.floor(edge / size)
    list.add(Math.floor(row / size), row % size, edge % size, table[edge])
  }
  return list.finish()
}

/** The sum of the counts for each of `length` keys. */
export function totalsBy({ counts }: EdgeCounts, length: number, keyOf: (edge: number) => number) {
  const totals = new Float64Array(length)
  for (let edge = 0; edge < counts.length; edge++) totals[keyOf(edge)] += counts[edge]
  return totals
}

/** log Γ(prior + count) − log Γ(prior). */
export function logRising(prior: number, count: number): number {
  return count === 0 ? 0 : logGamma(prior + count) - logGamma(prior)
}

/** The log probability of a text and its states, with the automaton's edges integrated out. */
export function logJoint(edges: EdgeCounts, { stateCount, alphabetSize, beta }: Shape): number {
  let total = 0
  for (const [edge, count] of edges.counts.entries()) {
    total += logRising(edges.symbols[edge] === 0 ? stateCount * beta : beta, count)
  }
  for (const visits of totalsBy(edges, stateCount + 1, (edge) => edges.sources[edge])) {
    total -= logRising(stateCount * alphabetSize * beta, visits)
  }
  return total
}

export function* checkEdges(
  { symbols, sources, targets, counts }: EdgeCounts,
  { stateCount, alphabetSize }: Omit<Shape, 'beta'>,
  inspection: Inspection,
): Steps {
  const { length } = counts
  yield* inspection.values(counts, 'counts', length, 0, MOST_ITEMS)
  yield* inspection.values(symbols, 'symbols', length, 0, alphabetSize - 1)
  yield* inspection.values(sources, 'sources', length, 0, stateCount)
  yield* inspection.values(targets, 'targets', length, 0, stateCount)
  inspection.require(
    symbols.every((symbol, at) => !(symbol > symbols[at + 1])),
    'symbols',
  )
}

/** Where each symbol's edges start. They are in order of symbol. */
export function startsBySymbol({ symbols }: EdgeCounts, alphabetSize: number): Uint32Array {
  const starts = new Uint32Array(alphabetSize + 1)
  for (const symbol of symbols) starts[symbol + 1]++
  for (let symbol = 0; symbol < alphabetSize; symbol++) starts[symbol + 1] += starts[symbol]
  return starts
}
