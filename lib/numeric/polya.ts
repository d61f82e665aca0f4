// The Pólya (Dirichlet-multinomial) law of rows of counts: its likelihood, and fitting its prior.

import type { CountHistogram } from './count-histogram.js'
import { sum } from './vectors.js'

export interface PolyaCounts {
  /** A histogram for each parameter. Cells that share a parameter share a histogram. */
  cells: CountHistogram
  /** The rows' totals, in one histogram. */
  totals: CountHistogram
  /** How many cells of a row share each parameter. */
  cellsPerParameter: number
}

/** A gamma prior on each parameter. It keeps the fit finite on empty and underdispersed columns. */
export interface GammaPrior {
  shape: number
  rate: number
}

/** The log probability of the rows as ordered sequences, so without multinomial coefficients. */
export function polyaLogLikelihood(counts: PolyaCounts, parameters: Float64Array): number {
  let total = -counts.totals.logGammaSum(0, counts.cellsPerParameter * sum(parameters))
  for (let column = 0; column < parameters.length; column++) {
    total += counts.cells.logGammaSum(column, parameters[column])
  }
  return total
}

/** One step of Minka's (2000) fixed point toward the posterior mode. */
export function polyaFixedPoint(
  counts: PolyaCounts,
  parameters: Float64Array,
  prior: GammaPrior,
): Float64Array {
  const { cells, totals, cellsPerParameter } = counts
  const restraint = cellsPerParameter * totals.digammaSum(0, cellsPerParameter * sum(parameters))
  return parameters.map(
    (value, column) =>
      (prior.shape - 1 + value * cells.digammaSum(column, value)) / (prior.rate + restraint),
  )
}
