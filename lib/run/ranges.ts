// Cuts a step into ranges that each take about one slice of time.

import type { Steps } from '../data/steps.js'

const GROWTH_LIMIT = 8

export class RangeCutter {
  readonly #sliceMs: number
  /** For each step, the cost that fitted in a slice last time. */
  readonly #allowances = new Map<string, number>()

  constructor(sliceMs: number) {
    this.#sliceMs = sliceMs
  }

  *ranges(
    step: string,
    items: number | Uint32Array,
    work: (from: number, to: number) => void,
  ): Steps {
    const count = typeof items === 'number' ? items : items.length - 1
    // An empty item still costs something.
    const costBefore = (item: number) => (typeof items === 'number' ? item : items[item] + item)
    for (let from = 0; from < count; ) {
      const allowance = this.#allowances.get(step) ?? 1
      const to = lastWithin(from + 1, count, costBefore, costBefore(from) + allowance)
      const start = performance.now()
      work(from, to)
      const elapsed = Math.max(performance.now() - start, 1e-3)
      const cost = costBefore(to) - costBefore(from)
      const affordable = (cost * this.#sliceMs) / elapsed
      // A short last range is mostly overhead, and says little about the rate.
      const isTelling = to < count || affordable > allowance || elapsed > this.#sliceMs
      if (isTelling) {
        this.#allowances.set(step, Math.min(affordable, GROWTH_LIMIT * Math.max(allowance, cost)))
      }
      from = to
      yield
    }
  }
}

/** The last index from `least` to `most` whose cost is within the limit, or else `least`. */
function lastWithin(
  least: number,
  most: number,
  costAt: (index: number) => number,
  limit: number,
): number {
  let low = least
  let high = most
  while (low < high) {
    const middle = Math.ceil((low + high) / 2)
    if (costAt(middle) <= limit) low = middle
    else high = middle - 1
  }
  return low
}
