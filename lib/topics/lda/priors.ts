// The priors that a fit starts from, and learning them from its counts.

import * as v from 'valibot'
import type { Steps } from '../../data/steps.js'
import { float64s, type Inspection } from '../../store/inspection.js'
import { fitParameters, type GammaPrior } from '../polya/estimators.js'
import type { PolyaEvidence } from '../polya/evidence.js'
import { LARGEST_PRIOR, SMALLEST_PRIOR } from '../record.js'
import type { LdaSettings } from './settings.js'

export const priorRules = {
  alpha: float64s,
  beta: v.pipe(v.number(), v.minValue(SMALLEST_PRIOR), v.maxValue(LARGEST_PRIOR)),
}

export interface Priors {
  alpha: Float64Array
  beta: number
}

// Weak priors with their modes at the starting values. They matter only in a tiny corpus.
export const ALPHA_PRIOR: GammaPrior = { shape: 1.5, rate: 5 }
export const BETA_PRIOR: GammaPrior = { shape: 2, rate: 100 }
// A rare word has a count or two, which a firmer prior would drown.
export const WORD_PRIOR: GammaPrior = { shape: 1.01, rate: 1 }

/** A method with no prior on one side has a flat one, of 1. */
export function startingPriors({ topics, alpha = 1, beta = 1 }: LdaSettings): Priors {
  const each = typeof alpha === 'string' ? Math.min(0.1, 10 / topics) : alpha
  return {
    alpha: typeof each === 'number' ? new Float64Array(topics).fill(each) : Float64Array.from(each),
    beta: typeof beta === 'string' ? 0.01 : beta,
  }
}

export function checkPriorList(
  inspection: Inspection,
  values: Float64Array,
  field: string,
  length: number,
): Steps {
  return inspection.values(values, field, length, SMALLEST_PRIOR, LARGEST_PRIOR)
}

/** A few steps are enough, since the counts will have moved on by the next time. */
export function* learned(
  { estimator = 'fixed-point' }: Pick<LdaSettings, 'estimator'>,
  evidence: PolyaEvidence,
  start: Float64Array,
  prior: GammaPrior,
): Steps<Float64Array> {
  const iterations = estimator === 'newton' ? 3 : 10
  const search = { estimator, prior, iterations, tolerance: 1e-3 }
  return (yield* fitParameters(evidence, start, search)).parameters
}
