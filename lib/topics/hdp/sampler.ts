// The hierarchical Dirichlet process, by direct assignment (Teh et al. 2006).

import { allocateShared } from '../../data/memory.js'
import { ranksOf } from '../../data/part.js'
import { inSlices, type Steps } from '../../data/steps.js'
import { type Assignments, assignmentType } from '../../kernels/topic-arrays.js'
import type { PolyaCounts } from '../../numeric/count-histogram.js'
import { Stream } from '../../numeric/random.js'
import { drawDirichlet, drawLogBeta } from '../../numeric/variates.js'
import { sum } from '../../numeric/vectors.js'
import type { Sampler } from '../../run/fit.js'
import type { Context } from '../../run/task.js'
import { BETA_PRIOR, learned } from '../lda/priors.js'
import { type Keys, keysFor } from '../lda/sampling/purposes.js'
import { drawStart } from '../lda/sampling/start.js'
import { extended, REVIEW_EVERY } from '../lda/trace.js'
import { histogramEvidence, logEvidence } from '../polya/evidence.js'
import {
  drawConcentration,
  drawLogBetaSum,
  drawTables,
  type GammaLaw,
  withinRange,
} from '../shards/concentrations.js'
import { sweepUntilDone } from '../sweeps.js'
import { DocumentTopicCounts, WordTopicCounts } from '../topic-counts.js'
import { joinDuplicates } from './duplicates.js'
import { type HdpProblem, type HdpState, readHdpState } from './state.js'
import { HdpSweeper, relabel } from './token-sweep.js'

// Under a large beta, spare topics stay copies that can be joined, and do not each take some words.
const STARTING_BETA = 0.1
// A share of the warm-up.
const LEARNING_STARTS = 0.25

function newAssignments({ documents, settings }: HdpProblem): Assignments {
  return allocateShared<Assignments>(assignmentType(settings.maxTopics), documents.tokens.length)
}

class HdpChain {
  readonly #problem: HdpProblem
  readonly #context: Context
  readonly #byWord: WordTopicCounts
  readonly #byDocument: DocumentTopicCounts
  readonly #sweeper: HdpSweeper
  #spare: Assignments

  constructor(problem: HdpProblem, context: Context, byWord: WordTopicCounts) {
    this.#problem = problem
    this.#context = context
    this.#byWord = byWord
    this.#byDocument = new DocumentTopicCounts(
      context,
      problem.documents,
      problem.settings.maxTopics,
    )
    this.#sweeper = new HdpSweeper(problem, context)
    this.#spare = newAssignments(problem)
  }

  *advance(state: HdpState, keys: Keys): Steps<HdpState> {
    const { warmup, draws } = this.#problem.settings
    const assignments = this.#spare
    const swept = yield* this.#sweeper.sweep(state, assignments, this.#byWord, keys('tokens'))
    yield* this.#byWord.recount(assignments)
    const sweep = state.sweep + 1
    const reviews = sweep % REVIEW_EVERY === 0 || sweep === warmup || sweep === warmup + draws
    const isTuned = reviews && sweep <= warmup
    const masses = isTuned
      ? yield* this.#joinDuplicates(assignments, swept.masses, state.beta)
      : swept.masses
    const learns = isTuned && sweep >= LEARNING_STARTS * warmup
    const beta = learns ? yield* this.#learnBeta(state.beta) : state.beta
    // The last column, which stays empty, goes with the unused mass.
    const byDocument = yield* this.#byDocument.tally(assignments, masses.length + 1)
    const next = {
      ...state,
      ...this.#drawWeights(state, masses, byDocument, new Stream(keys('masses'))),
      sweep,
      beta,
      assignments,
      massSums: new Float64Array(masses.length),
      ages: new Uint32Array(masses.length),
      wasCapped: state.wasCapped || swept.isCapped,
    }
    if (reviews) {
      next.trace = extended(state.trace, yield* this.#tracePoint(next, byDocument), warmup)
    }
    if (next.sweep > warmup)
      yield* this.#context.atomically(this.#addDraw(state, next, swept.survivors))
    this.#spare = state.assignments
    return next
  }

  /** It is no step of the sampler, and so belongs to the warm-up alone. */
  *#joinDuplicates(assignments: Assignments, masses: Float64Array, beta: number) {
    const topicOf = yield* joinDuplicates(this.#byWord, masses.length, beta)
    if (!topicOf) return masses
    yield* relabel(assignments, topicOf)
    yield* this.#byWord.recount(assignments)
    const joined = new Float64Array(new Set(topicOf).size)
    for (const [old, topic] of topicOf.entries()) joined[topic] += masses[old]
    return joined
  }

  *#learnBeta(beta: number): Steps<number> {
    if (this.#problem.settings.beta !== 'learn') return beta
    const evidence = histogramEvidence(yield* this.#byWord.tally())
    return (yield* learned({}, evidence, Float64Array.of(beta), BETA_PRIOR))[0]
  }

  #drawWeights(
    state: HdpState,
    swept: Float64Array,
    { cells, totals }: PolyaCounts,
    stream: Stream,
  ) {
    const { settings } = this.#problem
    let { concentration, topConcentration } = state
    const tables = swept.map((mass, topic) =>
      drawTables(stream, cells.exceeding(topic), concentration * mass),
    )
    const tableCount = sum(tables)
    if (typeof settings.concentration !== 'number') {
      const logBetaSum = drawLogBetaSum(stream, totals.exceeding(0), concentration)
      concentration = withinRange(
        drawConcentration(stream, settings.concentration, tableCount, logBetaSum),
      )
    }
    if (typeof settings.topConcentration !== 'number') {
      const [logBeta] = drawLogBeta(stream, topConcentration, tableCount)
      topConcentration = withinRange(
        drawConcentration(stream, settings.topConcentration, tables.length, logBeta),
      )
    }
    // That step integrated the masses out, so they have to be drawn after it.
    const masses = new Float64Array(tables.length + 1)
    drawDirichlet(stream, Float64Array.of(...tables, topConcentration), masses)
    return { masses, concentration, topConcentration }
  }

  *#tracePoint({ sweep, masses, concentration, beta }: HdpState, byDocument: PolyaCounts) {
    const alpha = masses.map((mass) => concentration * mass)
    const byTopic = histogramEvidence(yield* this.#byWord.tally())
    const logLikelihood =
      (yield* logEvidence(histogramEvidence(byDocument), alpha)) +
      (yield* logEvidence(byTopic, Float64Array.of(beta)))
    return { sweep, logLikelihood, topicCount: masses.length - 1 }
  }

  /** A topic's sums follow it as others die, and a newborn's start from nothing. */
  *#addDraw(last: HdpState, next: HdpState, survivors: number[]): Steps {
    const { wordCount } = this.#byWord
    const length = next.massSums.length * wordCount
    const sums =
      length <= last.sums.length ? last.sums : allocateShared(Float64Array, Math.ceil(1.2 * length))
    for (const [topic, old] of survivors.entries()) {
      next.massSums[topic] = last.massSums[old]
      next.ages[topic] = last.ages[old]
      if (sums === last.sums && topic === old) continue
      sums.set(last.sums.subarray(old * wordCount, (old + 1) * wordCount), topic * wordCount)
      yield
    }
    sums.fill(0, survivors.length * wordCount, length)
    yield* this.#byWord.forEach((word, topic, count) => {
      sums[topic * wordCount + word] += count
    })
    for (const topic of next.ages.keys()) {
      next.massSums[topic] += next.masses[topic]
      next.ages[topic]++
    }
    const drawn = [next.concentration, next.topConcentration, next.masses[next.ages.length]]
    next.globalSums = last.globalSums.map((total, at) => total + drawn[at])
    next.sums = sums
  }
}

