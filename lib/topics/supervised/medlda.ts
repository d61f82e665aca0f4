// MedLDA's sampler: the auxiliary variables and the weights given the tokens' topics, and then
// those topics given both. The mixtures and the topics' words are integrated out.

import * as v from 'valibot'
import { allocate } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { LOSSES } from '../../kernels/draw-weights.js'
import type { Responses } from '../../kernels/response-tilt.js'
import type { Assignments } from '../../kernels/topic-arrays.js'
import { sum } from '../../numeric/vectors.js'
import type { Sampler } from '../../run/fit.js'
import { float64s } from '../../store/inspection.js'
import type { Counted } from '../evaluation/split.js'
import { collapsedTables } from '../lda/sampling/collapsed.js'
import { type Keys, keysFor } from '../lda/sampling/purposes.js'
import { Reviewer } from '../lda/sampling/review.js'
import {
  firstState,
  type LdaState,
  newAssignments,
  readState,
  type SamplingProblem,
} from '../lda/sampling/state.js'
import { tokenJob, type Workplace } from '../lda/sampling/sweep.js'
import { isReviewed } from '../lda/trace.js'
import { sweepUntilDone } from '../sweeps.js'
import { countByDocument, WordTopicCounts } from '../topic-counts.js'
import { labelProposals, proposalChoices, topicsByWord } from './proposals.js'
import type { MedLdaSettings } from './settings.js'

export interface MedLdaProblem extends Counted {
  /** Outputs × documents. With one chain for each output, a chain takes its own row. */
  targets: Float64Array
  start: Assignments
  settings: MedLdaSettings
}

/** Outputs × topics: the last draw, and the sum over the kept ones. */
const weightsSchema = v.object({ weights: float64s, weightSums: float64s })

export type MedLdaState = LdaState & v.InferOutput<typeof weightsSchema>

const LARGEST_WEIGHT = 1e30

function asLda({ documents, wordCounts, settings }: MedLdaProblem): SamplingProblem {
  return { documents, wordCounts, settings: { ...settings, method: 'collapsed' } }
}

function ownTargets({ documents, targets, settings }: MedLdaProblem, chain: number): Float64Array {
  const count = documents.starts.length - 1
  const isSeparate = settings.multiclass === 'one-against-all'
  return isSeparate ? targets.subarray(chain * count, (chain + 1) * count) : targets
}

function weightCountOf(problem: MedLdaProblem): number {
  const outputs = ownTargets(problem, 0).length / (problem.documents.starts.length - 1)
  return outputs * problem.settings.topics
}

/** Replaces the weights, and gives what the tokens need to know of the responses. */
function* drawResponses(
  { context, problem }: Workplace,
  settings: MedLdaSettings,
  job: { assignments: Assignments; targets: Float64Array; weights: Float64Array; keys: Keys },
): Steps<Responses> {
  const { topics: topicCount, lossWeight, precision, epsilon = 0 } = settings
  const { assignments, targets, weights } = job
  const outputCount = weights.length / topicCount
  const responses = {
    documentCount: targets.length / outputCount,
    outputCount,
    linear: allocate(Float64Array, targets.length),
    quadratic: allocate(Float64Array, targets.length),
    terms: allocate(Float64Array, 2 * weights.length),
  }
  const draw = {
    ...responses,
    ...{ topicCount, targets, weights, lossWeight, precision, epsilon },
    cells: yield* countByDocument(context, problem.documents, assignments, topicCount),
    loss: LOSSES.indexOf(settings.loss),
    isJoint: settings.kernel === 'dense',
    key: job.keys('weights'),
  }
  yield* context.ranges('weights', outputCount, (from, to) =>
    context.kernels.drawWeights(draw, from, to),
  )
  for (const [at, weight] of weights.entries()) {
    const term = 2 * (at % topicCount) * outputCount + Math.floor(at / topicCount)
    responses.terms[term] = weight
    responses.terms[term + outputCount] = weight * weight
  }
  return responses
}

