// State merging by evidence, in red–blue order. Red states are settled. A blue one is the head of
// an untouched subtree, and either folds into the red state that gains most, or turns red.

import { allocate } from '../../data/memory.js'
import { inSlices, type Steps } from '../../data/steps.js'
import { log } from '../../numeric/elementary.js'
import type { Context } from '../../run/task.js'
import { type Automata, type AutomatonProblem, EdgeList } from './edges.js'
import { evidenceTerms } from './evidence.js'

/** Beyond this many edges, a state finds them in a map rather than along its list. */
const LONGEST_SEARCH = 16
/**
 * Folding two sparse subtrees gains so much that it can outweigh two states that plainly differ.
 * So a merge is refused if any one pair of its states loses this much more log evidence than one
 * new symbol would cost them.
 */
const LARGEST_LOSS = 3

/** A prefix tree whose states can be merged. Edge e first leads to state e, and edge 0 is none. */
class MergingTree {
  readonly symbols: Uint32Array
  readonly counts: Uint32Array
  readonly targets: Uint32Array
  readonly totals: Uint32Array
  readonly #firsts: Uint32Array
  readonly #nexts: Uint32Array
  readonly #maps = new Map<number, Map<number, number>>()
  readonly #evidence
  readonly #rowPrior: number
  /** What the last fold changed, newest last: pairs of a state or edge and the one folded into it. */
  #mergedStates: number[] = []
  #mergedEdges: number[] = []
  /** Triples of a moved edge, its new state and its old successor. */
  #movedEdges: number[] = []

  constructor(problem: AutomatonProblem) {
    const words = () => allocate(Uint32Array, problem.text.length)
    this.symbols = words()
    this.counts = words()
    this.targets = words()
    this.totals = words()
    this.#firsts = words()
    this.#nexts = words()
    this.#evidence = evidenceTerms(problem)
    this.#rowPrior = problem.alphabetSize * problem.beta
  }

  read(text: Uint32Array): Steps {
    let [state, edgeCount] = [0, 0]
    return inSlices(text.length, (from, to) => {
      for (let at = Math.max(from, 1); at < to; at++) {
        let edge = this.#find(state, text[at])
        if (edge === 0) {
          edge = ++edgeCount
          this.symbols[edge] = text[at]
          this.targets[edge] = text[at] === 0 ? 0 : edge
          this.#attach(state, edge)
        }
        this.counts[edge]++
        this.totals[state]++
        state = this.targets[edge]
      }
    })
  }

