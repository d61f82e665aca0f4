// o-LDA, incremental Gibbs and the particle filter (Canini, Shi and Griffiths 2009). All three give
// each new token a topic from its conditional law. They differ in which old tokens they redraw, and
// in how many weighted particles they keep. Here the moves are planned, and a kernel makes them.

import { allocate } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { LOG_EVIDENCE, MOVE_WIDTH, NONE, STOPPED_AFTER } from '../../kernels/filter-tokens.js'
import type { Assignments } from '../../kernels/topic-arrays.js'
import { exp, log } from '../../numeric/elementary.js'
import { Stream, type StreamKey, streamKey } from '../../numeric/random.js'
import { logGamma } from '../../numeric/special.js'
import { indicesOfLargest, sum } from '../../numeric/vectors.js'
import type { Context } from '../../run/task.js'
import {
  type FilterState,
  firstFilterState,
  readFilterState,
  reservoirSize,
  tablesOf,
} from './filter-state.js'
import { type Arrivals, type Learner, sliceArrivals } from './learner.js'
import { descend, inherit } from './particle-rows.js'
import { fitPrefix } from './prefix.js'
import { drawParents } from './resampling.js'
import { openAt, Reservoir } from './reservoir.js'
import type { TokenSettings } from './settings.js'

const PURPOSES = ['moves', 'slots', 'redraws', 'resampling'] as const

/** A plan holds about this many products of a particle and a topic: a few milliseconds' worth. */
const CELLS_PER_PLAN = 1 << 18
const SHORTEST_PLAN = 4

class TokenSampler {
  readonly #settings: TokenSettings
  readonly #state: FilterState
  readonly #context: Context
  readonly #tables: ReturnType<typeof tablesOf>
  readonly #reservoir: Reservoir
  readonly #keys: Record<(typeof PURPOSES)[number], StreamKey>
  readonly #stream: Stream
  readonly #alpha: Float64Array
  readonly #outcome = new Float64Array(2)
  readonly #spareTotals: Float64Array
  readonly #longestPlan: number
  readonly #moves: Uint32Array
  #planned = 0

  constructor(settings: TokenSettings, state: FilterState, context: Context) {
    const { seed, topics, alpha, redraws = 0 } = settings
    const [moves, slots, redrawing, resampling] = PURPOSES.map((_, at) => streamKey(seed, 0, 0, at))
    this.#settings = settings
    this.#state = state
    this.#context = context
    this.#tables = tablesOf(settings, state)
    this.#reservoir = new Reservoir(state, reservoirSize(settings), this.#tables)
    this.#keys = { moves, slots, redraws: redrawing, resampling }
    this.#stream = new Stream(moves)
    this.#alpha = new Float64Array(topics).fill(alpha)
    this.#spareTotals = new Float64Array(state.totals.length)
    this.#longestPlan = Math.min(1024, Math.ceil(CELLS_PER_PLAN / state.totals.length))
    this.#moves = new Uint32Array(MOVE_WIDTH * (this.#longestPlan + redraws + 1))
  }