type TokenStep = (state: MedLdaState, next: Assignments, responses: Responses, keys: Keys) => Steps

function* tokenStep(
  place: Workplace,
  settings: MedLdaSettings,
  first: LdaState,
  targets: Float64Array,
): Steps<TokenStep> {
  const { context, problem } = place
  const { starts, tokens } = problem.documents
  const { alpha, beta } = settings
  const tables = yield* collapsedTables(context, place.byWord, settings.topics)
  if (settings.kernel === 'dense') {
    const wordPriors = new Float32Array(problem.wordCounts.length).fill(beta)
    const fixed = { ...tables, wordPriors, priorTotal: sum(wordPriors) }
    return (state, next, responses, keys) => {
      const job = { ...tokenJob(problem, state, next, keys), ...fixed, ...responses }
      return context.ranges('tokens', starts, (from, to) =>
        context.kernels.supervisedTokens(job, from, to),
      )
    }
  }
  const fixed = { ...tables, alpha, beta, byWord: yield* topicsByWord(problem, first.assignments) }
  const chosen = yield* proposalChoices(targets, starts.length - 1)
  const strength = (settings.lossWeight * chosen.length) / tokens.length
  return (state, next, responses, keys) => {
    const proposals = { ...labelProposals(state.weights, settings.topics, strength), chosen }
    const job = { ...tokenJob(problem, state, next, keys), ...fixed, ...responses, proposals }
    return context.ranges('tokens', starts, (from, to) =>
      context.kernels.supervisedLight(job, from, to),
    )
  }
}

export const medLdaSampler: Sampler<MedLdaProblem, MedLdaState> = {
  name: 'supervised/sample',
  *readState(saved, problem, inspection) {
    const own = inspection.parse(weightsSchema, saved)
    for (const [name, values] of Object.entries(own)) {
      yield* inspection.values(
        values,
        name,
        weightCountOf(problem),
        -LARGEST_WEIGHT,
        LARGEST_WEIGHT,
      )
    }
    return { ...(yield* readState(saved, asLda(problem), inspection)), ...own }
  },
  *run({ problem, chain, resumed }, context) {
    const { documents, wordCounts, settings } = problem
    const { topics, warmup, seed } = settings
    const targets = ownTargets(problem, chain)
    const lda = asLda(problem)
    const zeros = new Float64Array(weightCountOf(problem))
    const first = resumed ?? {
      ...firstState(lda, context.kernels),
      weights: zeros,
      weightSums: zeros,
    }
    if (!resumed) first.assignments.set(problem.start)

    return yield* sweepUntilDone(first, settings, context, function* () {
      const byWord = yield* WordTopicCounts.index(context, documents, wordCounts, topics)
      const place = { problem: lda, context, byWord }
      const reviewer = new Reviewer(place)
      yield* byWord.recount(first.assignments)
      const drawTokens = yield* tokenStep(place, settings, first, targets)
      let spare = newAssignments(lda, context.kernels)

      return function* (state) {
        // Chain 0 of the start's sampler has used those keys.
        const keys = keysFor(seed, chain + 1, state.sweep)
        const weights = state.weights.slice()
        const given = { assignments: state.assignments, targets, weights, keys }
        const responses = yield* drawResponses(place, settings, given)
        yield* drawTokens({ ...state, weights }, spare, responses, keys)
        const next = { ...state, sweep: state.sweep + 1, assignments: spare, weights }
        spare = state.assignments
        const reviews = isReviewed(next.sweep, settings)
        if (reviews || next.sweep > warmup) yield* byWord.recount(next.assignments)
        if (reviews) next.trace = (yield* reviewer.review(next)).trace
        if (next.sweep <= warmup) return next
        yield* context.atomically(byWord.addTo(next.sums, 1))
        return { ...next, weightSums: next.weightSums.map((total, at) => total + weights[at]) }
      }
    })
  },
}
