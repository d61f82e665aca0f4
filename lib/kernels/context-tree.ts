// Grows the suffix tree of the reversed text. The twin is native/kernels/context-tree.h.

import type { Stream } from '../numeric/random.js'
import {
  CELL,
  COUNT,
  DEPTH,
  DISH_COUNT,
  EDGE_START,
  edgeDiscount,
  FIRST_CELL,
  FIRST_DISH,
  NEXT_CELL,
  NEXT_DISH,
  NODE_COUNT,
  OWNER,
  PARENT_DISH,
  POSITION,
  type Restaurants,
  ROW,
  type Seating,
  SHARED_TABLES,
  SIZE,
  SYMBOL,
  TABLES,
} from './restaurants.js'

export interface GrowingTree extends Seating {
  /** The sequences, with 0 before the first and after each. */
  text: Uint32Array
  /** Hash tables of rows, by owner and symbol. */
  nodeSlots: Uint32Array
  dishSlots: Uint32Array
  /** Room to split a table: two words for each position of the text. */
  scratch: Uint32Array
}

/** The slot that holds this row, or the empty one where it belongs. */
export function slotOf(slots: Uint32Array, rows: Uint32Array, owner: number, symbol: number) {
  let hash = Math.imul(owner, 0x9e3779b1) ^ Math.imul(symbol, 0x85ebca6b)
  hash = Math.imul(hash ^ (hash >>> 15), 0xc2b2ae35)
  for (let slot = (hash >>> 1) % slots.length; ; slot = slot + 1 < slots.length ? slot + 1 : 0) {
    const row = slots[slot] * ROW
    if (row === 0 || (rows[row + OWNER] === owner && rows[row + SYMBOL] === symbol)) return slot
  }
}

export class ContextTree {
  readonly #job: GrowingTree
  readonly #restaurants: Restaurants

  constructor(job: GrowingTree, restaurants: Restaurants) {
    this.#job = job
    this.#restaurants = restaurants
  }

  /** The node of the `length` symbols before `position`, which is made if need be. */
  nodeFor(position: number, length: number, stream: Stream): number {
    const { text, nodes, nodeSlots } = this.#job
    let node = 0
    for (let depth = 0; depth < length; ) {
      const slot = slotOf(nodeSlots, nodes, node, text[position - depth - 1])
      const child = nodeSlots[slot]
      if (child === 0) return this.#addNode(slot, node, position, length)
      const end = nodes[child * ROW + DEPTH]
      const theirs = nodes[child * ROW + POSITION]
      depth++
      while (depth < end && text[position - depth - 1] === text[theirs - depth - 1]) depth++
      node = depth === end ? child : this.#split(slot, child, depth, stream)
    }
    return node
  }

  addDish(node: number, symbol: number, parentDish: number): number {
    const { nodes, dishes, dishSlots, tallies } = this.#job
    const dish = tallies[DISH_COUNT]++
    dishSlots[slotOf(dishSlots, dishes, node, symbol)] = dish
    dishes[dish * ROW + OWNER] = node
    dishes[dish * ROW + SYMBOL] = symbol
    dishes[dish * ROW + PARENT_DISH] = parentDish
    dishes[dish * ROW + NEXT_DISH] = nodes[node * ROW + FIRST_DISH]
    nodes[node * ROW + FIRST_DISH] = dish
    return dish
  }

  #addNode(slot: number, parent: number, position: number, depth: number): number {
    const { text, nodes, nodeSlots, tallies } = this.#job
    const node = tallies[NODE_COUNT]++
    nodeSlots[slot] = node
    nodes[node * ROW + OWNER] = parent
    nodes[node * ROW + SYMBOL] = text[position - nodes[parent * ROW + DEPTH] - 1]
    nodes[node * ROW + EDGE_START] = nodes[parent * ROW + DEPTH] + 1
    nodes[node * ROW + DEPTH] = depth
    nodes[node * ROW + POSITION] = position
    return node
  }

  /** Puts a node on the edge above `lower`. The parent's seating does not change. */
  #split(slot: number, lower: number, depth: number, stream: Stream): number {
    const { text, nodes, dishes, cells, nodeSlots, discounts } = this.#job
    const restaurants = this.#restaurants
    const upperDiscount = edgeDiscount(discounts, nodes[lower * ROW + EDGE_START], depth)
    const lowerDiscount = edgeDiscount(discounts, depth + 1, nodes[lower * ROW + DEPTH])
    const position = nodes[lower * ROW + POSITION]
    const middle = this.#addNode(slot, nodes[lower * ROW + OWNER], position, depth)
    nodes[lower * ROW + OWNER] = middle
    nodes[lower * ROW + EDGE_START] = depth + 1
    nodes[lower * ROW + SYMBOL] = text[position - depth - 1]
    nodeSlots[slotOf(nodeSlots, nodes, middle, text[position - depth - 1])] = lower

    for (let dish = nodes[lower * ROW + FIRST_DISH]; dish !== 0; ) {
      const row = dish * ROW
      const upper = this.addDish(middle, dishes[row + SYMBOL], dishes[row + PARENT_DISH])
      dishes[row + PARENT_DISH] = upper
      restaurants.add(upper, dishes[row + TABLES], dishes[row + TABLES])
      let cell = dishes[row + FIRST_CELL]
      dishes[row + FIRST_CELL] = 0
      dishes[row + SHARED_TABLES] = 0
      while (cell !== 0) {
        const size = cells[cell * CELL + SIZE]
        const count = cells[cell * CELL + COUNT]
        const next = cells[cell * CELL + NEXT_CELL]
        restaurants.release(cell)
        for (let table = 0; table < count; table++) {
          const parts = this.#fragment(dish, size, upperDiscount, lowerDiscount, stream)
          restaurants.add(dish, 0, parts - 1)
          restaurants.add(upper, parts - 1, 0)
          restaurants.tally(upper, parts, 1)
        }
        cell = next
      }
      dish = dishes[row + NEXT_DISH]
    }
    return middle
  }

  /** Reseats one table's customers at smaller tables, and gives their number. */
  #fragment(dish: number, size: number, upper: number, lower: number, stream: Stream): number {
    const { scratch } = this.#job
    // A part's weight is 1 − discount, and 1 for each latecomer. So a draw takes constant time.
    const latecomers = size
    let parts = 1
    scratch[0] = 1
    for (let seated = 1; seated < size; seated++) {
      const late = seated - parts
      const joining = seated - lower * parts
      const point = stream.uniform() * (joining + lower * (parts - upper))
      if (point >= joining) {
        scratch[parts++] = 1
        continue
      }
      const part = point < late ? scratch[latecomers + stream.below(late)] : stream.below(parts)
      scratch[part]++
      scratch[latecomers + late] = part
    }
    for (let part = 0; part < parts; part++) this.#restaurants.tally(dish, scratch[part], 1)
    return parts
  }
}
