// How often each count occurs in each column of a table of counts. The Dirichlet-multinomial
// likelihood and its gradient depend on the table through these alone (Wallach 2008).

import { log } from './elementary.js'
import { digamma, logGamma } from './special.js'

const BINS_IN_ALL = 1 << 18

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

  /** Σ ψ(count + prior) − ψ(prior) over a column. */
  digammaSum(column: number, prior: number): number {
    const first = column * this.#bins
    let atLeast = 0
    let sum = 0
    for (let count = this.#largestBinned[column]; count > 0; count--) {
      atLeast += this.#frequencies[first + count]
      sum += atLeast / (prior + (count - 1))
    }
    return sum + this.#outlierSum(column, prior, digamma)
  }

  /** Σ log Γ(count + prior) − log Γ(prior) over a column. */
  logGammaSum(column: number, prior: number): number {
    const first = column * this.#bins
    let atLeast = 0
    let sum = 0
    for (let count = this.#largestBinned[column]; count > 0; count--) {
      atLeast += this.#frequencies[first + count]
      sum += atLeast * log(prior + (count - 1))
    }
    return sum + this.#outlierSum(column, prior, logGamma)
  }

  #outlierSum(column: number, prior: number, apply: (x: number) => number): number {
    const outliers = this.#outliers[column]
    if (outliers.length === 0) return 0
    const atZero = apply(prior)
    let sum = 0
    for (const count of outliers) sum += apply(count + prior) - atZero
    return sum
  }
}
