// Variable-length grams: a context is deepened by one older symbol whenever that scores better.

import { allocate } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { log } from '../../numeric/elementary.js'
import type { Context } from '../../run/task.js'
import { boundsOf } from '../alphabet.js'
import { type Automata, type AutomatonProblem, EdgeList } from './edges.js'
import { evidenceTerms } from './evidence.js'

const FOLDS = 10
export const LONGEST_GRAM = 64

type Score = (positions: Uint32Array) => number

/** Counts keys, and can be emptied in time proportional to those that it holds. */
class Tally {
  readonly counts: Uint32Array
  keys: number[] = []

  constructor(size: number) {
    this.counts = new Uint32Array(size)
  }

  add(key: number): void {
    if (this.counts[key]++ === 0) this.keys.push(key)
  }

  clear(): void {
    for (const key of this.keys) this.counts[key] = 0
    this.keys = []
  }
}

function byEvidence(problem: AutomatonProblem): Score {
  const { ofCount, ofTotal } = evidenceTerms(problem)
  const tally = new Tally(problem.alphabetSize)
  return (positions) => {
    tally.clear()
    for (const at of positions) tally.add(problem.text[at])
    return tally.keys.reduce(
      (total, key) => total + ofCount(tally.counts[key]),
      -ofTotal(positions.length),
    )
  }
}

/** The log likelihood of each fold under the counts of the others. */
function byHeldOutLikelihood({ text, alphabetSize, beta }: AutomatonProblem): Score {
  const bounds = boundsOf(text)
  const foldOf = allocate(Uint8Array, text.length)
  // Too few sequences are cut into stretches instead.
  const cuts =
    bounds.length > FOLDS
      ? bounds
      : Array.from({ length: FOLDS + 1 }, (_, fold) =>
          Math.floor((fold * (text.length - 1)) / FOLDS),
        )
  for (let part = 0; part + 1 < cuts.length; part++)
    foldOf.fill(part % FOLDS, cuts[part] + 1, cuts[part + 1] + 1)
  const [cells, symbols, folds] = [alphabetSize * FOLDS, alphabetSize, FOLDS].map(
    (size) => new Tally(size),
  )
  return (positions) => {
    for (const tally of [cells, symbols, folds]) tally.clear()
    for (const at of positions) {
      cells.add(text[at] * FOLDS + foldOf[at])
      symbols.add(text[at])
      folds.add(foldOf[at])
    }
    let total = 0
    for (const cell of cells.keys) {
      const elsewhere = symbols.counts[Math.floor(cell / FOLDS)] - cells.counts[cell]
      const others = positions.length - folds.counts[cell % FOLDS]
      total += cells.counts[cell] * log((elsewhere + beta) / (others + alphabetSize * beta))
    }
    return total
  }
}

/** Sorts positions in place by the symbol `back` places before each, and gives each symbol's run. */
function partition(text: Uint32Array, positions: Uint32Array, back: number, tally: Tally) {
  tally.clear()
  for (const at of positions) tally.add(text[at - back])
  const { counts } = tally
  let start = 0
  const runs = tally.keys.map((symbol) => {
    const run = { symbol, positions: positions.subarray(start, start + counts[symbol]) }
    counts[symbol] = start
    start += run.positions.length
    return run
  })
  for (const at of positions.slice()) positions[counts[text[at - back]]++] = at
  return runs
}

function stepsBetween(text: Uint32Array, states: Uint32Array, alphabetSize: number) {
  const everywhere = Uint32Array.from({ length: text.length - 1 }, (_, at) => at + 1)
  const runs = partition(text, everywhere, 0, new Tally(alphabetSize))
  const list = new EdgeList()
  for (const { symbol, positions } of runs.sort((a, b) => a.symbol - b.symbol)) {
    const counts = new Map<number, number>()
    for (const at of positions) {
      const pair = states[at] * 0x2000000 + (symbol === 0 ? 0 : states[at + 1])
      counts.set(pair, (counts.get(pair) ?? 0) + 1)
    }
    for (const [pair, count] of counts)
      list.add(symbol, Math.floor(pair / 0x2000000), pair % 0x2000000, count)
  }
  return list.finish()
}

export function* growGrams(context: Context, problem: AutomatonProblem): Steps<Automata> {
  const { text, alphabetSize, settings } = problem
  const score =
    settings.method === 'evidence-grams' ? byEvidence(problem) : byHeldOutLikelihood(problem)
  const everywhere: Uint32Array = Uint32Array.from({ length: text.length - 1 }, (_, at) => at + 1)
  const nodes = [
    { parent: 0, symbol: 0, depth: 0, positions: everywhere, score: score(everywhere) },
  ]
  const states = allocate(Uint32Array, text.length)
  const tally = new Tally(alphabetSize)
  // Breadth first, so that the limit on states cuts off the longest contexts.
  for (const [parent, node] of nodes.entries()) {
    const depth = node.depth + 1
    const reachesStart = parent > 0 && node.symbol === 0
    const runs =
      reachesStart || depth > LONGEST_GRAM ? [] : partition(text, node.positions, depth, tally)
    const children = runs.map((run) => ({ ...run, parent, depth, score: score(run.positions) }))
    const isBetter =
      children.length > 1 && children.reduce((total, child) => total + child.score, 0) > node.score
    if (isBetter && nodes.length + children.length <= problem.stateCount)
      for (const child of children) nodes.push(child)
    else for (const at of node.positions) states[at] = parent
    context.progress('growing', parent + 1, nodes.length)
    yield
  }
  return {
    stateCount: nodes.length - 1,
    draws: [stepsBetween(text, states, alphabetSize)],
    contexts: {
      parents: Uint32Array.from(nodes, ({ parent }) => parent),
      symbols: Uint32Array.from(nodes, ({ symbol }) => symbol),
    },
  }
}
