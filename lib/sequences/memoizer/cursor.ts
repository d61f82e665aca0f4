// The memoizer's predictions, averaged over its draws. Nothing here changes the model.

import { slotOf } from '../../kernels/context-tree.js'
import {
  DEPTH,
  EDGE_START,
  edgeDiscount,
  FIRST_DISH,
  NEXT_DISH,
  POSITION,
  ROW,
  SYMBOL,
} from '../../kernels/restaurants.js'
import { log } from '../../numeric/elementary.js'
import { Stream, streamKey } from '../../numeric/random.js'
import { exponentiate } from '../../numeric/weights.js'
import type { Task } from '../../run/task.js'
import { END } from '../alphabet.js'
import { type Cursor, scoreText } from '../cursor.js'
import type { Draw } from './draws.js'
import { PURPOSES, type Tree } from './tree.js'

export interface Memoizer {
  tree: Tree
  draws: Draw[]
  seed: number
}

/** A node that would split an edge. It has the tables of the node below, and fewer customers. */
interface Middle {
  customers: number
  /** For the dishes that have more customers than tables. */
  extraCustomers: Map<number, number>
}

const WORTH_REMEMBERING = 32
const MOST_REMEMBERED = 1 << 16

/** Where a dish's triples start. */
function firstTriple(sizes: Uint32Array, dish: number): number {
  let [low, high] = [0, sizes.length / 3]
  while (low < high) {
    const middle = (low + high) >>> 1
    if (sizes[3 * middle] < dish) low = middle + 1
    else high = middle
  }
  return 3 * low
}

export class MemoizerCursor implements Cursor {
  readonly #model: Memoizer
  readonly #logs: Float64Array
  readonly #middles = new Map<string, Middle>()
  #history = [END]
  /** The longest context that the tree has. It may stop short of the node's own depth. */
  #node = 0
  #depth = 0

  constructor(model: Memoizer) {
    this.#model = model
    this.#logs = new Float64Array(model.draws.length)
  }

  skip(code: number): void {
    if (code === END) this.#history = []
    this.#history.push(code)
  }

  take(code: number): number {
    const { nodes, dishes, dishSlots, alphabetSize } = this.#model.tree
    const path = this.#locate()
    const found = path.map((node) => dishSlots[slotOf(dishSlots, dishes, node, code)])
    for (const [index, { discounts, customers, tables, totals }] of this.#model.draws.entries()) {
      let probability = 1 / alphabetSize
      let logScale = 0
      for (let level = 0; level < path.length; level++) {
        const [node, dish] = [path[level], found[level]]
        const isLast = level === path.length - 1
        const depth = isLast ? this.#depth : nodes[node * ROW + DEPTH]
        const middle = isLast ? this.#middle(index) : undefined
        const discount = edgeDiscount(discounts, nodes[node * ROW + EDGE_START], depth)
        const own = middle ? tables[dish] + (middle.extraCustomers.get(dish) ?? 0) : customers[dish]
        const mass = own - discount * tables[dish] + discount * totals[2 * node + 1] * probability
        probability = mass / (middle?.customers ?? totals[2 * node])
        // Only a symbol that this context has not seen gets so low, and no longer one has seen it.
        if (probability < 1e-100) {
          logScale += log(probability)
          probability = 1
        }
      }
      this.#logs[index] = logScale + log(probability)
    }
    this.skip(code)
    return exponentiate(this.#logs) - log(this.#logs.length)
  }

  distribution(): Float64Array {
    const { tree, draws } = this.#model
    const { nodes, dishes, alphabetSize } = tree
    const path = this.#locate().reverse()
    const probabilities = new Float64Array(alphabetSize)
    let spread = 0
    for (const [index, { discounts, customers, tables, totals }] of draws.entries()) {
      let weight = 1 / draws.length
      for (const node of path) {
        const isLongest = node === this.#node
        const depth = isLongest ? this.#depth : nodes[node * ROW + DEPTH]
        const middle = isLongest ? this.#middle(index) : undefined
        const discount = edgeDiscount(discounts, nodes[node * ROW + EDGE_START], depth)
        weight /= middle?.customers ?? totals[2 * node]
        for (let dish = nodes[node * ROW + FIRST_DISH]; dish !== 0; ) {
          const own = middle
            ? tables[dish] + (middle.extraCustomers.get(dish) ?? 0)
            : customers[dish]
          probabilities[dishes[dish * ROW + SYMBOL]] += weight * (own - discount * tables[dish])
          dish = dishes[dish * ROW + NEXT_DISH]
        }
        weight *= discount * totals[2 * node + 1]
      }
      spread += weight / alphabetSize
    }
    return probabilities.map((probability) => probability + spread)
  }

  /** The nodes from the root to the longest context. */
  #locate(): number[] {
    const { text, nodes, nodeSlots } = this.#model.tree
    const history = this.#history
    const path = [0]
    let [node, depth] = [0, 0]
    while (depth < history.length && depth === nodes[node * ROW + DEPTH]) {
      const child = nodeSlots[slotOf(nodeSlots, nodes, node, history[history.length - depth - 1])]
      if (child === 0) break
      node = child
      path.push(node)
      const [end, position] = [nodes[node * ROW + DEPTH], nodes[node * ROW + POSITION]]
      depth++
      while (depth < end && history[history.length - depth - 1] === text[position - depth - 1])
        depth++
    }
    this.#node = node
    this.#depth = depth
    return path
  }

