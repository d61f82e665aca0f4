// Metropolis–Hastings proposals in the shape of a posterior. The twin is native/numeric/proposal.h.

import { dot, solveLower } from './dense.js'
import { log } from './elementary.js'
import type { Stream } from './random.js'
import { drawGamma, drawNormal } from './variates.js'

/** The degrees of freedom of a jump. Its tails have to be heavier than the posterior's. */
const DEGREES = 6

export interface Proposal {
  centre: Float64Array
  /** The Cholesky factor of the covariance. */
  spread: Float64Array
}

function scatter(
  stream: Stream,
  { spread }: Proposal,
  scale: number,
  around: Float64Array,
  out: Float64Array,
): void {
  const size = out.length
  for (let i = 0; i < size; i++) out[i] = scale * drawNormal(stream)
  for (let i = size - 1; i >= 0; i--) out[i] = around[i] + dot(spread, i * size, out, 0, i + 1)
}

/** A random-walk step, at the scale of Gelman, Roberts and Gilks (1996). */
export function proposeStep(
  stream: Stream,
  proposal: Proposal,
  from: Float64Array,
  out: Float64Array,
): void {
  scatter(stream, proposal, 2.38 / Math.sqrt(out.length), from, out)
}

/** An independent draw from Student's t. Gives log q(from) − log q(out). */
export function proposeJump(
  stream: Stream,
  proposal: Proposal,
  from: Float64Array,
  out: Float64Array,
  scratch: Float64Array,
): number {
  const size = out.length
  const scale = Math.sqrt(DEGREES / 2 / drawGamma(stream, DEGREES / 2))
  scatter(stream, proposal, scale, proposal.centre, out)
  const distance = (point: Float64Array) => {
    for (let i = 0; i < size; i++) scratch[i] = point[i] - proposal.centre[i]
    solveLower(proposal.spread, size, size, scratch)
    return DEGREES + dot(scratch, 0, scratch, 0, size)
  }
  return 0.5 * (DEGREES + size) * log(distance(out) / distance(from))
}

/** The Metropolis–Hastings test. A ratio that is not a number fails it. */
export function accepts(stream: Stream, logRatio: number): boolean {
  return log(stream.uniform()) < logRatio
}
