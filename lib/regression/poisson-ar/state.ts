// A chain's state between sweeps: all that a checkpoint needs.

import { mean } from '../../diagnostics/quantiles.js'
import { locate } from '../../kernels/latent-interweaving.js'
import { SCALARS } from '../../kernels/latent-series.js'
import { log } from '../../numeric/elementary.js'
import { Stream, type StreamKey } from '../../numeric/random.js'
import { untunedProposal } from '../../run/chain.js'
import { knotPrior } from '../g-prior.js'
import type { CountsProblem } from './problem.js'

/** Keeps a stand-in's value finite where a rate is all but 0. */
export const LEAST_WEIGHT = 1e-12

export function startingState(
  { settings, coding, counts, exposures }: CountsProblem,
  key: StreamKey,
) {
  const stream = new Stream(key)
  const stepCount = counts.length
  let countTotal = 0.5
  let exposureTotal = 0
  for (const [step, count] of counts.entries()) {
    if (count < 0) continue
    countTotal += count
    exposureTotal += exposures[step]
  }
  const rate = countTotal / exposureTotal
  const weights = counts.map((count, step) =>
    count < 0 ? 0 : Math.max(count + Math.min(0.5, rate * exposures[step]), LEAST_WEIGHT),
  )
  const logRates = weights.map((weight, step) =>
    log(weight === 0 ? rate : weight / exposures[step]),
  )

  // Chains start apart, so that R-hat can tell whether they have met.
  const scalars = new Float64Array(Object.keys(SCALARS).length)
  scalars[SCALARS.sigma2] = 0.05 + stream.uniform()
  scalars[SCALARS.kappa] = stepCount * (0.1 + stream.uniform())
  const rho = new Float64Array(settings.order).fill(1.2 * stream.uniform() - 0.4, 0, 1)
  const position = new Float64Array(2 + rho.length)
  locate(scalars, rho, position)
  const [alwaysIn] = knotPrior(coding, settings.priors.knots, 'each-curve').groupStarts

  return {
    sweep: 0,
    draws: new Float64Array(0) as Float64Array,
    logRates,
    rho,
    scalars,
    included: new Uint8Array(coding.scales.length).fill(1, 0, alwaysIn),
    coefficients: new Float64Array(coding.scales.length).fill(mean(logRates), 0, 1),
    // Tuned in the warm-up. The stand-ins match the counts' slope and curvature at `usualLogRates`.
    weights,
    usualLogRates: logRates.slice(),
    blockLength: 8,
    ...untunedProposal(position, 0.3),
    // Over the kept draws, for each step.
    meanRates: new Float64Array(stepCount),
    meanLogRates: new Float64Array(stepCount),
    squaredDeviations: new Float64Array(stepCount),
  }
}

export type CountsState = ReturnType<typeof startingState>
