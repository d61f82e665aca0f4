// Reads blocks of the text once: scores each symbol, learns from it, and seats it.

import { log } from '../numeric/elementary.js'
import { Stream, type StreamKey } from '../numeric/random.js'
import { ContextTree, type GrowingTree, slotOf } from './context-tree.js'
import {
  BLOCK,
  CUSTOMERS,
  DEPTH,
  DISCOUNT_COUNT,
  EDGE_START,
  LAST_END,
  OWNER,
  PARENT_DISH,
  Restaurants,
  ROW,
  TABLES,
} from './restaurants.js'

export const LEAST_DISCOUNT = 0.01
export const MOST_DISCOUNT = 0.999

const NEGLIGIBLE_STEP = 1e-9

export interface MemoizerPass extends GrowingTree {
  /** Scales the discounts' gradient steps. With 0 they are fixed. */
  learningRate: number
  key: StreamKey
  /** For each position, its dish, and its symbol's log probability given the text before it. */
  seats: Uint32Array
  logProbabilities: Float64Array
}

/** `step` is a rate times the slope of the log probability in the log of the node's discount. */
function nudge({ nodes, discounts }: MemoizerPass, node: number, step: number): void {
  const last = nodes[node * ROW + DEPTH]
  for (let depth = nodes[node * ROW + EDGE_START]; depth <= last; depth++) {
    const level = Math.min(depth, DISCOUNT_COUNT - 1)
    const isTied = level === DISCOUNT_COUNT - 1
    const moved = discounts[level] + step * (isTied ? last + 1 - depth : 1) * (1 - discounts[level])
    discounts[level] = Math.min(Math.max(moved, LEAST_DISCOUNT), MOST_DISCOUNT)
    if (isTied) return
  }
}

/** The dishes from one up to the root's, and the probability above each. */
class Ancestry {
  readonly #job: MemoizerPass
  readonly #dishes: Uint32Array
  readonly #above: Float64Array
  /** Each node's discount over its customers. */
  readonly #shares: Float64Array
  #length = 0

  constructor(job: MemoizerPass) {
    this.#job = job
    this.#dishes = new Uint32Array(job.maxDepth + 1)
    this.#above = new Float64Array(job.maxDepth + 1)
    this.#shares = new Float64Array(job.maxDepth + 1)
  }

  /** The probability of a dish, or of dish 0 under the root's parent. */
  trace(first: number, restaurants: Restaurants): number {
    const { nodes, dishes, alphabetSize } = this.#job
    this.#length = 0
    for (let dish = first; dish !== 0; dish = dishes[dish * ROW + PARENT_DISH]) {
      this.#dishes[this.#length++] = dish
    }
    let probability = 1 / alphabetSize
    for (let level = this.#length - 1; level >= 0; level--) {
      const row = this.#dishes[level] * ROW
      const node = dishes[row + OWNER]
      const inverse = 1 / nodes[node * ROW + CUSTOMERS]
      const share = restaurants.discountOf(node) * inverse
      const own = dishes[row + CUSTOMERS] * inverse - share * dishes[row + TABLES]
      this.#above[level] = probability
      this.#shares[level] = share
      probability = own + share * nodes[node * ROW + TABLES] * probability
    }
    return probability
  }

  /** Moves the discounts up the slope of the last probability that was traced. */
  learn(rate: number): void {
    const { nodes, dishes } = this.#job
    let weight = rate
    for (let level = 0; level < this.#length && weight > NEGLIGIBLE_STEP; level++) {
      const row = this.#dishes[level] * ROW
      const node = dishes[row + OWNER]
      const tables = nodes[node * ROW + TABLES]
      weight *= this.#shares[level]
      nudge(this.#job, node, weight * (tables * this.#above[level] - dishes[row + TABLES]))
      weight *= tables
    }
  }
}

export function memoizerPass(job: MemoizerPass, from: number, to: number): void {
  const { text, nodes, dishes, dishSlots, tallies, seats, logProbabilities } = job
  const restaurants = new Restaurants(job)
  const tree = new ContextTree(job, restaurants)
  const ancestry = new Ancestry(job)
  const strangers = new Uint32Array(job.maxDepth + 1)
  for (let block = from; block < to; block++) {
    const stream = new Stream(job.key, block)
    const end = Math.min((block + 1) * BLOCK, text.length)
    for (let position = Math.max(block * BLOCK, 1); position < end; position++) {
      const symbol = text[position]
      const length = Math.min(position - tallies[LAST_END], job.maxDepth)
      // Up to the first context that this symbol has followed before.
      let strangerCount = 0
      let known = 0
      let logEscape = 0
      let escaping = 1
      for (let node = tree.nodeFor(position, length, stream); ; node = nodes[node * ROW + OWNER]) {
        const customers = nodes[node * ROW + CUSTOMERS]
        if (customers > 0) {
          known = dishSlots[slotOf(dishSlots, dishes, node, symbol)]
          if (known !== 0) break
          escaping *= (restaurants.discountOf(node) * nodes[node * ROW + TABLES]) / customers
          if (escaping < 1e-100) {
            logEscape += log(escaping)
            escaping = 1
          }
        }
        strangers[strangerCount++] = node
        if (node === 0) break
      }
      const probability = ancestry.trace(known, restaurants)
      logProbabilities[position] = logEscape + log(escaping * probability)

      const rate = job.learningRate / Math.sqrt(position + 1000)
      ancestry.learn(rate / probability)
      restaurants.seat(known, stream)
      let dish = known
      while (strangerCount > 0) {
        const node = strangers[--strangerCount]
        if (rate > 0 && nodes[node * ROW + CUSTOMERS] > 0) nudge(job, node, rate)
        dish = tree.addDish(node, symbol, dish)
        restaurants.add(dish, 1, 1)
      }
      seats[position] = dish
      if (symbol === 0) tallies[LAST_END] = position
    }
  }
}
