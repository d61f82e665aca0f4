// The loop that LDA's samplers share.

import { inSlices, type Steps } from '../../../data/steps.js'
import type { Assignments } from '../../../kernels/topic-arrays.js'
import type { Sampler } from '../../../run/fit.js'
import type { Context } from '../../../run/task.js'
import { ShardedSweeper } from '../../shards/ad-lda.js'
import { sweepUntilDone } from '../../sweeps.js'
import { WordTopicCounts } from '../../topic-counts.js'
import { isReviewed } from '../trace.js'
import { CollapsedSweeper } from './collapsed.js'
import { GivenTopicsSweeper } from './given-topics.js'
import { keysFor } from './purposes.js'
import { Reviewer } from './review.js'
import { drawStart } from './start.js'
import {
  firstState,
  type LdaState,
  newAssignments,
  readState,
  type SamplingProblem,
} from './state.js'
import type { Sweeper, Workplace } from './sweep.js'
import { isCollapsed, summing } from './warmup.js'

function sweeperFor(place: Workplace): Sweeper {
  const { settings, shards } = place.problem
  if (shards) return new ShardedSweeper(place, shards)
  return isCollapsed(settings) ? new CollapsedSweeper(place) : new GivenTopicsSweeper(place)
}

class Chain {
  readonly #place: Workplace
  readonly #chain: number
  readonly #sweeper: Sweeper
  readonly #reviewer: Reviewer
  #spare: Assignments

  constructor(place: Workplace, chain: number) {
    this.#place = place
    this.#chain = chain
    this.#sweeper = sweeperFor(place)
    this.#reviewer = new Reviewer(place)
    this.#spare = newAssignments(place.problem, place.context.kernels)
  }

  /** One sweep. `state` stays whole until the last moment, for a checkpoint to use. */
  *advance(state: LdaState): Steps<LdaState> {
    const { problem, context, byWord } = this.#place
    const { seed } = problem.settings
    const assignments = this.#spare
    const keys = keysFor(seed, this.#chain, state.sweep)
    const priors = yield* this.#sweeper.sweep(state, assignments, keys)
    let next = { ...state, sweep: state.sweep + 1, assignments, priors }
    yield* byWord.recount(assignments)
    if (isReviewed(next.sweep, problem.settings)) {
      next = yield* this.#reviewer.review(next)
    }
    yield* context.atomically(this.#addToSums(state))
    this.#spare = state.assignments
    return next
  }

  *#addToSums({ sweep, sums }: LdaState): Steps {
    const { weight, restarts } = summing(this.#place.problem.settings, sweep)
    if (restarts && sweep > 0) yield* inSlices(sums.length, (from, to) => sums.fill(0, from, to))
    yield* this.#place.byWord.addTo(sums, weight)
  }
}

function* randomState(problem: SamplingProblem, chain: number, context: Context): Steps<LdaState> {
  const { documents, wordCounts, settings } = problem
  const state = firstState(problem, context.kernels)
  const keys = keysFor(settings.seed, chain, 0)
  const start = {
    documents,
    wordCount: wordCounts.length,
    topicCount: settings.topics,
    wordKey: keys('startingChoices'),
    tokenKey: keys('start'),
  }
  yield* drawStart(start, state.assignments, context)
  return state
}

export const ldaSampler: Sampler<SamplingProblem, LdaState> = {
  name: 'lda/sample',
  readState,
  ownTokens: ({ documents }) => documents.tokens.length,
  *run({ problem, chain, resumed }, context) {
    const { documents, wordCounts, settings } = problem
    const state = resumed ?? (yield* randomState(problem, chain, context))
    return yield* sweepUntilDone(state, settings, context, function* () {
      const byWord = yield* WordTopicCounts.index(context, documents, wordCounts, settings.topics)
      yield* byWord.recount(state.assignments)
      const sweeper = new Chain({ problem, context, byWord }, chain)
      return (last: LdaState) => sweeper.advance(last)
    })
  },
}
