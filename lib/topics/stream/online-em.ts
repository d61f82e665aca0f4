// Online EM for LDA (Dupuy and Bach 2017): each minibatch's expected counts are blended into a
// running mean, which gives the topics and alpha.

import { allocate } from '../../data/memory.js'
import { inSlices, type Steps } from '../../data/steps.js'
import type { BlendTopics } from '../../kernels/blend-topics.js'
import type { ExpectTopics } from '../../kernels/expect-topics.js'
import { fitDirichlet } from '../../numeric/dirichlet-fit.js'
import { exp, log } from '../../numeric/elementary.js'
import { padded, paddedFloats } from '../../numeric/lanes.js'
import { Stream, streamKey } from '../../numeric/random.js'
import { digamma } from '../../numeric/special.js'
import { sum } from '../../numeric/vectors.js'
import type { Context } from '../../run/task.js'
import { SMALLEST_PRIOR } from '../record.js'
import { giveBirth, prune, spareTopic } from './births.js'
import { type EmState, firstEmState, readEmState } from './em-state.js'
import { type Arrivals, type Learner, sliceArrivals, withRoom } from './learner.js'
import { type Minibatch, minibatchOf } from './minibatch.js'
import type { EmSettings } from './settings.js'

const PURPOSES = { start: 0, births: 1, firstSweep: 2 }

// Equal topics are a saddle point, so each word starts with a random count, of up to this many tokens.
const STARTING_COUNT = 1
const SMALLEST_SCALE = 1e-8
const SMALLEST_CELL = 1e-20
const LEAST_ALPHA = 1e-6
const MOST_ALPHA = 100

/** The weight of the next batch. */
function stepSize({ batchSize, decay, delay, halfLife }: EmSettings, batches: number): number {
  const falling = exp(-decay * log(batches + 1 + delay))
  return halfLife ? Math.max(falling, 1 - exp((-Math.LN2 * batchSize) / halfLife)) : falling
}

/** How many documents the running mean is worth. */
function effectiveDocuments({ batchSize }: EmSettings, state: EmState): number {
  return batchSize / state.squaredWeights
}

/** What a batch makes of the small statistics. */
type Blend = Pick<EmState, 'totals' | 'alpha' | 'logShares'> & { batchCounts: Float64Array }

class OnlineEm {
  readonly #settings: EmSettings
  readonly #state: EmState
  readonly #context: Context
  readonly #stride: number
  readonly #wordNumbers: Uint32Array
  #responsibilities = new Float32Array(0)
  #weights = new Float32Array(0)

  constructor(settings: EmSettings, state: EmState, wordCount: number, context: Context) {
    this.#wordNumbers = allocate(Uint32Array, wordCount)
    this.#settings = settings
    this.#state = state
    this.#context = context
    this.#stride = padded(settings.topics)
  }

