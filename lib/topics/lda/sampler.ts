// The partially collapsed Gibbs sampler (Magnusson et al. 2018): the mixtures are integrated out
// and the topics are kept. Given the topics, documents are independent, so threads are exact.

import { inSlices, type Steps } from '../../data/steps.js'
import type { Assignments } from '../../kernels/topic-arrays.js'
import { paddedFloats } from '../../numeric/lanes.js'
import { polyaLogLikelihood } from '../../numeric/polya.js'
import { type StreamKey, streamKey } from '../../numeric/random.js'
import type { Sampler } from '../../run/fit.js'
import type { Context } from '../../run/task.js'
import { TokenSweeper } from '../token-kernels.js'
import { DocumentTopicCounts, WordTopicCounts } from '../topic-counts.js'
import { TopicTable } from '../topic-table.js'
import { drawStart } from './start.js'
import { firstState, type LdaProblem, type LdaState, newAssignments, readState } from './state.js'
import { learnPriors, summing, warmupBeta, warmupMomentum } from './warmup.js'

const PURPOSES = { start: 0, topics: 1, faintTopics: 2, tokens: 3, startingChoices: 4 }

/** How often the likelihood is traced and the priors are learned. */
const REVIEW_EVERY = 10

class Chain {
  readonly #problem: LdaProblem
  readonly #chain: number
  readonly #context: Context
  readonly #byWord: WordTopicCounts
  readonly #byDocument: DocumentTopicCounts
  readonly #table: TopicTable
  readonly #tokens: TokenSweeper
  #spare: Assignments

  constructor(problem: LdaProblem, chain: number, context: Context, byWord: WordTopicCounts) {
    this.#problem = problem
    this.#chain = chain
    this.#context = context
    this.#byWord = byWord
    this.#byDocument = new DocumentTopicCounts(context, problem.documents, problem.settings.topics)
    this.#table = new TopicTable(context, byWord, problem.settings.topics)
    this.#tokens = new TokenSweeper(context, problem.settings.kernel)
    this.#spare = newAssignments(problem, context.kernels)
  }

  /** One sweep. `state` stays whole until the last moment, for a checkpoint to use. */
  *advance(state: LdaState): Steps<LdaState> {
    const { warmup, draws } = this.#problem.settings
    const next = { ...state, sweep: state.sweep + 1, assignments: this.#spare }
    yield* this.#resampleTokens(state, next.assignments)
    yield* this.#byWord.recount(next.assignments)
    if (next.sweep % REVIEW_EVERY === 0 || next.sweep === warmup || next.sweep === warmup + draws) {
      yield* this.#review(next)
    }
    yield* this.#context.atomically(this.#addToSums(state))
    this.#spare = state.assignments
    return next
  }

  *#resampleTokens({ sweep, priors, assignments, sums }: LdaState, next: Assignments): Steps {
    const { documents, settings } = this.#problem
    const { wordCount, cells } = this.#byWord
    const key = (purpose: number): StreamKey =>
      streamKey(settings.seed, this.#chain, sweep, purpose)
    const job = {
      documents,
      previous: assignments,
      next,
      topicCount: settings.topics,
      wordCount,
      alpha: paddedFloats(priors.alpha),
      key: key(PURPOSES.tokens),
    }
    if (sweep < settings.warmup) {
      const beta = warmupBeta(settings, sweep, priors.beta, next.length / sums.length)
      const momentum = warmupMomentum(settings, sweep, sums)
      const topics = yield* this.#table.smooth(beta, momentum, this.#tokens.warmsUpDensely)
      yield* this.#tokens.warmUp({ ...job, ...topics, leaveOutFloor: beta }, cells)
    } else {
      const topics = yield* this.#table.draw(
        priors.beta,
        key(PURPOSES.topics),
        key(PURPOSES.faintTopics),
      )
      yield* this.#tokens.resample({ ...job, ...topics, leaveOutFloor: 0 })
    }
  }

  *#addToSums({ sweep, sums }: LdaState): Steps {
    const { weight, restarts } = summing(this.#problem.settings, sweep)
    if (restarts && sweep > 0) yield* inSlices(sums.length, (from, to) => sums.fill(0, from, to))
    yield* this.#byWord.addTo(sums, weight)
  }

  *#review(state: LdaState): Steps {
    const { settings } = this.#problem
    const byDocument = yield* this.#byDocument.tally(state.assignments)
    const byTopic = yield* this.#byWord.tally()
    state.priors = learnPriors(settings, state.sweep, state.priors, byDocument, byTopic)
    const logLikelihood =
      polyaLogLikelihood(byDocument, state.priors.alpha) +
      polyaLogLikelihood(byTopic, Float64Array.of(state.priors.beta))
    // A run that goes on past its old end drops that end's entry, as an unbroken run never had it.
    const last = state.trace.at(-1)
    const wasEnd = last && last.sweep % REVIEW_EVERY !== 0 && last.sweep !== settings.warmup
    state.trace = [
      ...(wasEnd ? state.trace.slice(0, -1) : state.trace),
      { sweep: state.sweep, logLikelihood },
    ]
  }
}

function* randomState(problem: LdaProblem, chain: number, context: Context): Steps<LdaState> {
  const { documents, wordCounts, settings } = problem
  const state = firstState(problem, context.kernels)
  const start = {
    documents,
    wordCount: wordCounts.length,
    topicCount: settings.topics,
    wordKey: streamKey(settings.seed, chain, 0, PURPOSES.startingChoices),
    tokenKey: streamKey(settings.seed, chain, 0, PURPOSES.start),
  }
  yield* drawStart(start, state.assignments, context)
  return state
}

export const ldaSampler: Sampler<LdaProblem, LdaState> = {
  name: 'lda/sample',
  readState,
  *run({ problem, chain, resumed }, context) {
    const { topics, warmup, draws } = problem.settings
    if (resumed?.sweep === warmup + draws) return resumed
    let state = resumed ?? (yield* randomState(problem, chain, context))
    const offer = () => {
      context.keep(state)
      if (state.sweep <= warmup && warmup > 0) context.progress('warmup', state.sweep, warmup)
      if (state.sweep >= warmup) context.progress('sampling', state.sweep - warmup, draws)
    }
    offer()
    const byWord = yield* WordTopicCounts.index(
      context,
      problem.documents.tokens,
      problem.wordCounts,
      topics,
    )
    yield* byWord.recount(state.assignments)
    const sweeper = new Chain(problem, chain, context, byWord)
    while (state.sweep < warmup + draws) {
      state = yield* sweeper.advance(state)
      offer()
      yield
    }
    return state
  },
}
