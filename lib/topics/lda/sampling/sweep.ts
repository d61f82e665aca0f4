// One sweep over the tokens, as each sampler's own part sees it.

import { documentKey } from '../../../data/part.js'
import type { Steps } from '../../../data/steps.js'
import type { Assignments } from '../../../kernels/topic-arrays.js'
import { paddedFloats } from '../../../numeric/lanes.js'
import type { Context } from '../../../run/task.js'
import type { WordTopicCounts } from '../../topic-counts.js'
import type { Keys } from './purposes.js'
import type { LdaState, SampledPriors, SamplingProblem } from './state.js'

export interface Workplace {
  problem: SamplingProblem
  context: Context
  /** The counts of the state that a sweep starts from. */
  byWord: WordTopicCounts
}

export interface Sweeper {
  /** Writes new assignments to `next`, and gives the priors, which it may have drawn afresh. */
  sweep(state: LdaState, next: Assignments, keys: Keys): Steps<SampledPriors>
}

/** What every kernel that resamples tokens is given. */
export function tokenJob(problem: SamplingProblem, state: LdaState, next: Assignments, keys: Keys) {
  return {
    documents: problem.documents,
    previous: state.assignments,
    next,
    topicCount: problem.settings.topics,
    wordCount: problem.wordCounts.length,
    alpha: paddedFloats(state.priors.alpha),
    key: documentKey(problem.documents, keys('tokens')),
  }
}
