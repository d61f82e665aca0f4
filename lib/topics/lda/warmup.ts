// The warm-up's schedule, and the priors that it learns.
//
// The warm-up is initialisation, so it need not be exact. It starts with flat topics and sharpens
// them slowly, which finds better modes than the exact sampler does from a random start. The
// constants were chosen on held-out perplexity. The joint probability misleads: stronger momentum
// raises it and predicts worse.

import type { Momentum } from '../../kernels/smooth-topics.js'
import { exp, log } from '../../numeric/elementary.js'
import { type GammaPrior, type PolyaCounts, polyaFixedPoint } from '../../numeric/polya.js'
import { LARGEST_PRIOR, SMALLEST_PRIOR } from '../record.js'
import type { LdaSettings } from './settings.js'

export interface Priors {
  alpha: Float64Array
  beta: number
}

// The first smoothing is the least of: a share of a cell's mean count, a sum over the topics, and 1.
const SHARE_OF_MEAN_COUNT = 0.5
const SUM_OVER_TOPICS = 30
// Shares of the warm-up.
const COOLING_ENDS = 0.8
const ALPHA_LEARNING_STARTS = 0.5

const FIRST_MOMENTUM = 1
const LAST_MOMENTUM = 0.3
// Each sweep's counts weigh this much more than the last's, which spares decaying the whole table.
const RECENCY = 1.5
// The sums start afresh before those weights can overflow.
const LONGEST_MEMORY = 1000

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

/** The smoothing of a warm-up sweep. It lingers near its first value, then falls to `beta`. */
export function warmupBeta(
  { warmup, topics }: LdaSettings,
  sweep: number,
  beta: number,
  meanCount: number,
): number {
  const first = Math.min(SHARE_OF_MEAN_COUNT * meanCount, SUM_OVER_TOPICS / topics, 1)
  const remaining = 1 - sweep / (COOLING_ENDS * warmup)
  if (remaining <= 0 || beta >= first) return beta
  return beta * exp(Math.sqrt(remaining) * log(first / beta))
}

/** The weight of this sweep's counts in the sums, and whether the sums are emptied first. */
export function summing(
  { warmup }: LdaSettings,
  sweep: number,
): { weight: number; restarts: boolean } {
  if (sweep >= warmup) return { weight: 1, restarts: sweep === warmup }
  const age = sweep % LONGEST_MEMORY
  return { weight: exp(age * log(RECENCY)), restarts: age === 0 }
}

/** Topics move slowly when they change only between sweeps, and momentum makes up for that. */
export function warmupMomentum(settings: LdaSettings, sweep: number, sums: Float64Array): Momentum {
  const { weight, restarts } = summing(settings, sweep)
  if (restarts) return { strength: 0, sums, toMean: 0 }
  const strength = FIRST_MOMENTUM + ((LAST_MOMENTUM - FIRST_MOMENTUM) * sweep) / settings.warmup
  return { strength, sums, toMean: (RECENCY - 1) / (weight - 1) }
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
