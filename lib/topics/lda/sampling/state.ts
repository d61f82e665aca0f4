// A sampler's state between sweeps: all that a checkpoint needs.

import * as v from 'valibot'
import { allocateShared, bytesOf } from '../../../data/memory.js'
import { partOf } from '../../../data/part.js'
import type { Steps } from '../../../data/steps.js'
import type { Kernels } from '../../../kernels/contract.js'
import { type Assignments, assignmentType } from '../../../kernels/topic-arrays.js'
import { wholeNumber } from '../../../options.js'
import { float64s, type Inspection, uint8s, uint16s } from '../../../store/inspection.js'
import type { Shards } from '../../shards/sharding.js'
import { checkPriorList, priorRules, startingPriors } from '../priors.js'
import type { LdaProblem, SamplingSettings } from '../settings.js'
import { traceSchema } from '../trace.js'
import { checkPriorMixture, priorMixtureSchema } from './prior-mixture.js'

export type SamplingProblem = LdaProblem<SamplingSettings> & { shards?: Shards }

const stateSchema = v.object({
  /** How many sweeps are done. */
  sweep: wholeNumber(0),
  assignments: v.union([uint8s, uint16s]),
  priors: v.object({
    ...priorRules,
    /** Each word's beta, where they differ. */
    byWord: v.optional(float64s),
    alphaMixture: v.optional(priorMixtureSchema),
    betaMixture: v.optional(priorMixtureSchema),
    /** Words × topics: 1 where a spike-and-slab topic has the word. */
    included: v.optional(uint8s),
  }),
  /** Words × topics: the counts summed over the draws so far, or over recent warm-up sweeps. */
  sums: float64s,
  trace: traceSchema,
})

export type LdaState = v.InferOutput<typeof stateSchema>
export type SampledPriors = LdaState['priors']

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

function* checkPriors(priors: SampledPriors, problem: LdaProblem, inspection: Inspection): Steps {
  const { topics } = problem.settings
  const wordCount = problem.wordCounts.length
  const { alpha, byWord, alphaMixture, betaMixture, included } = priors
  const documentCount = problem.documents.starts.length - 1
  yield* checkPriorList(inspection, alpha, 'priors.alpha', topics)
  if (byWord) yield* checkPriorList(inspection, byWord, 'priors.byWord', wordCount)
  if (alphaMixture) yield* checkPriorMixture(inspection, alphaMixture, documentCount)
  if (betaMixture) yield* checkPriorMixture(inspection, betaMixture, topics)
  if (included) yield* inspection.values(included, 'priors.included', wordCount * topics, 0, 1)
}

export function* readState(
  saved: unknown,
  problem: SamplingProblem,
  inspection: Inspection,
): Steps<LdaState> {
  const { topics, warmup, draws } = problem.settings
  const state = inspection.parse(stateSchema, saved)
  const { sweep, assignments, sums } = state
  const tokenCount = problem.documents.tokens.length
  const largestSum = sweep > warmup ? draws * partOf(problem.documents).tokenCount : 1e200
  inspection.require(sweep <= warmup + draws, 'sweep')
  inspection.require(assignments instanceof assignmentType(topics), 'assignments')
  yield* checkPriors(state.priors, problem, inspection)
  yield* inspection.values(assignments, 'assignments', tokenCount, 0, topics - 1)
  yield* inspection.values(sums, 'sums', problem.wordCounts.length * topics, 0, largestSum)
  return state
}
