// One sweep of a deterministic method, as its own part sees it.

import type { Steps } from '../../../data/steps.js'
import type { CellRows } from '../../../kernels/cell-rows.js'
import type { Context } from '../../../run/task.js'
import { columnTotals } from '../../cells.js'
import { type PolyaEvidence, tableEvidence } from '../../polya/evidence.js'
import type { DeterministicProblem, DeterministicState } from './state.js'

export interface Workplace {
  problem: DeterministicProblem
  context: Context
  lengths: Float64Array
  byDocument: CellRows
  byWord: CellRows & { places: Uint32Array }
}

export interface Scores {
  objective: number
  /** The share of the tokens that changed topic, where the objective need not rise. */
  moved?: number
}

export type Counts = Pick<DeterministicState, 'byDocument' | 'byWord'>

export interface Updater {
  /** Changes the state's arrays in place. It gives scores only if asked, since they take time. */
  sweep(state: DeterministicState, isScored: boolean): Steps<Scores | undefined>
  /** The counts from which to learn the priors, if not the expected ones. */
  countsForPriors?(state: DeterministicState): Steps<Counts>
}

export function* topicEvidence(place: Workplace, { byWord }: Counts): Steps<PolyaEvidence> {
  const totals = yield* columnTotals(byWord, place.problem.settings.topics)
  return tableEvidence(place.context, byWord, totals, 1)
}
