// A deterministic method's last state as topics and priors.

import { allocate, allocateShared } from '../../../data/memory.js'
import type { Steps } from '../../../data/steps.js'
import { counted, type Warning } from '../../../errors.js'
import { type Assignments, assignmentType } from '../../../kernels/topic-arrays.js'
import { padded, paddedFloats } from '../../../numeric/lanes.js'
import { streamKey } from '../../../numeric/random.js'
import type { Context, Task } from '../../../run/task.js'
import { withPriorFolded } from '../../folding.js'
import { scalesOf } from '../../inference.js'
import { clampPrior } from '../../polya/estimators.js'
import type { Topics } from '../../record.js'
import { averagingTask } from '../../tasks.js'
import type { Outcome } from '../outcome.js'
import type { LdaProblem } from '../settings.js'
import { type DeterministicProblem, type DeterministicState, PURPOSES } from './state.js'

/** Without any, one unexpected word would give a new document a probability of zero. */
const PLSA_ALPHA = 0.01

function* inLanes(context: Context, table: ArrayLike<number>, width: number, added: number) {
  const stride = padded(width)
  const lanes = allocate(Float32Array, (table.length / width) * stride)
  yield* context.ranges('pad', table.length / width, (from, to) => {
    for (let row = from; row < to; row++) {
      for (let at = 0; at < width; at++) lanes[row * stride + at] = table[row * width + at] + added
    }
  })
  return lanes
}

/** A topic for each token, drawn once from the fit. They only shortlist typical documents. */
export function* drawLabels(
  context: Context,
  { documents, seed }: Pick<LdaProblem, 'documents'> & { seed: number },
  topics: Topics,
  byDocument: Float64Array,
): Steps<Assignments> {
  const topicCount = topics.alpha.length
  const Type = assignmentType(topicCount)
  const job = {
    documents,
    previous: allocate<Assignments>(Type, documents.tokens.length),
    next: allocateShared<Assignments>(Type, documents.tokens.length),
    topicCount,
    wordCount: topics.counts.length / topicCount,
    weights: yield* inLanes(context, topics.counts, topicCount, topics.beta),
    scales: paddedFloats(scalesOf(topics)),
    mixtures: yield* inLanes(context, byDocument, topicCount, 0),
    isPrior: false,
    key: streamKey(seed, 0, 0, PURPOSES.labels),
  }
  yield* context.ranges('labels', documents.starts, (from, to) =>
    context.kernels.mixtureTokens(job, from, to),
  )
  return job.next
}

export function notConverged(iterations: number, tolerance: number, change?: number): Warning {
  const last =
    change === undefined
      ? ''
      : ` Its last change was ${change.toPrecision(2)}, against a tolerance of ${tolerance}.`
  const message = `The fit had not converged after ${counted(iterations, 'iteration')}.${last} Raise "iterations".`
  return { code: 'not-converged', message }
}

type Input = { state: DeterministicState; problem: DeterministicProblem }

export const deterministicOutcomeTask: Task<Input, Outcome> = {
  name: 'lda/deterministic outcome',
  *run({ state, problem: { documents, settings } }, context) {
    const { method, seed, iterations, tolerance } = settings
    const { priors, trace } = state
    const summed = { sums: state.byWord, topicCount: settings.topics, draws: 1 }
    const counts = yield* averagingTask.run(summed, context)
    const lessOne = (value: number) => (method === 'plsa' ? PLSA_ALPHA : clampPrior(value - 1))
    const isMode = method === 'map' || method === 'plsa'
    const alpha = isMode ? priors.alpha.map(lessOne) : priors.alpha
    const topics =
      settings.beta === undefined
        ? { ...(yield* withPriorFolded(context, counts, (count) => count)), alpha }
        : { ...counts, alpha, beta: isMode ? lessOne(priors.beta) : priors.beta }
    return {
      topics,
      priors,
      assignments: yield* drawLabels(context, { documents, seed }, topics, state.byDocument),
      trace,
      warnings: state.isConverged ? [] : [notConverged(iterations, tolerance, state.change)],
    }
  },
}
