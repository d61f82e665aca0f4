// HD-LDA (Newman et al. 2009): each shard has its own version of every topic, drawn around a parent.
// Given the parents the shards are independent, so the sampler is exact for that model.

import { allocateShared } from '../../data/memory.js'
import { ranksOf } from '../../data/part.js'
import type { Steps } from '../../data/steps.js'
import type { WordPrior } from '../../kernels/shard-sweep.js'
import { CountHistogram } from '../../numeric/count-histogram.js'
import { padded } from '../../numeric/lanes.js'
import { Stream } from '../../numeric/random.js'
import { logGamma } from '../../numeric/special.js'
import { drawLogBeta } from '../../numeric/variates.js'
import { sum } from '../../numeric/vectors.js'
import type { Sampler } from '../../run/fit.js'
import type { Context } from '../../run/task.js'
import { type Keys, keysFor } from '../lda/sampling/purposes.js'
import { drawStart } from '../lda/sampling/start.js'
import { extended, REVIEW_EVERY } from '../lda/trace.js'
import { sweepUntilDone } from '../sweeps.js'
import { WordTopicCounts } from '../topic-counts.js'
import { TopicTable } from '../topic-table.js'
import { drawConcentration, drawLogBetaSum, withinRange } from './concentrations.js'
import {
  type HdProblem,
  type HdState,
  LARGEST_STRENGTH,
  priorsOf,
  readHdState,
  tokenArrays,
} from './hd-state.js'
import { rowOf, ShardTables } from './shard-tables.js'

/** What the other shards need to know of one shard's sweep. */
interface Findings {
  alpha: number
  /** For each topic, the log of a Beta(strength, its tokens in the shard) draw. */
  logBetas: Float64Array
  logLikelihood: number
}

/** A shard's sweep, as the kernels left it. */
interface Swept {
  shard: number
  totals: Uint32Array
  documentTables: number
  logNumerator: number | undefined
}

class HdChain {
  readonly #problem: HdProblem
  readonly #context: Context
  /** It counts the seats. Those that opened no table make one more topic, which is never used. */
  readonly #seated: WordTopicCounts
  readonly #parents: TopicTable
  readonly #tables: ShardTables
  /** For each of this rank's shards, its documents' lengths. */
  readonly #lengths: CountHistogram
  #spare: Pick<HdState, 'assignments' | 'seats'>

  constructor(problem: HdProblem, context: Context, seated: WordTopicCounts) {
    const { documents, shards, settings, wordCounts } = problem
    this.#problem = problem
    this.#context = context
    this.#seated = seated
    this.#parents = new TopicTable(context, seated, settings.topics + 1)
    this.#tables = new ShardTables(context, documents, shards, wordCounts.length)
    this.#spare = tokenArrays(problem)
    // With no bins, a shard's sums do not depend on which others share its rank.
    this.#lengths = new CountHistogram(shards.starts.length - 1, 0)
    for (let own = 0; own + 1 < shards.starts.length; own++) {
      for (let document = shards.starts[own]; document < shards.starts[own + 1]; document++) {
        this.#lengths.add(own, documents.starts[document + 1] - documents.starts[document])
      }
    }
  }

  *advance(state: HdState, keys: Keys): Steps<HdState> {
    const { documents, settings } = this.#problem
    const { warmup, draws } = settings
    const sweep = state.sweep + 1
    const traces = sweep % REVIEW_EVERY === 0 || sweep === warmup || sweep === warmup + draws
    const drawn = this.#spare
    const own = yield* this.#sweepShards(state, drawn, keys, traces)
    const findings = ranksOf(documents).share(own).flat()
    yield* this.#seated.recount(drawn.seats)
    const tables = yield* this.#seated.totals()
    const prior = priorsOf(this.#problem).strength
    const stream = new Stream(keys('strengths'))
    const strengths = state.strengths.map((_, topic) => {
      const logBetaSum = sum(findings.map(({ logBetas }) => logBetas[topic]))
      return withinRange(
        drawConcentration(stream, prior, tables[topic], logBetaSum),
        LARGEST_STRENGTH,
      )
    })
    const alphas = Float64Array.from(findings, ({ alpha }) => alpha)
    const logLikelihood = sum(findings.map((each) => each.logLikelihood))
    const trace = traces ? extended(state.trace, { sweep, logLikelihood }, warmup) : state.trace
    if (sweep > warmup) yield* this.#context.atomically(this.#seated.addTo(state.sums, 1))
    this.#spare = { assignments: state.assignments, seats: state.seats }
    return { ...state, ...drawn, sweep, alphas, strengths, trace }
  }

  *#drawParents({ strengths }: HdState, keys: Keys): Steps<WordPrior> {
    const { beta, topics } = this.#problem.settings
    const parents = yield* this.#parents.draw(Number(beta), keys('topics'), keys('faintTopics'))
    const totals = new Float32Array(padded(topics)).fill(1)
    totals.set(strengths)
    const scales = totals.map((strength, topic) =>
      topic < topics ? strength * parents.scales[topic] : 0,
    )
    return { weights: parents.weights, stride: parents.scales.length, scales, totals }
  }