  *step(arrivals: Arrivals): Steps {
    const { method, sweeps, batchSize, topics } = this.#settings
    const state = this.#state
    const documentCount = arrivals.wordCounts.length
    yield* this.#widen(arrivals.wordCounts[documentCount - 1])
    const batch = minibatchOf(arrivals, this.#wordNumbers)
    const job = this.#jobFor(batch)
    // A snapshot's unfinished batch weighs less, in proportion.
    const step = (stepSize(this.#settings, state.batches) * documentCount) / batchSize
    const spare = method === 'online-hdp' ? spareTopic(state) : undefined

    // The ++ forms blend after every sweep, each time from the state before the batch.
    const rounds = method.endsWith('++') ? sweeps : 1
    let blend: Blend | undefined
    for (let round = 0; round < rounds; round++) {
      job.alpha.set((blend ?? state).alpha.subarray(0, topics))
      if (spare !== undefined) job.alpha[spare] = state.alpha[topics]
      yield* this.#readTopics(batch, job, blend, step)
      const sweep = {
        ...job,
        resumes: round > 0,
        sweeps: sweeps / rounds,
        keptSweeps: Math.ceil(sweeps / rounds / 4),
        key: this.#key(PURPOSES.firstSweep + round),
      }
      yield* this.#context.ranges('expect', arrivals.starts, (from, to) =>
        this.#context.kernels.expectTopics(sweep, from, to),
      )
      blend = this.#blend(job, step)
    }
    yield* this.#commit(batch, blend as Blend, step, spare)
  }

  #key(purpose: number) {
    const { batches } = this.#state
    return streamKey(this.#settings.seed, Math.floor(batches / 0x100000000), batches, purpose)
  }

  /** A new word gets the random start that it would still have, had it been there all along. */
  #widen(wordCount: number): Steps {
    const state = this.#state
    const { seed, batchSize, topics } = this.#settings
    const key = streamKey(seed, 0, 0, PURPOSES.start)
    const stream = new Stream(key)
    const size = (STARTING_COUNT * state.startWeight) / (batchSize * topics)
    const first = state.wordCount
    state.wordCount = wordCount
    state.table = withRoom(state.table, wordCount * this.#stride)
    const startWords = (from: number, to: number) => {
      for (let word = first + from; word < first + to; word++) {
        stream.open(key, word)
        for (let topic = 0; topic < topics; topic++) {
          const count = state.alpha[topic] > 0 ? size * stream.uniformFloat() : 0
          state.table[word * this.#stride + topic] = count / state.scale
          state.totals[topic] += count
        }
      }
    }
    return inSlices(size > SMALLEST_CELL ? wordCount - first : 0, startWords, 256)
  }

  #jobFor({ documents, words }: Minibatch) {
    const stride = this.#stride
    const cells = (documents.starts.length - 1) * stride
    if (this.#responsibilities.length < documents.tokens.length * stride)
      this.#responsibilities = allocate(Float32Array, documents.tokens.length * stride)
    if (this.#weights.length < words.length * stride)
      this.#weights = allocate(Float32Array, words.length * stride)
    return {
      documents,
      topicCount: this.#settings.topics,
      wordCount: words.length,
      weights: this.#weights,
      alpha: new Float32Array(stride),
      isVariational: this.#settings.method.startsWith('variational'),
      assignments: allocate(Uint16Array, documents.tokens.length),
      responsibilities: this.#responsibilities,
      expected: allocate(Float32Array, cells),
      digammaGains: allocate(Float64Array, cells),
    }
  }

  #runBlend(batch: Minibatch, rest: Pick<BlendTopics, 'gains' | 'output'>): Steps {
    const job = {
      ...batch,
      ...rest,
      topicCount: this.#settings.topics,
      responsibilities: this.#responsibilities,
      table: this.#state.table,
    }
    return this.#context.ranges('blend', batch.starts, (from, to) =>
      this.#context.kernels.blendTopics(job, from, to),
    )
  }

  /** The topics' probabilities for the batch's words, with the batch blended in if it was swept. */
  #readTopics(batch: Minibatch, job: Job, blend: Blend | undefined, step: number): Steps {
    const state = this.#state
    const smoothing = this.#settings.beta / effectiveDocuments(this.#settings, state)
    const scales = (blend ?? state).totals.map((total, topic) =>
      job.alpha[topic] > 0 ? 1 / (total + state.wordCount * smoothing) : 0,
    )
    const keep = blend ? (1 - step) * state.scale : state.scale
    const gain = step / (batch.documents.starts.length - 1)
    return this.#runBlend(batch, {
      gains: blend && new Float32Array(this.#stride).fill(gain),
      output: { weights: job.weights, keep, smoothing, scales: paddedFloats(scales) },
    })
  }

