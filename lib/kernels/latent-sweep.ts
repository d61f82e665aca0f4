// One sweep over the latent part of a model of counts. Its items are the stages, in order.

import { filter, filterBack, toLogits } from '../numeric/autoregression.js'
import { addScaled, dot, factorise, solveLower, solveUpper } from '../numeric/dense.js'
import { accepts } from '../numeric/proposal.js'
import { Stream } from '../numeric/random.js'
import { drawNormal } from '../numeric/variates.js'
import { updateBlocks } from './latent-blocks.js'
import { interweave } from './latent-interweaving.js'
import {
  CoefficientPrior,
  errorsOf,
  includedCount,
  type LatentSweep,
  lagWeights,
  PRIORS,
  SCALARS,
} from './latent-series.js'

/** Proposes ρ from the errors' regression on their past. The g-prior's ratio then corrects it. */
function updateRho(job: LatentSweep, stream: Stream): void {
  const { rho, logRates, coefficients, included, priors, scalars } = job
  const order = rho.length
  if (order === 0) return
  const sigma2 = scalars[SCALARS.sigma2]
  const errors = new Float64Array(logRates.length)
  errorsOf(job, logRates, coefficients, errors)
  const lagged = (i: number, j: number) =>
    dot(errors, order - i, errors, order - j, errors.length - order) / sigma2
  const precision = new Float64Array(order * order)
  const proposed = new Float64Array(order)
  for (let i = 0; i < order; i++) {
    for (let j = 0; j <= i; j++) precision[i * order + j] = lagged(i + 1, j + 1)
    precision[i * order + i] += priors[PRIORS.rhoPrecision]
    proposed[i] = lagged(i + 1, 0) + priors[PRIORS.rhoPrecision] * priors[PRIORS.rhoMean]
  }
  if (factorise(precision, order) < order) return
  solveLower(precision, order, order, proposed)
  for (let i = 0; i < order; i++) proposed[i] += drawNormal(stream)
  solveUpper(precision, order, order, proposed)
  if (!toLogits(proposed.slice())) return

  const prior = new CoefficientPrior(job, includedCount(included, 0, included.length))
  const density = (at: Float64Array) =>
    prior.prepare(included, at)
      ? prior.logDensity(coefficients, scalars[SCALARS.kappa] * sigma2)
      : -Infinity
  if (accepts(stream, density(proposed) - density(rho))) rho.set(proposed)
}

/** The cross-products from which the knots and the coefficients are then drawn. */
function whiten(job: LatentSweep): void {
  const { rho, logRates, design, lagGrams, rows, diagonal, cross } = job
  const stepCount = logRates.length
  const innovations = new Float64Array(stepCount)
  const weighted = new Float64Array(stepCount)
  filter(rho, logRates, 0, stepCount, innovations)
  filterBack(rho, innovations, stepCount, weighted, 0)
  job.scalars[SCALARS.total] = dot(innovations, 0, innovations, 0, stepCount)
  rows.fill(0)
  for (const [block, weight] of lagWeights(rho).entries()) {
    addScaled(rows, weight, lagGrams, block * rows.length, rows.length)
  }
  for (let column = 0; column < cross.length; column++) {
    diagonal[column] = rows[column * cross.length + column]
    cross[column] = dot(design, column * stepCount, weighted, 0, stepCount)
  }
}

const STAGES = [updateBlocks, updateRho, interweave, whiten]

export const STAGE_COUNT = STAGES.length

export function latentSweep(job: LatentSweep, from: number, to: number): void {
  for (let stage = from; stage < to; stage++) STAGES[stage](job, new Stream(job.key, stage))
}
