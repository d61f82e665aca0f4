// The default proposal of an MH step, and what the warm-up learns of any proposal.

import { exp, log } from '../numeric/elementary.js'
import { learningRate, type TunedProposal, tuneProposal, untunedProposal } from '../run/chain.js'
import type { Random } from './random.js'
import { Fault, flatten, type Named } from './values.js'

/** A larger block has too many covariances to learn, and only its scale is tuned. */
const LARGEST_SHAPED = 30
/** Keeps a scale finite where the proposal ignores it. */
const LARGEST_LOG_SCALE = 200
/** Moves, for each number in the block, before the shape is learned. */
const FINDING_MOVES = 20

export interface Tuning extends TunedProposal {
  logScale: number
  tunedMoves: number
  /** These two count from the end of the warm-up. */
  proposed: number
  accepted: number
}

/** `position` is empty unless the step has the default proposal. */
export function untuned(position: Float64Array, scale: number): Tuning {
  const isShaped = position.length > 1 && position.length <= LARGEST_SHAPED
  const shape = untunedProposal(isShaped ? position : new Float64Array(0), 1)
  return { ...shape, logScale: log(scale), tunedMoves: 0, proposed: 0, accepted: 0 }
}

export function randomWalk(
  values: Named,
  names: readonly string[],
  tuning: Tuning,
  random: Random,
) {
  const { spread, centre, logScale } = tuning
  const position = flatten(values, names)
  const size = position.length
  if (centre.length > 0 && centre.length !== size) {
    throw new Fault('a variable changed its length, so this step needs its own "propose".')
  }
  const scale = exp(logScale)
  for (let column = 0; column < size; column++) {
    const stride = random.normal(0, scale)
    if (centre.length === 0) position[column] += stride
    for (let row = column; row < centre.length; row++)
      position[row] += spread[row * size + column] * stride
  }
  const proposal: Named = {}
  let at = 0
  for (const name of names) {
    const value = values[name]
    proposal[name] = typeof value === 'number' ? position[at++] : value.map(() => position[at++])
  }
  return proposal
}

/** A step of Robbins and Monro's recursion, after a move that had `chance` of being accepted. */
export function tuneScale(tuning: Tuning, chance: number, wanted: number): void {
  const logScale = tuning.logScale + (2 * (chance - wanted)) / Math.sqrt(++tuning.tunedMoves)
  tuning.logScale = Math.min(Math.max(logScale, -LARGEST_LOG_SCALE), LARGEST_LOG_SCALE)
}

/** Once the scale has settled, it passes into the covariance, which then follows the positions. */
export function tuneShape(tuning: Tuning, position: Float64Array): void {
  const size = position.length
  const moves = tuning.tunedMoves - FINDING_MOVES * size
  if (moves > 0) tuneProposal(tuning, position, learningRate(moves + FINDING_MOVES * size))
  if (moves !== 0) return
  const best = 2.38 / Math.sqrt(size)
  Object.assign(tuning, untunedProposal(position, exp(tuning.logScale) / best))
  tuning.logScale = log(best)
}
