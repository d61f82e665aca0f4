// Exact collapsed Gibbs for the focused topic model, the sparse-smooth model and LIDA.

import { allocateShared } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { type Assignments, assignmentType } from '../../kernels/topic-arrays.js'
import { forEachBit, wordsFor } from '../../numeric/bit-rows.js'
import { Stream, streamKey } from '../../numeric/random.js'
import type { Sampler } from '../../run/fit.js'
import type { Context } from '../../run/task.js'
import { collapsedTables } from '../lda/sampling/collapsed.js'
import { extended, isReviewed } from '../lda/trace.js'
import { sweepUntilDone } from '../sweeps.js'
import { DocumentTopicCounts, WordTopicCounts } from '../topic-counts.js'
import { logEvidenceOf, type Rows, redrawWeight } from './buffet.js'
import { indicesWhere, margins } from './masks.js'
import { slotCountOf } from './settings.js'
import { drawTopicSide, drawWordSide } from './sides.js'
import { firstState, readState, type SparseProblem, type SparseState } from './state.js'

// Apart from those of the sampler that gave the start.
const PURPOSES = {
  topicPrior: 100,
  topicMasks: 101,
  wordPrior: 102,
  wordMasks: 103,
  tokens: 104,
  weights: 105,
}

class Chain {
  readonly #problem: SparseProblem
  readonly #context: Context
  readonly #slots: number
  readonly #lengths: Uint32Array
  readonly #byWord: WordTopicCounts
  readonly #byDocument: DocumentTopicCounts
  readonly #tables: { counts: Uint32Array; totals: Uint32Array }
  #spare: Assignments

  constructor(
    problem: SparseProblem,
    context: Context,
    byWord: WordTopicCounts,
    tables: { counts: Uint32Array; totals: Uint32Array },
  ) {
    const { starts, tokens } = problem.documents
    this.#problem = problem
    this.#context = context
    this.#slots = slotCountOf(problem.settings)
    this.#lengths = starts.subarray(1).map((end, document) => end - starts[document])
    this.#byWord = byWord
    this.#byDocument = new DocumentTopicCounts(context, problem.documents, this.#slots)
    this.#tables = tables
    this.#spare = allocateShared<Assignments>(assignmentType(this.#slots), tokens.length)
  }

  *advance(state: SparseState): Steps<SparseState> {
    const [problem, context] = [this.#problem, this.#context]
    const { documents, settings, rates } = problem
    const { totals } = this.#tables
    const keyFor = (purpose: keyof typeof PURPOSES) =>
      streamKey(settings.seed, 0, state.sweep, PURPOSES[purpose])
    const place = { problem, context, lengths: this.#lengths, totals, keyFor }
    const next = { ...state, ...(yield* drawTopicSide(place, state)), sweep: state.sweep + 1 }
    const ofDocuments =
      next.topicBuffet &&
      (yield* margins({
        ...next.topicBuffet,
        rowCount: this.#lengths.length,
        slotCount: this.#slots,
      }))
    const alive = indicesWhere(this.#slots, (topic) => ofDocuments?.popularity[topic] !== 0)
    next.wordBuffet = yield* drawWordSide(place, state, alive)
    const ofTopics =
      next.wordBuffet && (yield* margins({ ...next.wordBuffet, rowCount: this.#slots }))
    const wordsByTopic = ofTopics?.entries ?? totals.map(() => problem.wordCounts.length)

    const job = {
      ...{ documents, ...this.#tables, alpha: state.alpha, beta: state.beta },
      previous: state.assignments,
      next: this.#spare,
      topicCount: this.#slots,
      wordCount: problem.wordCounts.length,
      priorTotals: Float64Array.from(wordsByTopic, (words) => words * state.beta),
      documentMasks: next.topicBuffet?.masks,
      wordMasks: next.wordBuffet?.masks,
      wordSlots: next.wordBuffet?.slotCount ?? problem.wordCounts.length,
      key: keyFor('tokens'),
    }
    yield* context.ranges('tokens', documents.starts, (from, to) =>
      context.kernels.maskedTokens(job, from, to),
    )
    next.assignments = job.next
    this.#spare = state.assignments
    yield* this.#byWord.recount(next.assignments)

    const documentRows: Rows = {
      sizes: this.#lengths,
      entries: ofDocuments?.entries ?? this.#lengths.map(() => this.#slots),
      cells: (yield* this.#byDocument.tally(next.assignments)).cells,
    }
    const topicRows: Rows = {
      sizes: totals,
      entries: wordsByTopic,
      cells: (yield* this.#byWord.tally()).cells,
    }
    const stream = new Stream(keyFor('weights'))
    if (settings.alpha === 'learn')
      next.alpha = yield* redrawWeight(stream, next.alpha, rates.topics, documentRows)
    if (settings.beta === 'learn')
      next.beta = yield* redrawWeight(stream, next.beta, rates.words, topicRows)

    if (isReviewed(next.sweep, settings)) {
      const logLikelihood =
        (yield* logEvidenceOf(documentRows, next.alpha)) +
        (yield* logEvidenceOf(topicRows, next.beta))
      const topicCount = alive.filter((topic) => totals[topic] > 0).length
      const point = {
        sweep: next.sweep,
        logLikelihood,
        topicCount,
        emptyTopics: alive.length - topicCount,
      }
      next.trace = extended(state.trace, point, settings.warmup)
    }
    if (next.sweep > settings.warmup) yield* context.atomically(this.#addToSums(next))
    return next
  }

  /** An empty topic's slot may go to another, so its sums are dropped. */
  *#addToSums({ sums, ages, beta, topicBuffet, wordBuffet }: SparseState): Steps {
    const { wordCount } = this.#byWord
    const width = wordsFor(wordBuffet?.slotCount ?? 0)
    yield* this.#context.ranges('sum priors', this.#slots, (from, to) => {
      for (let topic = from; topic < to; topic++) {
        const own = sums.subarray(topic * wordCount, (topic + 1) * wordCount)
        if (topicBuffet && this.#tables.totals[topic] === 0) {
          if (ages[topic] > 0) own.fill(0)
          ages[topic] = 0
          continue
        }
        ages[topic]++
        if (!wordBuffet) continue
        forEachBit(wordBuffet.masks, topic * width, wordsFor(wordCount), (word) => {
          if (word < wordCount) own[word] += beta
        })
      }
    })
    yield* this.#byWord.forEach((word, topic, count) => {
      sums[topic * wordCount + word] += count
    })
  }
}

export const sparseSampler: Sampler<SparseProblem, SparseState> = {
  name: 'sparse-topics/sample',
  readState,
  *run({ problem, resumed }, context) {
    const { documents, wordCounts, settings } = problem
    const first = resumed ?? (yield* firstState(problem))
    return yield* sweepUntilDone(first, settings, context, function* () {
      const byWord = yield* WordTopicCounts.index(
        context,
        documents,
        wordCounts,
        slotCountOf(settings),
      )
      yield* byWord.recount(first.assignments)
      const chain = new Chain(
        problem,
        context,
        byWord,
        yield* collapsedTables(context, byWord, slotCountOf(settings)),
      )
      return (state) => chain.advance(state)
    })
  },
}
