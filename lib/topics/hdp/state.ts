// The HDP sampler's state between sweeps. Its topics are those with tokens, oldest first.

import * as v from 'valibot'
import type { Steps } from '../../data/steps.js'
import { assignmentType, type Documents } from '../../kernels/topic-arrays.js'
import { numberIn, wholeNumber } from '../../options.js'
import { float64s, type Inspection, uint8s, uint16s, uint32s } from '../../store/inspection.js'
import { traceSchema } from '../lda/trace.js'
import { LARGEST_PRIOR, SMALLEST_PRIOR } from '../record.js'
import type { Shards } from '../shards/sharding.js'
import type { HdpSettings } from './settings.js'

export interface HdpProblem {
  documents: Documents
  wordCounts: Uint32Array
  shards: Shards
  settings: HdpSettings
}

export const hdpTraceSchema = v.array(
  v.object({ ...traceSchema.item.entries, topicCount: wholeNumber(1) }),
)

export const concentrationRules = {
  concentration: numberIn(SMALLEST_PRIOR, LARGEST_PRIOR),
  topConcentration: numberIn(SMALLEST_PRIOR, LARGEST_PRIOR),
}

const stateSchema = v.object({
  sweep: wholeNumber(0),
  assignments: v.union([uint8s, uint16s]),
  /** Each topic's global weight, and last the weight that no topic has. They sum to 1. */
  masses: float64s,
  ...concentrationRules,
  beta: numberIn(SMALLEST_PRIOR, LARGEST_PRIOR),
  /** Topics × words, with room for more topics: the counts summed over the draws so far. */
  sums: float64s,
  /** Each topic's masses summed alike, and in how many of the draws it was alive. */
  massSums: float64s,
  ages: uint32s,
  /** The sums of the two concentrations, and of the mass that no topic has. */
  globalSums: float64s,
  /** Whether a sweep ever ran out of room for a new topic. */
  wasCapped: v.boolean(),
  trace: hdpTraceSchema,
})

export type HdpState = v.InferOutput<typeof stateSchema>

export function* readHdpState(
  saved: unknown,
  problem: HdpProblem,
  check: Inspection,
): Steps<HdpState> {
  const { maxTopics, warmup, draws } = problem.settings
  const state = check.parse(stateSchema, saved)
  const { sweep, assignments, masses, sums } = state
  const topicCount = masses.length - 1
  check.require(sweep <= warmup + draws, 'sweep')
  check.require(assignments instanceof assignmentType(maxTopics), 'assignments')
  check.require(topicCount >= 1 && topicCount <= maxTopics, 'masses')
  check.require(sweep <= warmup || sums.length >= topicCount * problem.wordCounts.length, 'sums')
  yield* check.values(
    assignments,
    'assignments',
    problem.documents.tokens.length,
    0,
    topicCount - 1,
  )
  yield* check.values(masses, 'masses', masses.length, 0, 1)
  yield* check.values(sums, 'sums', sums.length, 0, 1e20)
  yield* check.values(state.massSums, 'massSums', topicCount, 0, draws)
  yield* check.values(state.ages, 'ages', topicCount, sweep > warmup ? 1 : 0, draws)
  yield* check.values(state.globalSums, 'globalSums', 3, 0, draws * LARGEST_PRIOR)
  return state
}
