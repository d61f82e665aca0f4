// The sampler's state between sweeps: all that a checkpoint needs.

import * as v from 'valibot'
import { allocateShared, bytesOf } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import type { Kernels } from '../../kernels/contract.js'
import { type Assignments, assignmentType, type Documents } from '../../kernels/topic-arrays.js'
import { wholeNumber } from '../../options.js'
import { float64s, type Inspection, uint8s, uint16s } from '../../store/inspection.js'
import { LARGEST_PRIOR, SMALLEST_PRIOR } from '../record.js'
import type { LdaSettings } from './settings.js'
import { startingPriors } from './warmup.js'

export interface LdaProblem {
  documents: Documents
  wordCounts: Uint32Array
  settings: LdaSettings
}

export const traceSchema = v.array(
  v.object({ sweep: wholeNumber(1), logLikelihood: v.pipe(v.number(), v.finite()) }),
)

const stateSchema = v.object({
  /** How many sweeps are done. */
  sweep: wholeNumber(0),
  assignments: v.union([uint8s, uint16s]),
  priors: v.object({ alpha: float64s, beta: v.number() }),
  /** Words × topics: the counts summed over the draws so far, or over recent warm-up sweeps. */
  sums: float64s,
  trace: traceSchema,
})

export type LdaState = v.InferOutput<typeof stateSchema>

export function newAssignments({ documents, settings }: LdaProblem, kernels: Kernels): Assignments {
  const assignments = allocateShared<Assignments>(
    assignmentType(settings.topics),
    documents.tokens.length,
  )
  // Recounting reads them at random, like a table.
  kernels.prepareTable(bytesOf(assignments))
  return assignments
}

export function firstState(problem: LdaProblem, kernels: Kernels): LdaState {
  return {
    sweep: 0,
    assignments: newAssignments(problem, kernels),
    priors: startingPriors(problem.settings),
    sums: allocateShared(Float64Array, problem.wordCounts.length * problem.settings.topics),
    trace: [],
  }
}

export function* readState(
  saved: unknown,
  problem: LdaProblem,
  inspection: Inspection,
): Steps<LdaState> {
  const { topics, warmup, draws } = problem.settings
  const state = inspection.parse(stateSchema, saved)
  const { sweep, assignments, priors, sums } = state
  const largestSum = sweep > warmup ? draws * problem.documents.tokens.length : 1e200
  inspection.require(sweep <= warmup + draws, 'sweep')
  inspection.require(assignments instanceof assignmentType(topics), 'assignments')
  inspection.require(priors.beta >= SMALLEST_PRIOR && priors.beta <= LARGEST_PRIOR, 'priors.beta')
  yield* inspection.values(priors.alpha, 'priors.alpha', topics, SMALLEST_PRIOR, LARGEST_PRIOR)
  yield* inspection.values(
    assignments,
    'assignments',
    problem.documents.tokens.length,
    0,
    topics - 1,
  )
  yield* inspection.values(sums, 'sums', problem.wordCounts.length * topics, 0, largestSum)
  return state
}