  *#sweepShards(
    state: HdState,
    { assignments: next, seats }: Pick<HdState, 'assignments' | 'seats'>,
    keys: Keys,
    traces: boolean,
  ): Steps<Findings[]> {
    const { kernels } = this.#context
    const { topics } = this.#problem.settings
    const prior = yield* this.#drawParents(state, keys)
    const common = { previous: state.assignments, next, topicCount: topics, slotCount: topics }
    const findings: Findings[] = []
    for (const { shards, job } of this.#tables.waves({ ...common, prior, key: keys('tokens') })) {
      for (const [table, shard] of shards.entries())
        rowOf(job.alpha, job, table).fill(state.alphas[shard])
      yield* this.#tables.fill(job)
      yield* this.#tables.run('tokens', kernels.shardTokens, job)
      const documentTables = new Uint32Array(shards.length)
      const logNumerators = traces ? new Float64Array(shards.length) : undefined
      const key = this.#tables.keyed(keys('seats'))
      const seating = { ...job, seats, documentTables, logNumerators, key }
      yield* this.#tables.run('seats', kernels.seatTokens, seating)
      for (const [table, shard] of shards.entries()) {
        const totals = rowOf(job.totals, job, table)
        const swept = { shard, totals, documentTables: documentTables[table] }
        findings.push(this.#review(state, { ...swept, logNumerator: logNumerators?.[table] }, keys))
      }
    }
    return findings
  }

  #review({ alphas, strengths }: HdState, swept: Swept, keys: Keys): Findings {
    const { shard, totals, documentTables, logNumerator } = swept
    const { topics } = this.#problem.settings
    const own = shard - this.#problem.shards.first
    const stream = new Stream(keys('shards'), shard)
    const alphaSum = topics * alphas[shard]
    const logBetaSum = topics * drawLogBetaSum(stream, this.#lengths.exceeding(own), alphaSum)
    const prior = priorsOf(this.#problem).alpha
    const alpha = withinRange(drawConcentration(stream, prior, documentTables, logBetaSum))
    const logBetas = strengths.map((strength, topic) =>
      totals[topic] === 0 ? 0 : drawLogBeta(stream, strength, totals[topic])[0],
    )
    if (logNumerator === undefined) return { alpha, logBetas, logLikelihood: 0 }
    const ofTopics = strengths.map(
      (strength, topic) => logGamma(strength + totals[topic]) - logGamma(strength),
    )
    const logLikelihood = logNumerator - sum(ofTopics) - this.#lengths.logGammaSum(own, alphaSum)
    return { alpha, logBetas, logLikelihood }
  }
}

function* randomState(problem: HdProblem, keys: Keys, context: Context): Steps<HdState> {
  const { documents, wordCounts, shards } = problem
  const { topics } = problem.settings
  const { alpha, strength } = priorsOf(problem)
  const { assignments, seats } = tokenArrays(problem)
  const streams = { wordKey: keys('startingChoices'), tokenKey: keys('start') }
  const start = { documents, wordCount: wordCounts.length, topicCount: topics, ...streams }
  yield* drawStart(start, assignments, context)
  seats.set(assignments)
  return {
    sweep: 0,
    assignments,
    seats,
    alphas: new Float64Array(shards.names.length).fill(withinRange(alpha.shape / alpha.rate)),
    strengths: new Float64Array(topics).fill(
      withinRange(strength.shape / strength.rate, LARGEST_STRENGTH),
    ),
    sums: allocateShared(Float64Array, wordCounts.length * (topics + 1)),
    trace: [],
  }
}

export const hdLdaSampler: Sampler<HdProblem, HdState> = {
  name: 'hd-lda/sample',
  readState: readHdState,
  ownTokens: ({ documents }) => documents.tokens.length,
  *run({ problem, chain, resumed }, context) {
    const { documents, wordCounts, settings } = problem
    const keysAt = (sweep: number) => keysFor(settings.seed, chain, sweep)
    const state = resumed ?? (yield* randomState(problem, keysAt(0), context))
    return yield* sweepUntilDone(state, settings, context, function* () {
      const seated = yield* WordTopicCounts.index(
        context,
        documents,
        wordCounts,
        settings.topics + 1,
      )
      yield* seated.recount(state.seats)
      const sweeper = new HdChain(problem, context, seated)
      return (last: HdState) => sweeper.advance(last, keysAt(last.sweep))
    })
  },
}
