// Sweeps that keep the topics. Given them, documents are independent, so threads are exact. The
// partially collapsed sampler (Magnusson et al. 2018) integrates the mixtures out, and the
// uncollapsed one draws them too.

import { allocate } from '../../../data/memory.js'
import { partOf } from '../../../data/part.js'
import type { Steps } from '../../../data/steps.js'
import type { MixtureTokens } from '../../../kernels/mixture-tokens.js'
import { type Assignments, WORDS_PER_BLOCK } from '../../../kernels/topic-arrays.js'
import { padded } from '../../../numeric/lanes.js'
import { sum } from '../../../numeric/vectors.js'
import { TOKEN_KERNELS, TokenSweeper } from '../../token-kernels.js'
import { countByDocument } from '../../topic-counts.js'
import { type TopicPrior, TopicTable } from '../../topic-table.js'
import { ATOM_RATES, advanceMixture, firstMixture } from './prior-mixture.js'
import type { Keys } from './purposes.js'
import { drawInclusion, includedIn } from './spike-and-slab.js'
import type { LdaState, SampledPriors } from './state.js'
import { type Sweeper, tokenJob, type Workplace } from './sweep.js'
import { scheduleOf, warmupBeta, warmupMomentum } from './warmup.js'

// A product of two floored gamma draws would be denormal, which is slow.
const LIFT = 1099511627776

export class GivenTopicsSweeper implements Sweeper {
  readonly #place: Workplace
  readonly #table: TopicTable
  readonly #tokens: TokenSweeper
  #mixtures: Float32Array | undefined

  constructor(place: Workplace) {
    const { topics, kernel } = place.problem.settings
    this.#place = place
    this.#table = new TopicTable(place.context, place.byWord, topics)
    this.#tokens = new TokenSweeper(
      place.context,
      TOKEN_KERNELS.find((each) => each === kernel) ?? 'dense',
    )
  }

  *sweep(state: LdaState, next: Assignments, keys: Keys): Steps<SampledPriors> {
    const { problem, context, byWord } = this.#place
    const { settings } = problem
    const job = tokenJob(problem, state, next, keys)
    const schedule = scheduleOf(settings)
    if (state.sweep < schedule.warmup) {
      const { sweep, sums, priors } = state
      const beta = warmupBeta(
        schedule,
        sweep,
        priors.beta,
        partOf(problem.documents).tokenCount / sums.length,
      )
      const momentum = warmupMomentum(schedule, sweep, sums)
      const topics = yield* this.#table.smooth(beta, momentum, this.#tokens.warmsUpDensely)
      yield* this.#tokens.warmUp({ ...job, ...topics, leaveOutFloor: beta }, byWord.cells)
      return priors
    }

    const priors = yield* this.#drawPriorMixtures(state, keys)
    const prior = yield* this.#topicPrior(priors, keys)
    const topics = yield* this.#table.draw(prior, keys('topics'), keys('faintTopics'))
    if (settings.method === 'uncollapsed') {
      const mixtures = yield* this.#drawMixtures(state, keys)
      const scales = topics.scales.map((scale) => scale * LIFT)
      yield* this.#resample({ ...job, ...topics, scales, mixtures, isPrior: false })
    } else if (priors.alphaMixture) {
      const mixtures = yield* this.#spread(priors.alphaMixture)
      yield* this.#resample({ ...job, ...topics, mixtures, isPrior: true })
    } else {
      yield* this.#tokens.resample({ ...job, ...topics, leaveOutFloor: 0 })
    }
    if (settings.inclusion === undefined) return priors
    return { ...priors, included: yield* includedIn(context, topics.weights, settings.topics) }
  }

  /** The topics are integrated out here, so they have to be drawn next. */
  *#drawPriorMixtures({ priors, assignments, sweep }: LdaState, keys: Keys): Steps<SampledPriors> {
    const { problem, context, byWord } = this.#place
    const { alpha, beta, topics, warmup } = problem.settings
    const drawn = { ...priors }
    if (alpha === 'mixture') {
      const cells = yield* countByDocument(context, problem.documents, assignments, topics)
      const last =
        priors.alphaMixture ?? firstMixture(sum(priors.alpha) / topics, cells.lengths.length)
      const streams = { groupKey: keys('documentGroups'), atomKey: keys('alphaAtoms') }
      const rows = { cells, width: topics, rate: ATOM_RATES.alpha, ...streams }
      drawn.alphaMixture = yield* advanceMixture(context, last, rows, sweep + 1 - warmup)
    }
    if (beta === 'mixture') {
      const last = priors.betaMixture ?? firstMixture(priors.beta, topics)
      const streams = { groupKey: keys('topicGroups'), atomKey: keys('betaAtoms') }
      const cells = yield* byWord.byTopic()
      const rows = { cells, width: byWord.wordCount, rate: ATOM_RATES.beta, ...streams }
      drawn.betaMixture = yield* advanceMixture(context, last, rows, sweep + 1 - warmup)
    }
    return drawn
  }

  *#topicPrior(priors: SampledPriors, keys: Keys): Steps<TopicPrior> {
    const { problem, context, byWord } = this.#place
    const { inclusion, topics } = problem.settings
    const { beta, betaMixture, included } = priors
    if (priors.byWord) return { priors: new Float32Array(priors.byWord), isByWord: true }
    if (betaMixture) {
      const values = Float32Array.from(betaMixture.groups, (group) => betaMixture.atoms[group])
      return { priors: values, isByWord: false }
    }
    if (inclusion === undefined) return beta
    const { wordCount } = byWord
    const slab = { inclusion, beta, included, wordCount, totals: yield* byWord.totals() }
    return {
      priors: new Float32Array(topics).fill(beta),
      isByWord: false,
      inclusion: yield* drawInclusion(context, slab, keys('inclusion')),
    }
  }

  #mixtureTable(): Float32Array {
    const { documents, settings } = this.#place.problem
    this.#mixtures ??= allocate(
      Float32Array,
      (documents.starts.length - 1) * padded(settings.topics),
    )
    return this.#mixtures
  }

  /** Each document's own alpha, for every topic. */
  *#spread({ atoms, groups }: { atoms: Float64Array; groups: Uint8Array }): Steps<Float32Array> {
    const mixtures = this.#mixtureTable()
    const stride = mixtures.length / groups.length
    yield* this.#place.context.ranges('spread', groups.length, (from, to) => {
      for (let row = from; row < to; row++) {
        mixtures.fill(atoms[groups[row]], row * stride, (row + 1) * stride)
      }
    })
    return mixtures
  }

  /** Documents take the place of the kernel's words. A mixture needs no normalising. */
  *#drawMixtures({ assignments, priors }: LdaState, keys: Keys): Steps<Float32Array> {
    const { problem, context } = this.#place
    const topicCount = problem.settings.topics
    const cells = yield* countByDocument(context, problem.documents, assignments, topicCount)
    const blocks = Math.ceil(cells.lengths.length / WORDS_PER_BLOCK)
    const job = {
      cells,
      topicCount,
      wordCount: cells.lengths.length,
      priors: new Float32Array(priors.alpha),
      isByWord: false,
      key: keys('mixtures'),
      weights: this.#mixtureTable(),
      blockTotals: allocate(Float32Array, blocks * padded(topicCount)),
    }
    yield* context.ranges('mixtures', blocks, (from, to) =>
      context.kernels.drawUneven(job, from, to),
    )
    return job.weights
  }

  #resample(job: MixtureTokens): Steps {
    const { context } = this.#place
    return context.ranges('tokens', job.documents.starts, (from, to) =>
      context.kernels.mixtureTokens(job, from, to),
    )
  }
}
