// Metropolis steps for the discounts given the seating, under a uniform prior.

import { inSlices, type Steps } from '../../data/steps.js'
import { LEAST_DISCOUNT, MOST_DISCOUNT } from '../../kernels/memoizer-pass.js'
import {
  CUSTOMERS,
  DEPTH,
  DISCOUNT_COUNT,
  EDGE_START,
  edgeDiscount,
  FIRST_DISH,
  NEXT_DISH,
  ROW,
  type Seating,
  TABLES,
} from '../../kernels/restaurants.js'
import { log } from '../../numeric/elementary.js'
import { accepts } from '../../numeric/proposal.js'
import type { Stream } from '../../numeric/random.js'
import { logGamma } from '../../numeric/special.js'
import { drawNormal } from '../../numeric/variates.js'
import { forEachSize } from './draws.js'

/** The posterior's width runs from the prior's down to 0.001, so each is tried. */
const STEP_SIZES = [0.3, 0.05, 0.01, 0.002]

/** The restaurants whose edges have the same product of discounts. */
interface Group {
  first: number
  last: number
  /** Tables, less one for each restaurant. */
  laterTables: number
  tablesBySize: Map<number, number>
}

function* groupRestaurants(seating: Seating): Steps<Group[]> {
  const { nodes, dishes } = seating
  const groups = new Map<number, Group>()
  const add = (node: number) => {
    const start = nodes[node * ROW + EDGE_START]
    const first = Math.min(start, DISCOUNT_COUNT - 1)
    const last = first + nodes[node * ROW + DEPTH] - start
    const key = last * DISCOUNT_COUNT + first
    const group = groups.get(key) ?? { first, last, laterTables: 0, tablesBySize: new Map() }
    if (group.laterTables === 0) groups.set(key, group)
    group.laterTables += nodes[node * ROW + TABLES] - 1
    if (nodes[node * ROW + TABLES] === nodes[node * ROW + CUSTOMERS]) return
    const { tablesBySize } = group
    for (let dish = nodes[node * ROW + FIRST_DISH]; dish !== 0; ) {
      forEachSize(seating, dish, (size, count) =>
        tablesBySize.set(size, (tablesBySize.get(size) ?? 0) + count),
      )
      dish = dishes[dish * ROW + NEXT_DISH]
    }
  }
  const addRange = (from: number, to: number) => {
    for (let node = from; node < to; node++) if (nodes[node * ROW + CUSTOMERS] > 1) add(node)
  }
  yield* inSlices(nodes.length / ROW, addRange, 1 << 14)
  return [...groups.values()]
}

function logLikelihood(groups: Group[], discounts: Float64Array): number {
  let total = 0
  for (const { first, last, laterTables, tablesBySize } of groups) {
    const discount = edgeDiscount(discounts, first, last)
    const ofOneCustomer = logGamma(1 - discount)
    total += laterTables * log(discount)
    for (const [size, count] of tablesBySize) {
      total += count * (logGamma(size - discount) - ofOneCustomer)
    }
  }
  return total
}

export function* drawDiscounts(seating: Seating, stream: Stream): Steps {
  const { discounts } = seating
  const all = yield* groupRestaurants(seating)
  for (let depth = 0; depth < DISCOUNT_COUNT; depth++) {
    const groups = all.filter(({ first, last }) => first <= depth && depth <= last)
    let current = logLikelihood(groups, discounts)
    for (const stepSize of STEP_SIZES) {
      const old = discounts[depth]
      discounts[depth] += stepSize * drawNormal(stream)
      const isAllowed = discounts[depth] >= LEAST_DISCOUNT && discounts[depth] <= MOST_DISCOUNT
      const proposed = isAllowed ? logLikelihood(groups, discounts) : -Infinity
      if (accepts(stream, proposed - current)) current = proposed
      else discounts[depth] = old
    }
    yield
  }
}
