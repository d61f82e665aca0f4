// The warm-up's schedule, and the priors that it learns.
//
// The warm-up is initialisation, so it need not be exact. It starts with flat topics and sharpens
// them slowly, which finds better modes than the exact sampler does from a random start. The
// constants were chosen on held-out perplexity. The joint probability misleads: stronger momentum
// raises it and predicts worse.

import type { Momentum } from '../../../kernels/smooth-topics.js'
import { exp, log } from '../../../numeric/elementary.js'
import type { SamplingSettings } from '../settings.js'

/** The approximate sweeps. */
export type Schedule = Pick<SamplingSettings, 'warmup' | 'topics'>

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

// A collapsed sampler has no cooling to wait for.
const BURN_IN_ENDS = 0.25

export function isCollapsed({ method }: SamplingSettings): boolean {
  return method === 'collapsed' || method === 'blocked' || method === 'ad-lda'
}

/** Approximate sweeps know one beta and one alpha, so any other prior gets half the warm-up. */
export function scheduleOf({ warmup, topics, alpha, beta, inclusion }: SamplingSettings): Schedule {
  const isUneven =
    alpha === 'mixture' || beta === 'mixture' || beta === 'asymmetric' || inclusion !== undefined
  return { warmup: isUneven ? Math.floor(warmup / 2) : warmup, topics }
}

/** The smoothing of a warm-up sweep. It lingers near its first value, then falls to `beta`. */
export function warmupBeta(
  { warmup, topics }: Schedule,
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
  { warmup }: Schedule,
  sweep: number,
): { weight: number; restarts: boolean } {
  if (sweep >= warmup) return { weight: 1, restarts: sweep === warmup }
  const age = sweep % LONGEST_MEMORY
  return { weight: exp(age * log(RECENCY)), restarts: age === 0 }
}

/** Topics move slowly when they change only between sweeps, and momentum makes up for that. */
export function warmupMomentum(settings: Schedule, sweep: number, sums: Float64Array): Momentum {
  const { weight, restarts } = summing(settings, sweep)
  if (restarts) return { strength: 0, sums, toMean: 0 }
  const strength = FIRST_MOMENTUM + ((LAST_MOMENTUM - FIRST_MOMENTUM) * sweep) / settings.warmup
  return { strength, sums, toMean: (RECENCY - 1) / (weight - 1) }
}

/** Which priors are learned after `done` sweeps. All are frozen once the warm-up is over. */
export function learningAt(settings: SamplingSettings, done: number) {
  const { alpha, beta, topics, warmup } = settings
  const approximate = scheduleOf(settings).warmup
  const isFrom = (share: number) =>
    done <= warmup && done >= (isCollapsed(settings) ? BURN_IN_ENDS : share) * approximate
  // A prior of another form is learned as a plain one first, to give it a place to start.
  const learns = (prior: unknown) =>
    prior === 'learn' || (typeof prior === 'string' && done <= approximate)
  return {
    alpha: learns(alpha) && topics > 1 && isFrom(ALPHA_LEARNING_STARTS),
    // Counts made under extra smoothing would only teach beta that smoothing.
    beta: learns(beta) && isFrom(COOLING_ENDS),
    byWord: beta === 'asymmetric' && done > approximate && done <= warmup,
  }
}