  edgesOf(state: number): number[] {
    const edges: number[] = []
    for (let edge = this.#firsts[state]; edge !== 0; edge = this.#nexts[edge]) edges.push(edge)
    return edges
  }

  /** Points a blue edge at a red state and folds its subtree in. Gives the gain in log evidence, or -Infinity. */
  fold(blueEdge: number, red: number): number {
    const { symbols, counts, targets, totals } = this
    const { ofCount, ofTotal } = this.#evidence
    const pairs = [red, targets[blueEdge]]
    this.#mergedStates = pairs
    this.#mergedEdges = []
    this.#movedEdges = []
    targets[blueEdge] = red
    let gain = 0
    for (let at = 0; at < pairs.length; at += 2) {
      const [kept, gone] = [pairs[at], pairs[at + 1]]
      let ownGain =
        ofTotal(totals[kept]) + ofTotal(totals[gone]) - ofTotal(totals[kept] + totals[gone])
      totals[kept] += totals[gone]
      for (let edge = this.#firsts[gone]; edge !== 0; ) {
        const next = this.#nexts[edge]
        const twin = this.#find(kept, symbols[edge])
        if (twin === 0) {
          this.#movedEdges.push(edge, kept, next)
          this.#attach(kept, edge)
        } else {
          ownGain +=
            ofCount(counts[twin] + counts[edge]) - ofCount(counts[twin]) - ofCount(counts[edge])
          counts[twin] += counts[edge]
          this.#mergedEdges.push(twin, edge)
          if (symbols[edge] !== 0) pairs.push(targets[twin], targets[edge])
        }
        edge = next
      }
      const differ =
        ownGain < -LARGEST_LOSS && ownGain < -LARGEST_LOSS - log(1 + totals[kept] / this.#rowPrior)
      gain += differ ? -Infinity : ownGain
    }
    return gain
  }

  /** Undoes the last fold. */
  unfold(blueEdge: number): void {
    const [states, edges, moved] = [this.#mergedStates, this.#mergedEdges, this.#movedEdges]
    for (let at = states.length - 2; at >= 0; at -= 2)
      this.totals[states[at]] -= this.totals[states[at + 1]]
    for (let at = edges.length - 2; at >= 0; at -= 2)
      this.counts[edges[at]] -= this.counts[edges[at + 1]]
    for (let at = moved.length - 3; at >= 0; at -= 3) {
      const [edge, state] = [moved[at], moved[at + 1]]
      this.#firsts[state] = this.#nexts[edge]
      this.#nexts[edge] = moved[at + 2]
      this.#maps.get(state)?.delete(this.symbols[edge])
    }
    this.targets[blueEdge] = states[1]
  }

  #attach(state: number, edge: number): void {
    this.#nexts[edge] = this.#firsts[state]
    this.#firsts[state] = edge
    this.#maps.get(state)?.set(this.symbols[edge], edge)
  }

  #find(state: number, symbol: number): number {
    let edge = this.#firsts[state]
    for (let tried = 0; edge !== 0 && this.symbols[edge] !== symbol; edge = this.#nexts[edge]) {
      if (++tried < LONGEST_SEARCH) continue
      const map =
        this.#maps.get(state) ??
        new Map(this.edgesOf(state).map((each) => [this.symbols[each], each]))
      this.#maps.set(state, map)
      return map.get(symbol) ?? 0
    }
    return edge
  }
}

/** `onMerge` hears of each merge that is kept, with its gain in log evidence. */
export function* mergeStates(
  context: Context,
  problem: AutomatonProblem,
  onMerge?: (tree: MergingTree, gain: number) => void,
): Steps<Automata> {
  const tree = new MergingTree(problem)
  yield* tree.read(problem.text)
  const { symbols, counts, targets } = tree
  const numbers = new Map([[0, 0]])
  /** Blue edges that fit no red state when no more could be made. */
  const abandoned = new Set<number>()
  const blueEdges = () =>
    [...numbers.keys()]
      .flatMap((red) => tree.edgesOf(red))
      .filter((edge) => !numbers.has(targets[edge]) && !abandoned.has(edge))
      .sort((a, b) => counts[b] - counts[a] || a - b)

  for (let blues = blueEdges(); blues.length > 0; blues = blueEdges()) {
    // The best supported go first. Those nearly as well supported share a round, which saves sorting.
    const least = counts[blues[0]] / 2
    for (const blue of blues.filter((edge) => counts[edge] >= least)) {
      let best = { gain: 0, red: -1 }
      for (const red of numbers.keys()) {
        const gain = tree.fold(blue, red)
        tree.unfold(blue)
        if (gain > best.gain) best = { gain, red }
        if (counts[blue] > 16 || red % 64 === 0) yield
      }
      if (best.red >= 0) {
        const gain = tree.fold(blue, best.red)
        onMerge?.(tree, gain)
      } else if (numbers.size < problem.stateCount) numbers.set(targets[blue], numbers.size)
      else abandoned.add(blue)
    }
    context.progress('merging', numbers.size, problem.stateCount)
  }

  // The state after the red ones is the fallback, which knows only how common each symbol is.
  const found = [...numbers].flatMap(([red, source]) =>
    tree.edgesOf(red).map((edge) => ({ edge, source })),
  )
  const list = new EdgeList()
  for (const { edge, source } of found.sort((a, b) => symbols[a.edge] - symbols[b.edge])) {
    list.add(symbols[edge], source, numbers.get(targets[edge]) ?? numbers.size, counts[edge])
  }
  return { stateCount: numbers.size, draws: [list.finish()] }
}