  #blend({ documents, alpha, expected, digammaGains }: Job, step: number): Blend {
    const state = this.#state
    const { topics } = this.#settings
    const { starts } = documents
    const documentCount = starts.length - 1
    // The HDP's unused mass comes last. It has no tokens, and so gains nothing.
    const used = state.alpha.map((value, at) => (at < topics && value > 0 ? alpha[at] : value))
    const alphaSum = sum(used)
    const batchCounts = new Float64Array(topics)
    const gains = new Float64Array(topics + 1)
    let ofTotals = 0
    for (let document = 0; document < documentCount; document++) {
      ofTotals += digamma(alphaSum + (starts[document + 1] - starts[document]))
      for (let topic = 0; topic < topics; topic++) {
        batchCounts[topic] += expected[document * this.#stride + topic]
        gains[topic] += digammaGains[document * this.#stride + topic]
      }
    }
    const mix = (old: number, fresh: number) => (1 - step) * old + step * fresh
    const totals = state.totals.map((old, topic) => mix(old, batchCounts[topic] / documentCount))
    const logShares = state.logShares.map((old, at) =>
      used[at] > 0 ? mix(old, digamma(used[at]) + (gains[at] - ofTotals) / documentCount) : 0,
    )
    const learns = this.#settings.alpha === 'learn'
    return { totals, logShares, batchCounts, alpha: learns ? refit(logShares, used) : state.alpha }
  }

  *#commit(batch: Minibatch, blend: Blend, step: number, spare: number | undefined): Steps {
    const state = this.#state
    const { starts, tokens } = batch.documents
    const isBorn = spare !== undefined && blend.batchCounts[spare] >= 1
    state.totals = blend.totals
    state.alpha = blend.alpha
    state.logShares = blend.logShares
    state.startWeight *= 1 - step
    const batchesInStep = (starts.length - 1) / this.#settings.batchSize
    state.squaredWeights = Math.min(
      1,
      (1 - step) * (1 - step) * state.squaredWeights + (step * step) / batchesInStep,
    )
    state.scale *= 1 - step
    if (state.scale < SMALLEST_SCALE) yield* this.#rescale()

    const gain = step / ((starts.length - 1) * state.scale)
    const gains = new Float32Array(this.#stride)
    for (let topic = 0; topic < state.totals.length; topic++) {
      if (state.alpha[topic] > 0 || (isBorn && topic === spare)) gains[topic] = gain
      else state.totals[topic] = 0
    }
    yield* this.#runBlend(batch, { gains })
    if (this.#settings.method === 'online-hdp') prune(state)
    const meanLength = tokens.length / (starts.length - 1)
    if (isBorn) giveBirth(state, spare, meanLength, new Stream(this.#key(PURPOSES.births)))
    state.batches++
  }

  #rescale(): Steps {
    const { table, scale, wordCount } = this.#state
    this.#state.scale = 1
    return inSlices(wordCount * this.#stride, (from, to) => {
      for (let cell = from; cell < to; cell++) {
        table[cell] = table[cell] * scale < SMALLEST_CELL ? 0 : table[cell] * scale
      }
    })
  }
}

type Job = Pick<ExpectTopics, 'documents' | 'weights' | 'alpha' | 'expected' | 'digammaGains'>

/** The M-step for alpha, over the components in use. A single one has nothing to learn. */
function refit(logShares: Float64Array, alpha: Float64Array): Float64Array {
  const isUsed = (_: number, at: number) => alpha[at] > 0
  const start = alpha.filter(isUsed)
  if (start.length < 2) return alpha
  const fitted = fitDirichlet(logShares.filter(isUsed), start, LEAST_ALPHA, MOST_ALPHA)
  let next = 0
  return alpha.map((value) => (value > 0 ? fitted[next++] : 0))
}

export const onlineEm: Learner<EmSettings, EmState> = {
  firstState: firstEmState,
  readState: readEmState,
  takes: ({ batchSize }, _state, waiting) => waiting - (waiting % batchSize),

  *learn(settings, state, arrivals, context) {
    const count = arrivals.wordCounts.length
    const learner = new OnlineEm(settings, state, arrivals.wordCounts[count - 1], context)
    for (let from = 0; from < count; from += settings.batchSize) {
      yield* learner.step(sliceArrivals(arrivals, from, Math.min(count, from + settings.batchSize)))
    }
  },

  estimate(settings, state) {
    const toCount = state.scale * effectiveDocuments(settings, state)
    const stride = padded(settings.topics)
    return {
      alpha: state.alpha.slice(0, state.topicCount).map((value) => Math.max(value, SMALLEST_PRIOR)),
      readCounts(word, counts) {
        for (let topic = 0; topic < counts.length; topic++) {
          counts[topic] = state.table[word * stride + topic] * toCount
        }
      },
    }
  },
}
