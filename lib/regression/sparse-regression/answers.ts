// What is worked out from a selection's draws on a worker: its summary, and predictions.

import { byChain } from '../../diagnostics/draw-table.js'
import { estimate } from '../../diagnostics/quantiles.js'
import { type ParameterSummary, summarise } from '../../diagnostics/summary.js'
import { dot } from '../../numeric/dense.js'
import { indicesOfLargest } from '../../numeric/vectors.js'
import type { Task } from '../../run/task.js'
import type { Coding } from '../design.js'
import { mixtureEstimate, type Prediction, spreadDeviates, withoutSd } from '../prediction.js'
import type { Query } from '../regression-model.js'
import { CoefficientDraws, combineDraws, type Outcome } from './outcome.js'
import { PURPOSES } from './subsets.js'

const MOST_SUMMARISED = 50
const LEAST_INCLUSION = 0.2

export interface Fitted {
  outcome: Outcome
  /** The response's mean. */
  origin: number
}

export const selectionSummaryTask: Task<
  Fitted & { coding: Coding; chains: number },
  ParameterSummary[]
> = {
  name: 'sparse-regression/summarise',
  *run({ outcome: { draws, inclusion }, origin, coding, chains }) {
    const coefficients = new CoefficientDraws(draws, coding, origin)
    const leading = indicesOfLargest(inclusion, MOST_SUMMARISED).filter(
      (column) => inclusion[column] >= LEAST_INCLUSION,
    )
    const rows: ParameterSummary[] = []
    for (const column of [0, ...leading.sort((a, b) => a - b).map((at) => at + 1)]) {
      rows.push(
        summarise(`beta[${coding.fixed[column].name}]`, byChain(coefficients.of(column), chains)),
      )
      yield
    }
    return [...rows, summarise('sigma2', byChain(draws.sigma2, chains))]
  },
}

/** `design` has the intercept's column first. */
export const predictionTask: Task<Fitted & Query & { design: Float64Array }, Prediction[]> = {
  name: 'sparse-regression/predict',
  *run({ outcome: { draws, means }, origin, design, seed, probability }, context) {
    const rowCount = design.length / (means.length + 1)
    const deviates = spreadDeviates(draws.sigma2.length, seed, PURPOSES.prediction)
    const predictions: Prediction[] = []
    for (let row = 0; row < rowCount; row++) {
      const values = means.map((_, column) => design[(column + 1) * rowCount + row])
      const mean = origin + dot(values, 0, means, 0, means.length)
      const centres = combineDraws(draws, origin, values)
      const value = withoutSd(mixtureEstimate(centres, draws.sigma2, deviates, probability))
      predictions.push({ ...value, mean, expected: { ...estimate(centres, probability), mean } })
      context.progress('prediction', row + 1, rowCount)
      yield
    }
    return predictions
  },
}
