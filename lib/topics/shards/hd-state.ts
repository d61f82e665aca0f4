// HD-LDA's priors, and its state between sweeps.

import * as v from 'valibot'
import { allocateShared } from '../../data/memory.js'
import { partOf } from '../../data/part.js'
import type { Steps } from '../../data/steps.js'
import { type Assignments, assignmentType } from '../../kernels/topic-arrays.js'
import { wholeNumber } from '../../options.js'
import { float64s, type Inspection, uint8s, uint16s } from '../../store/inspection.js'
import type { SamplingProblem } from '../lda/sampling/state.js'
import { traceSchema } from '../lda/trace.js'
import { LARGEST_PRIOR, SMALLEST_PRIOR } from '../record.js'
import type { GammaLaw } from './concentrations.js'
import type { Shards } from './sharding.js'

export type HdProblem = SamplingProblem & { shards: Shards }

/** A strength is a number of tokens, and so may be far larger than other priors. */
export const LARGEST_STRENGTH = 1e12

const stateSchema = v.object({
  sweep: wholeNumber(0),
  assignments: v.union([uint8s, uint16s]),
  /** A token's topic if it opened a table for its word, and otherwise the number of topics. */
  seats: v.union([uint8s, uint16s]),
  /** For each shard. */
  alphas: float64s,
  /** For each topic, how many tokens its parent is worth in a shard. */
  strengths: float64s,
  /** Words × (topics + 1): the seats, counted and summed over the draws so far. */
  sums: float64s,
  trace: traceSchema,
})

export type HdState = v.InferOutput<typeof stateSchema>

/** By default the modes are 0.1, and the tokens that a topic has in all other shards. */
export function priorsOf({
  settings,
  documents,
  shards,
}: HdProblem): Record<'alpha' | 'strength', GammaLaw> {
  const perTopic = partOf(documents).tokenCount / settings.topics
  const inOthers = (perTopic * (shards.names.length - 1)) / shards.names.length
  return {
    alpha: settings.priors?.alpha ?? { shape: 2, rate: 10 },
    strength: settings.priors?.strength ?? { shape: 1 + inOthers, rate: 1 },
  }
}

export function tokenArrays({ documents, settings }: HdProblem) {
  const arrayOf = (values: number) =>
    allocateShared<Assignments>(assignmentType(values), documents.tokens.length)
  return { assignments: arrayOf(settings.topics), seats: arrayOf(settings.topics + 1) }
}

export function* readHdState(
  saved: unknown,
  problem: HdProblem,
  check: Inspection,
): Steps<HdState> {
  const { topics, warmup, draws } = problem.settings
  const state = check.parse(stateSchema, saved)
  const { assignments, seats, alphas, strengths, sums } = state
  const tokenCount = problem.documents.tokens.length
  check.require(state.sweep <= warmup + draws, 'sweep')
  check.require(assignments instanceof assignmentType(topics), 'assignments')
  check.require(seats instanceof assignmentType(topics + 1), 'seats')
  yield* check.values(assignments, 'assignments', tokenCount, 0, topics - 1)
  yield* check.values(seats, 'seats', tokenCount, 0, topics)
  yield* check.values(alphas, 'alphas', problem.shards.names.length, SMALLEST_PRIOR, LARGEST_PRIOR)
  yield* check.values(strengths, 'strengths', topics, SMALLEST_PRIOR, LARGEST_STRENGTH)
  yield* check.values(sums, 'sums', problem.wordCounts.length * (topics + 1), 0, 1e20)
  return state
}