  /** The split is random, but keyed by its place, so that every query finds the same one. */
  #middle(index: number): Middle | undefined {
    const { tree, draws, seed } = this.#model
    const { nodes, dishes } = tree
    const { discounts, customers, tables, totals, sizes } = draws[index]
    const [node, depth] = [this.#node, this.#depth]
    const end = nodes[node * ROW + DEPTH]
    if (depth === end || totals[2 * node] === totals[2 * node + 1]) return undefined
    const key = totals[2 * node] > WORTH_REMEMBERING ? `${index} ${node} ${depth}` : undefined
    const remembered = key && this.#middles.get(key)
    if (remembered) return remembered

    const upper = edgeDiscount(discounts, nodes[node * ROW + EDGE_START], depth)
    const lower = edgeDiscount(discounts, depth + 1, end)
    const stream = new Stream(streamKey(seed, index, depth, PURPOSES.split), node)
    const laterParts = (size: number) => {
      let parts = 1
      for (let seated = 1; seated < size; seated++) {
        if (stream.uniform() * (seated - upper * lower) < lower * (parts - upper)) parts++
      }
      return parts - 1
    }
    const middle: Middle = { customers: totals[2 * node + 1], extraCustomers: new Map() }
    for (
      let dish = nodes[node * ROW + FIRST_DISH];
      dish !== 0;
      dish = dishes[dish * ROW + NEXT_DISH]
    ) {
      if (customers[dish] === tables[dish]) continue
      let extra = tables[dish] === 1 ? laterParts(customers[dish]) : 0
      for (
        let at = tables[dish] === 1 ? sizes.length : firstTriple(sizes, dish);
        sizes[at] === dish;
        at += 3
      ) {
        for (let table = 0; table < sizes[at + 2]; table++) extra += laterParts(sizes[at + 1])
      }
      middle.extraCustomers.set(dish, extra)
      middle.customers += extra
    }
    if (this.#middles.size === MOST_REMEMBERED) this.#middles.clear()
    if (key) this.#middles.set(key, middle)
    return middle
  }
}

export const memoizerScoresTask: Task<{ model: Memoizer; text: Uint32Array }, Float64Array> = {
  name: 'sequence-memoizer/scores',
  run: ({ model, text }, context) => scoreText(context, new MemoizerCursor(model), text),
}
