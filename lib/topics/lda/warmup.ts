// The warm-up's schedule, and the priors that it learns.
//
// The warm-up is initialisation, so it need not be exact. It starts with flat topics and sharpens
// them slowly, which finds better modes than the exact sampler does from a random start.

import { exp, log } from '../../numeric/elementary.js'
import { type GammaPrior, type PolyaCounts, polyaFixedPoint } from '../../numeric/polya.js'
import { LARGEST_PRIOR, SMALLEST_PRIOR } from '../record.js'
import type { LdaSettings } from './settings.js'

export interface Priors {
  alpha: Float64Array
  beta: number
}

const FIRST_BETA = 0.5
// Shares of the warm-up.
const COOLING_ENDS = 0.75
const ALPHA_LEARNING_STARTS = 0.5

// Weak priors with their modes at the starting values. They matter only in a tiny corpus.
const ALPHA_PRIOR: GammaPrior = { shape: 1.5, rate: 5 }
const BETA_PRIOR: GammaPrior = { shape: 2, rate: 100 }
const FIXED_POINT_STEPS = 10

export function startingPriors({ topics, alpha, beta }: LdaSettings): Priors {
  const each = alpha === 'learn' ? Math.min(0.1, 10 / topics) : alpha
  return {
    alpha: typeof each === 'number' ? new Float64Array(topics).fill(each) : Float64Array.from(each),
    beta: beta === 'learn' ? 0.01 : beta,
  }
}

/** The smoothing of a warm-up sweep, which falls geometrically to the model's beta. */
export function warmupBeta({ warmup }: LdaSettings, sweep: number, beta: number): number {
  const remaining = 1 - sweep / (COOLING_ENDS * warmup)
  if (remaining <= 0 || beta >= FIRST_BETA) return beta
  return beta * exp(remaining * log(FIRST_BETA / beta))
}

function fitPrior(counts: PolyaCounts, start: Float64Array, prior: GammaPrior): Float64Array {
  let values = start
  for (let step = 0; step < FIXED_POINT_STEPS; step++)
    values = polyaFixedPoint(counts, values, prior)
  return values.map((value) => Math.min(Math.max(value, SMALLEST_PRIOR), LARGEST_PRIOR))
}

/** The priors for the sweeps after the first `done`. They are frozen once the warm-up is over. */
export function learnPriors(
  settings: LdaSettings,
  done: number,
  priors: Priors,
  byDocument: PolyaCounts,
  byTopic: PolyaCounts,
): Priors {
  const isFrom = (share: number) => done >= share * settings.warmup && done <= settings.warmup
  const learnsAlpha =
    settings.alpha === 'learn' && settings.topics > 1 && isFrom(ALPHA_LEARNING_STARTS)
  // Counts made under extra smoothing would only teach beta that smoothing.
  const learnsBeta = settings.beta === 'learn' && isFrom(COOLING_ENDS)
  return {
    alpha: learnsAlpha ? fitPrior(byDocument, priors.alpha, ALPHA_PRIOR) : priors.alpha,
    beta: learnsBeta ? fitPrior(byTopic, Float64Array.of(priors.beta), BETA_PRIOR)[0] : priors.beta,
  }
}
