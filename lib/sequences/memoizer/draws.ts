// A seating that is kept: what a file holds of it, and the counts that follow from that.

import * as v from 'valibot'
import { allocateShared } from '../../data/memory.js'
import { inSlices, type Steps } from '../../data/steps.js'
import { LEAST_DISCOUNT, MOST_DISCOUNT } from '../../kernels/memoizer-pass.js'
import {
  CELL,
  COUNT,
  DEPTH,
  DISCOUNT_COUNT,
  EDGE_START,
  FIRST_CELL,
  NEXT_CELL,
  OWNER,
  PARENT_DISH,
  ROW,
  type Seating,
  SIZE,
  TABLES,
} from '../../kernels/restaurants.js'
import { float64s, type Inspection, uint32s } from '../../store/inspection.js'
import type { Tree } from './tree.js'

export const storedDrawSchema = v.object({
  discounts: float64s,
  /** For each dish. */
  tables: uint32s,
  /** Triples of dish, size and count in order of dish, wherever a split could need them. */
  sizes: uint32s,
})

export type StoredDraw = v.InferOutput<typeof storedDrawSchema>

export interface Draw extends StoredDraw {
  /** For each dish. */
  customers: Uint32Array
  /** For each node, its customers and then its tables. */
  totals: Uint32Array
}

/** Visits the dish's tables of more than one customer. */
export function forEachSize(
  { dishes, cells }: Seating,
  dish: number,
  visit: (size: number, count: number) => void,
): void {
  for (let cell = dishes[dish * ROW + FIRST_CELL]; cell !== 0; ) {
    visit(cells[cell * CELL + SIZE], cells[cell * CELL + COUNT])
    cell = cells[cell * CELL + NEXT_CELL]
  }
}

export function* keepDraw(seating: Seating): Steps<StoredDraw> {
  const { nodes, dishes } = seating
  const tables = allocateShared(Uint32Array, dishes.length / ROW)
  const sizes: number[] = []
  yield* inSlices(tables.length, (from, to) => {
    for (let dish = from; dish < to; dish++) {
      tables[dish] = dishes[dish * ROW + TABLES]
      if (tables[dish] === 1 || dishes[dish * ROW + FIRST_CELL] === 0) continue
      const node = dishes[dish * ROW + OWNER]
      if (nodes[node * ROW + EDGE_START] === nodes[node * ROW + DEPTH]) continue
      forEachSize(seating, dish, (size, count) => sizes.push(dish, size, count))
    }
  })
  return { discounts: seating.discounts.slice(), tables, sizes: Uint32Array.from(sizes) }
}

/** A dish's customers are its own symbols and its children's tables. */
export function* completeDraw({ nodes, dishes, seats }: Tree, stored: StoredDraw): Steps<Draw> {
  const { tables } = stored
  const customers = allocateShared(Uint32Array, tables.length)
  const totals = allocateShared(Uint32Array, (2 * nodes.length) / ROW)
  yield* inSlices(seats.length, (from, to) => {
    for (let at = from; at < to; at++) customers[seats[at]]++
  })
  yield* inSlices(tables.length, (from, to) => {
    for (let dish = from; dish < to; dish++) {
      customers[dishes[dish * ROW + PARENT_DISH]] += tables[dish]
    }
  })
  customers[0] = 0
  yield* inSlices(tables.length, (from, to) => {
    for (let dish = from; dish < to; dish++) {
      totals[2 * dishes[dish * ROW + OWNER]] += customers[dish]
      totals[2 * dishes[dish * ROW + OWNER] + 1] += tables[dish]
    }
  })
  return { ...stored, customers, totals }
}

export function* readDraw(tree: Tree, stored: StoredDraw, inspection: Inspection): Steps<Draw> {
  const { discounts, tables, sizes } = stored
  yield* inspection.values(discounts, 'discounts', DISCOUNT_COUNT, LEAST_DISCOUNT, MOST_DISCOUNT)
  yield* inspection.values(tables, 'tables', tree.dishes.length / ROW, 0, tree.seats.length)
  const draw = yield* completeDraw(tree, stored)
  const { customers } = draw
  yield* inSlices(tables.length, (from, to) => {
    for (let dish = from; dish < to; dish++) {
      inspection.require(tables[dish] <= customers[dish] && tables[dish] > 0 === dish > 0, 'tables')
    }
  })
  inspection.require(sizes.length % 3 === 0, 'sizes')
  for (let at = 0; at < sizes.length; ) {
    const dish = sizes[at]
    let latecomers = 0
    for (; sizes[at] === dish; at += 3) {
      inspection.require(sizes[at + 1] > 1, 'sizes')
      latecomers += (sizes[at + 1] - 1) * sizes[at + 2]
    }
    inspection.require(
      latecomers === customers[dish] - tables[dish] && !(sizes[at] < dish),
      'sizes',
    )
  }
  return draw
}
