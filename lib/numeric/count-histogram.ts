// How often each count occurs in each column of a table of counts. The Dirichlet-multinomial
// likelihood and its gradient depend on the table through these alone (Wallach 2008).

import { log } from './elementary.js'
import { digamma, logGamma, trigamma } from './special.js'

const BINS_IN_ALL = 1 << 18
// A product of this many factors stays finite under the largest prior.
const LONGEST_RUN = 16

/** f(start + steps) − f(start) for a few whole steps, which is cheaper than f and loses no digits. */
type Rise = (start: number, steps: number) => number

const logGammaRise: Rise = (start, steps) => {
  let product = start
  for (let step = 1; step < steps; step++) product *= start + step
  return log(product)
}

const digammaRise: Rise = (start, steps) => {
  let rise = 0
  for (let step = 0; step < steps; step++) rise += 1 / (start + step)
  return rise
}

const trigammaRise: Rise = (start, steps) => {
  let rise = 0
  for (let step = 0; step < steps; step++) rise -= 1 / ((start + step) * (start + step))
  return rise
}

export interface PolyaCounts {
  /** A histogram for each parameter. Cells that share a parameter share a histogram. */
  cells: CountHistogram
  /** The rows' totals, in one histogram. */
  totals: CountHistogram
  /** How many cells of a row share each parameter. */
  cellsPerParameter: number
}

export class CountHistogram {
  readonly columns: number
  readonly #bins: number
  readonly #frequencies: Uint32Array
  readonly #largestBinned: Uint32Array
  /** Counts too large for a bin, by column. */
  readonly #outliers: number[][]

  constructor(columns: number, largestCount: number) {
    this.columns = columns
    this.#bins = Math.min(largestCount + 1, 4096, Math.max(32, Math.floor(BINS_IN_ALL / columns)))
    this.#frequencies = new Uint32Array(columns * this.#bins)
    this.#largestBinned = new Uint32Array(columns)
    this.#outliers = Array.from({ length: columns }, () => [])
  }

  add(column: number, count: number): void {
    if (count >= this.#bins) {
      this.#outliers[column].push(count)
      return
    }
    this.#frequencies[column * this.#bins + count]++
    if (count > this.#largestBinned[column]) this.#largestBinned[column] = count
  }

  /** Takes in other ranks' counts. `pool` gives every rank's list, and `add` their sums in place. */
  combine(add: (numbers: Uint32Array) => void, pool: (outliers: number[][]) => number[][][]): void {
    add(this.#frequencies)
    const byRank = pool(this.#outliers)
    for (let column = 0; column < this.columns; column++) {
      const bins = this.#frequencies.subarray(column * this.#bins, (column + 1) * this.#bins)
      this.#largestBinned[column] = Math.max(0, bins.findLastIndex(Boolean))
      this.#outliers[column] = byRank.flatMap((outliers) => outliers[column])
    }
  }

  /** For n from 0 up, how many of a column's counts are above n, for as long as any is. */
  exceeding(column: number): Uint32Array {
    const outliers = this.#outliers[column]
    const largestBinned = this.#largestBinned[column]
    const above = new Uint32Array(outliers.reduce((a, b) => Math.max(a, b), largestBinned))
    const first = column * this.#bins
    above.set(this.#frequencies.subarray(first + 1, first + largestBinned + 1))
    for (const count of outliers) above[count - 1]++
    for (let count = above.length - 1; count > 0; count--) above[count - 1] += above[count]
    return above
  }

  /** Σ f(count) over a column, where f(0) is 0. */
  sumOf(column: number, apply: (count: number) => number): number {
    let sum = 0
    for (let count = this.#largestBinned[column]; count > 0; count--) {
      sum += this.#frequencies[column * this.#bins + count] * apply(count)
    }
    for (const count of this.#outliers[column]) sum += apply(count)
    return sum
  }

  /** Σ log Γ(count + prior) − log Γ(prior) over a column. */
  logGammaSum(column: number, prior: number): number {
    return this.#riseOf(logGamma, logGammaRise, column, prior)
  }

  /** The same with ψ. */
  digammaSum(column: number, prior: number): number {
    return this.#riseOf(digamma, digammaRise, column, prior)
  }

  /** The same with ψ′. */
  trigammaSum(column: number, prior: number): number {
    return this.#riseOf(trigamma, trigammaRise, column, prior)
  }

  #riseOf(apply: (x: number) => number, rise: Rise, column: number, prior: number): number {
    const frequencies = this.#frequencies
    const first = column * this.#bins
    let atLeast = 0
    let sum = 0
    // Long documents leave most bins empty, and a run of those is taken in one step.
    for (let count = this.#largestBinned[column]; count > 0; ) {
      atLeast += frequencies[first + count]
      const lowest = Math.max(count - LONGEST_RUN, 0)
      let below = count - 1
      while (below > lowest && frequencies[first + below] === 0) below--
      sum += atLeast * rise(prior + below, count - below)
      count = below
    }
    const outliers = this.#outliers[column]
    const atZero = outliers.length > 0 ? apply(prior) : 0
    for (const count of outliers) sum += apply(count + prior) - atZero
    return sum
  }
}