  /** Takes in the first documents with the topics that a batch fit gave them. */
  *adopt(arrivals: Arrivals, assignments: Assignments): Steps {
    const { starts, tokens, wordCounts } = arrivals
    const { topics } = this.#settings
    const { words, documents, slots } = this.#tables
    const slotOf = this.#reservoir.chooseSlots(arrivals, this.#keys.slots)
    const totals = new Float64Array(topics)
    this.#widen(wordCounts[wordCounts.length - 1])
    for (let document = 0; document < wordCounts.length; document++) {
      const row = this.#reservoir.openDocument()
      for (let token = starts[document]; token < starts[document + 1]; token++) {
        const topic = assignments[token]
        words.shared[tokens[token] * topics + topic]++
        documents.shared[row * topics + topic]++
        totals[topic]++
        if (slotOf[token] !== NONE) slots.shared[slotOf[token]] = topic
        this.#reservoir.take(tokens[token], row, slotOf[token], token + 1 === starts[document + 1])
      }
      this.#reservoir.tidy()
      yield
    }
    for (let at = 0; at < this.#state.totals.length; at += topics)
      this.#state.totals.set(totals, at)
  }

  *learn(arrivals: Arrivals): Steps {
    const { starts, tokens, wordCounts } = arrivals
    const isFilter = this.#settings.method === 'particle-filter'
    const slotOf = this.#reservoir.chooseSlots(arrivals, this.#keys.slots)
    const documentOf = allocate(Uint32Array, tokens.length)
    for (let document = 0; document < wordCounts.length; document++) {
      documentOf.fill(document, starts[document], starts[document + 1])
    }
    const rowOf: number[] = []
    const take = (token: number) => {
      const document = documentOf[token]
      const isLast = token + 1 === starts[document + 1]
      this.#reservoir.take(tokens[token], rowOf[document], slotOf[token], isLast)
    }

    let length = this.#longestPlan
    for (let first = 0, end = 0; first < tokens.length; first = end) {
      const wordCount = wordCounts[documentOf[first]]
      this.#widen(wordCount)
      for (; end < tokens.length && this.#planned < length; end++) {
        const document = documentOf[end]
        if (wordCounts[document] !== wordCount) break
        rowOf[document] ??= this.#reservoir.openDocument()
        this.#plan(tokens[end], rowOf[document], slotOf[end], end - starts[document])
        if (isFilter) continue
        take(end)
        this.#planRedraws(this.#keys.redraws, this.#state.tokenCount)
      }
      const stoppedAfter = this.#run()
      if (isFilter) {
        if (stoppedAfter > 0) end = first + stoppedAfter
        for (let token = first; token < end; token++) take(token)
        if (stoppedAfter > 0) this.#resample()
        // The blocks of moves that are planned but not made have to be reordered for nothing.
        length = Math.min(this.#longestPlan, Math.max(SHORTEST_PLAN, stoppedAfter || 2 * length))
      }
      this.#reservoir.tidy()
      yield
    }
  }

  #plan(word: number, row: number, slot: number, position: number): void {
    const { words, documents, slots } = this.#tables
    const at = MOVE_WIDTH * this.#planned++
    this.#moves[at] = words.open(word)
    this.#moves[at + 1] = documents.open(row)
    this.#moves[at + 2] = slot === NONE ? NONE : slots.open(slot)
    this.#moves[at + 3] = position
  }

  #planRedraws(key: StreamKey, item: number): void {
    const { redraws = 0 } = this.#settings
    const { slotWords, slotDocuments } = this.#state
    if (redraws > 0) openAt(this.#stream, key, item)
    for (let redraw = 0; redraw < redraws; redraw++) {
      const slot = this.#reservoir.pickSlot(this.#stream)
      this.#plan(slotWords[slot], slotDocuments[slot], slot, NONE)
    }
  }

  /** Makes the planned moves. Gives how many were made if the weights stopped them, and else 0. */
  #run(): number {
    const state = this.#state
    const { topics, beta, particles = 1, resampleAt = 0 } = this.#settings
    const outcome = this.#outcome
    outcome[STOPPED_AFTER] = 0
    outcome[LOG_EVIDENCE] = state.logEvidence
    const job = {
      particleCount: particles,
      topicCount: topics,
      moves: this.#moves,
      wordBlocks: this.#tables.words.blocks,
      documentBlocks: this.#tables.documents.blocks,
      slotBlocks: this.#tables.slots.blocks,
      totals: state.totals,
      alpha: this.#alpha,
      beta,
      wordCount: state.wordCount,
      weights: state.weights,
      // Rounding can put the effective number of equal particles a little above their number.
      leastEffective: particles * (resampleAt === 1 ? 2 : resampleAt),
      firstMove: state.moveCount,
      key: this.#keys.moves,
      outcome,
    }
    this.#context.kernels.filterTokens(job, 0, this.#planned)
    state.moveCount += outcome[STOPPED_AFTER] || this.#planned
    state.logEvidence = outcome[LOG_EVIDENCE]
    this.#planned = 0
    return outcome[STOPPED_AFTER]
  }

  #resample(): void {
    const { weights, totals, lineage } = this.#state
    const parents = drawParents(weights, openAt(this.#stream, this.#keys.resampling, lineage.epoch))
    weights.fill(1 / weights.length)
    inherit(totals, 0, parents, this.#spareTotals)
    descend(lineage, parents, Object.values(this.#tables))
    this.#planRedraws(this.#keys.redraws, lineage.epoch)
    if (this.#planned > 0) this.#run()
  }

  /** More words change the prior, so each particle is reweighed as if they had always been there. */
  #widen(wordCount: number): void {
    const state = this.#state
    const { topics, beta, method } = this.#settings
    if (wordCount === state.wordCount) return
    const [before, after] = [state.wordCount * beta, wordCount * beta]
    state.wordCount = wordCount
    this.#tables.words.reserve(wordCount)
    if (state.tokenCount === 0 || method !== 'particle-filter') return
    const logWeights = state.weights.map((weight, particle) => {
      let total = log(weight)
      for (let at = particle * topics; at < (particle + 1) * topics; at++) {
        total += logGamma(state.totals[at] + before) - logGamma(state.totals[at] + after)
      }
      return total
    })
    const largest = logWeights.reduce((most, value) => Math.max(most, value))
    const weights = logWeights.map((value) => exp(value - largest))
    const total = sum(weights)
    state.weights.set(weights.map((weight) => weight / total))
    state.logEvidence += largest + log(total) + topics * (logGamma(after) - logGamma(before))
  }
}

export const tokenSampler: Learner<TokenSettings, FilterState> = {
  firstState: firstFilterState,
  readState: readFilterState,
  takes: ({ prefix }, state, waiting) => (state.documentCount + waiting < prefix ? 0 : waiting),

  *learn(settings, state, arrivals, context) {
    const sampler = new TokenSampler(settings, state, context)
    const count = arrivals.wordCounts.length
    let first = 0
    if (state.documentCount === 0 && settings.prefix > 0) {
      const prefix = sliceArrivals(arrivals, 0, Math.min(count, settings.prefix))
      const { fitted, assignments } = yield* fitPrefix(settings, prefix, context)
      yield* sampler.adopt(fitted, assignments)
      first = fitted.wordCounts.length
    }
    yield* sampler.learn(sliceArrivals(arrivals, first, count))
  },

  // Particles may number their topics differently, so their counts are never averaged.
  estimate(settings, state, particle = indicesOfLargest(state.weights, 1)[0]) {
    const { words } = tablesOf(settings, state)
    return {
      alpha: new Float64Array(settings.topics).fill(settings.alpha),
      readCounts: (word, counts) => words.read(word, particle, counts),
    }
  },
}