function* randomState(problem: HdpProblem, keys: Keys, context: Context): Steps<HdpState> {
  const { documents, wordCounts, settings } = problem
  const assignments = newAssignments(problem)
  const sizes = new Uint32Array(settings.startTopics)
  const start = { documents, wordCount: wordCounts.length, topicCount: sizes.length }
  yield* drawStart(
    { ...start, wordKey: keys('startingChoices'), tokenKey: keys('start') },
    assignments,
    context,
  )
  yield* inSlices(assignments.length, (from, to) => {
    for (let token = from; token < to; token++) sizes[assignments[token]]++
  })
  let topicCount = 0
  const topicOf = Uint16Array.from(ranksOf(documents).sum(sizes), (size) =>
    size > 0 ? topicCount++ : 0,
  )
  yield* relabel(assignments, topicOf)
  const meanOf = (prior: number | GammaLaw) =>
    typeof prior === 'number' ? prior : withinRange(prior.shape / prior.rate)
  return {
    sweep: 0,
    assignments,
    masses: new Float64Array(topicCount + 1).fill(1 / (topicCount + 1)),
    concentration: meanOf(settings.concentration),
    topConcentration: meanOf(settings.topConcentration),
    beta: settings.beta === 'learn' ? STARTING_BETA : settings.beta,
    sums: new Float64Array(0),
    massSums: new Float64Array(topicCount),
    ages: new Uint32Array(topicCount),
    globalSums: new Float64Array(3),
    wasCapped: false,
    trace: [],
  }
}

export const hdpSampler: Sampler<HdpProblem, HdpState> = {
  name: 'hdp/sample',
  readState: readHdpState,
  ownTokens: ({ documents }) => documents.tokens.length,
  *run({ problem, chain, resumed }, context) {
    const { documents, wordCounts, settings } = problem
    const keysAt = (sweep: number) => keysFor(settings.seed, chain, sweep)
    const state = resumed ?? (yield* randomState(problem, keysAt(0), context))
    return yield* sweepUntilDone(state, settings, context, function* () {
      const byWord = yield* WordTopicCounts.index(
        context,
        documents,
        wordCounts,
        settings.maxTopics,
      )
      yield* byWord.recount(state.assignments)
      const sweeper = new HdpChain(problem, context, byWord)
      return (last: HdpState) => sweeper.advance(last, keysAt(last.sweep))
    })
  },
}
