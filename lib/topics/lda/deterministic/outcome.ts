// A deterministic method's last state as topics and priors.

import { streamKey } from '../../../numeric/random.js'
import type { Task } from '../../../run/task.js'
import { notConverged } from '../../fitting.js'
import { withPriorFolded } from '../../folding.js'
import { drawLabels } from '../../labels.js'
import { clampPrior } from '../../polya/estimators.js'
import { averagingTask } from '../../tasks.js'
import type { Outcome } from '../outcome.js'
import { type DeterministicProblem, type DeterministicState, PURPOSES } from './state.js'

/** Without any, one unexpected word would give a new document a probability of zero. */
const PLSA_ALPHA = 0.01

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
    const key = streamKey(seed, 0, 0, PURPOSES.labels)
    return {
      topics,
      priors,
      assignments: yield* drawLabels(context, documents, key, topics, state.byDocument),
      trace,
      warnings: state.isConverged ? [] : [notConverged(iterations, tolerance, state.change)],
    }
  },
}
