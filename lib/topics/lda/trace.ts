// A fit's objective, sweep by sweep.

import * as v from 'valibot'
import { wholeNumber } from '../../options.js'

export interface TracePoint {
  /** How many sweeps were done, the warm-up's included. */
  readonly sweep: number
  /**
   * For a sampler, log p(words, assignments) with the mixtures and topics integrated out. For a
   * deterministic method, its objective.
   */
  readonly logLikelihood: number
}

/** How often the objective is traced and the priors are learned. */
export const REVIEW_EVERY = 10

/** Whether a sampler looks at its state after this many sweeps. */
export function isReviewed(
  sweep: number,
  { warmup, draws }: { warmup: number; draws: number },
): boolean {
  return sweep % REVIEW_EVERY === 0 || sweep === warmup || sweep === warmup + draws
}

export const traceSchema = v.array(
  v.object({ sweep: wholeNumber(1), logLikelihood: v.pipe(v.number(), v.finite()) }),
)

/** A run that goes on past its old end drops that end's entry, as an unbroken run never had it. */
export function extended<Point extends TracePoint>(
  trace: Point[],
  point: Point,
  warmup = 0,
): Point[] {
  const last = trace.at(-1)
  const wasEnd = last && last.sweep % REVIEW_EVERY !== 0 && last.sweep !== warmup
  return [...(wasEnd ? trace.slice(0, -1) : trace), point]
}
