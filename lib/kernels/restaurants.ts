// The sequence memoizer's Chinese restaurants. The twin is native/kernels/restaurants.h.
//
// A node is a context, and a dish is a symbol that has followed it. Each table at a dish is one
// customer at the same dish of the parent node. Row 0 of the dishes and cells means "none".

import type { Stream } from '../numeric/random.js'

/** The words in a row of `nodes` or `dishes`. */
export const ROW = 8

// Both kinds of row. A node's owner is its parent, and its symbol the first on the edge to it.
export const OWNER = 0
export const SYMBOL = 1
export const CUSTOMERS = 2
export const TABLES = 3

// A node's context is the `DEPTH` symbols of the text before `POSITION`.
export const DEPTH = 4
export const POSITION = 5
export const FIRST_DISH = 6
/** The least depth on the edge that leads to the node. */
export const EDGE_START = 7

export const PARENT_DISH = 4
export const NEXT_DISH = 5
export const FIRST_CELL = 6
/** The tables of more than one customer. */
export const SHARED_TABLES = 7

// A cell counts a dish's tables of one size. Tables of one customer have no cell.
export const CELL = 3
export const SIZE = 0
export const COUNT = 1
export const NEXT_CELL = 2

// Indices into `tallies`.
export const NODE_COUNT = 0
export const DISH_COUNT = 1
export const CELL_COUNT = 2
export const FREE_CELL = 3
export const LAST_END = 4

/** One discount for each depth. The last serves every greater depth. */
export const DISCOUNT_COUNT = 11

/** Where the product along a very long edge stops, short of underflow. */
const LEAST_EDGE_DISCOUNT = 1e-100

/** The positions of the text in one item of a kernel, which share a random stream. */
export const BLOCK = 256

export interface Seating {
  nodes: Uint32Array
  dishes: Uint32Array
  cells: Uint32Array
  tallies: Uint32Array
  discounts: Float64Array
  /** The root's parent is uniform over this many symbols. */
  alphabetSize: number
  maxDepth: number
}

/** The product of the discounts at depths `first` to `last`. */
export function edgeDiscount(discounts: Float64Array, first: number, last: number): number {
  let product = 1
  let depth = first
  for (; depth <= last && depth < DISCOUNT_COUNT - 1; depth++) product *= discounts[depth]
  let square = discounts[DISCOUNT_COUNT - 1]
  for (let rest = last + 1 - depth; rest > 0; rest >>>= 1) {
    if (rest & 1) product *= square
    square *= square
  }
  return Math.max(product, LEAST_EDGE_DISCOUNT)
}

export class Restaurants {
  readonly #job: Seating

  constructor(job: Seating) {
    this.#job = job
  }

  discountOf(node: number): number {
    const { nodes, discounts } = this.#job
    return edgeDiscount(discounts, nodes[node * ROW + EDGE_START], nodes[node * ROW + DEPTH])
  }

  /** Changes a dish's counts, and its node's. */
  add(dish: number, customers: number, tables: number): void {
    const { nodes, dishes } = this.#job
    const node = dishes[dish * ROW + OWNER]
    dishes[dish * ROW + CUSTOMERS] += customers
    dishes[dish * ROW + TABLES] += tables
    nodes[node * ROW + CUSTOMERS] += customers
    nodes[node * ROW + TABLES] += tables
  }

  /** Changes how many of a dish's tables have this size. Its cell moves to the front of the list. */
  tally(dish: number, size: number, change: number): void {
    if (size < 2) return
    const { dishes, cells, tallies } = this.#job
    let before = 0
    let cell = dishes[dish * ROW + FIRST_CELL]
    while (cell !== 0 && cells[cell * CELL + SIZE] !== size) {
      before = cell
      cell = cells[cell * CELL + NEXT_CELL]
    }
    if (cell === 0) {
      cell = tallies[FREE_CELL]
      if (cell === 0) cell = tallies[CELL_COUNT]++
      else tallies[FREE_CELL] = cells[cell * CELL + NEXT_CELL]
      cells[cell * CELL + SIZE] = size
      cells[cell * CELL + COUNT] = 0
    } else if (before === 0) dishes[dish * ROW + FIRST_CELL] = cells[cell * CELL + NEXT_CELL]
    else cells[before * CELL + NEXT_CELL] = cells[cell * CELL + NEXT_CELL]
    dishes[dish * ROW + SHARED_TABLES] += change
    cells[cell * CELL + COUNT] += change
    if (cells[cell * CELL + COUNT] === 0) {
      this.release(cell)
      return
    }
    cells[cell * CELL + NEXT_CELL] = dishes[dish * ROW + FIRST_CELL]
    dishes[dish * ROW + FIRST_CELL] = cell
  }

