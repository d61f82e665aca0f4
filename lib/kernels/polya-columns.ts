// The sums that the Pólya likelihood needs from a dense table of counts, which may be fractions.
// Its items are blocks of rows.

import { digamma, logGamma, trigamma } from '../numeric/special.js'

export const POLYA_BLOCK = 64

export interface PolyaColumns {
  rowCount: number
  columnCount: number
  counts: Float64Array
  priors: Float64Array
  /** 1 for the likelihood alone, or 3 for its two derivatives as well. */
  orders: number
  /** Blocks × orders × columns: Σ f(count + prior) − f(prior), for f = log Γ, ψ and ψ′. */
  sums: Float64Array
}

export function polyaColumns(job: PolyaColumns, from: number, to: number): void {
  const { columnCount, counts, priors, orders } = job
  for (const [order, apply] of [logGamma, digamma, trigamma].slice(0, orders).entries()) {
    const atZero = priors.map(apply)
    for (let block = from; block < to; block++) {
      const first = (block * orders + order) * columnCount
      const sums = job.sums.subarray(first, first + columnCount).fill(0)
      const end = Math.min((block + 1) * POLYA_BLOCK, job.rowCount)
      for (let row = block * POLYA_BLOCK; row < end; row++) {
        for (let column = 0; column < columnCount; column++) {
          const smoothed = counts[row * columnCount + column] + priors[column]
          if (smoothed !== priors[column]) sums[column] += apply(smoothed) - atZero[column]
        }
      }
    }
  }
}