  release(cell: number): void {
    const { cells, tallies } = this.#job
    cells[cell * CELL + NEXT_CELL] = tallies[FREE_CELL]
    tallies[FREE_CELL] = cell
  }

  /** The size of a table that is drawn in proportion to its size less the discount. */
  #drawTable(dish: number, discount: number, stream: Stream): number {
    const { dishes, cells } = this.#job
    const customers = dishes[dish * ROW + CUSTOMERS]
    const tables = dishes[dish * ROW + TABLES]
    if (tables === customers) return 1
    if (tables === 1) return customers
    const singles = tables - dishes[dish * ROW + SHARED_TABLES]
    let rest = stream.uniform() * (customers - discount * tables) - singles * (1 - discount)
    let size = 1
    for (let cell = dishes[dish * ROW + FIRST_CELL]; cell !== 0 && rest >= 0; ) {
      size = cells[cell * CELL + SIZE]
      rest -= cells[cell * CELL + COUNT] * (size - discount)
      cell = cells[cell * CELL + NEXT_CELL]
    }
    return size
  }

  /** Whether a dish's probability is below a limit. It climbs only until its bounds settle that. */
  #isRarerThan(first: number, limit: number): boolean {
    const { nodes, dishes, alphabetSize } = this.#job
    let least = 0
    let unknown = 1
    for (let dish = first; dish !== 0; dish = dishes[dish * ROW + PARENT_DISH]) {
      if (least >= limit || least + unknown < limit) break
      const node = dishes[dish * ROW + OWNER]
      const discount = this.discountOf(node)
      unknown /= nodes[node * ROW + CUSTOMERS]
      least += unknown * (dishes[dish * ROW + CUSTOMERS] - discount * dishes[dish * ROW + TABLES])
      unknown *= discount * nodes[node * ROW + TABLES]
    }
    return least + unknown / alphabetSize < limit
  }

  seat(first: number, stream: Stream): void {
    const { nodes, dishes } = this.#job
    for (let dish = first; dish !== 0; dish = dishes[dish * ROW + PARENT_DISH]) {
      if (dishes[dish * ROW + CUSTOMERS] > 0) {
        const node = dishes[dish * ROW + OWNER]
        const discount = this.discountOf(node)
        const joining = dishes[dish * ROW + CUSTOMERS] - discount * dishes[dish * ROW + TABLES]
        const opening = discount * nodes[node * ROW + TABLES]
        // The odds of a new table are opening × the parent's probability, to joining.
        const uniform = stream.uniform()
        const limit = (joining * (1 - uniform)) / (opening * uniform)
        if (this.#isRarerThan(dishes[dish * ROW + PARENT_DISH], limit)) {
          const size = this.#drawTable(dish, discount, stream)
          this.tally(dish, size, -1)
          this.tally(dish, size + 1, 1)
          this.add(dish, 1, 0)
          return
        }
      }
      this.add(dish, 1, 1)
    }
  }

  unseat(first: number, stream: Stream): void {
    const { dishes } = this.#job
    for (let dish = first; dish !== 0; dish = dishes[dish * ROW + PARENT_DISH]) {
      const size = this.#drawTable(dish, 0, stream)
      if (size > 1) {
        this.tally(dish, size, -1)
        this.tally(dish, size - 1, 1)
        this.add(dish, -1, 0)
        return
      }
      this.add(dish, -1, -1)
    }
  }
}
