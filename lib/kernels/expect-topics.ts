// The E-step of online EM (Dupuy and Bach 2017) for a range of documents, under fixed topics: by
// Gibbs sampling, or by mean-field iteration.

import { exp } from '../numeric/elementary.js'
import { LANES, padded, sumOfLanes } from '../numeric/lanes.js'
import { Stream, type StreamKey } from '../numeric/random.js'
import { digamma } from '../numeric/special.js'
import { shuffle } from '../numeric/variates.js'
import { LaneDraw } from './lane-draw.js'
import type { Documents } from './topic-arrays.js'

const f32 = Math.fround

/** Keeps a product with any word's probability a normal float32. */
const SMALLEST_FACTOR = 1e-15

/** Rows of topics are padded to whole lanes, with zeros in `weights` and `alpha`. */
export interface ExpectTopics {
  documents: Documents
  topicCount: number
  wordCount: number
  /** Words × topics: each topic's probability for the word. */
  weights: Float32Array
  alpha: Float32Array
  isVariational: boolean
  /** Whether to go on from `assignments`, or if variational from `expected`. */
  resumes: boolean
  sweeps: number
  /** Over how many of the last Gibbs sweeps the results are averaged. */
  keptSweeps: number
  key: StreamKey
  assignments: Uint16Array
  /** Tokens × topics: the probability that the token has the topic. */
  responsibilities: Float32Array
  /** Documents × topics: the sum of those over the document. */
  expected: Float32Array
  /** Documents × topics: the mean of ψ(alpha + count) − ψ(alpha). */
  digammaGains: Float64Array
}

class Expectation {
  readonly #job: ExpectTopics
  readonly #stride: number
  readonly #counts: Uint32Array
  readonly #factors: Float32Array
  readonly #masses: Float32Array
  readonly #lanes = new Float32Array(LANES)
  readonly #draw: LaneDraw

  constructor(job: ExpectTopics) {
    this.#job = job
    this.#stride = padded(job.topicCount)
    this.#counts = new Uint32Array(job.topicCount)
    this.#factors = new Float32Array(job.topicCount)
    this.#masses = new Float32Array(job.topicCount)
    this.#draw = new LaneDraw(job.topicCount)
  }

  sample(document: number): void {
    const { documents, alpha, assignments, sweeps, keptSweeps, topicCount } = this.#job
    const [from, to] = [documents.starts[document], documents.starts[document + 1]]
    const stream = new Stream(this.#job.key, document)
    const counts = this.#counts.fill(0)
    const gains = this.#row(this.#job.digammaGains, document).fill(0)
    const recount = (topic: number, change: number) => {
      counts[topic] += change
      this.#factors[topic] = f32(counts[topic]) + alpha[topic]
    }
    this.#factors.set(alpha.subarray(0, topicCount))
    for (let token = from; token < to && !this.#job.resumes; token++) {
      assignments[token] = this.#draw.pick(f32(this.#weigh(token) * stream.uniformFloat()))
    }
    for (let token = from; token < to; token++) recount(assignments[token], 1)
    this.#job.responsibilities.fill(0, from * this.#stride, to * this.#stride)

    const order = new Uint32Array(to - from).map((_, at) => from + at)
    for (let left = sweeps; left > 0; left--) {
      shuffle(stream, order)
      for (const token of order) {
        recount(assignments[token], -1)
        const total = this.#weigh(token)
        if (left <= keptSweeps) this.#addResponsibilities(token, f32(1 / f32(total * keptSweeps)))
        assignments[token] = this.#draw.pick(f32(total * stream.uniformFloat()))
        recount(assignments[token], 1)
      }
      for (let topic = 0; topic < topicCount && left <= keptSweeps; topic++) {
        for (let count = 0; count < counts[topic]; count++) {
          gains[topic] += 1 / ((alpha[topic] + count) * keptSweeps)
        }
      }
    }
    this.#sumResponsibilities(document)
  }

  iterate(document: number): void {
    const { documents, alpha, sweeps, topicCount } = this.#job
    const [from, to] = [documents.starts[document], documents.starts[document + 1]]
    const expected = this.#row(this.#job.expected, document)
    if (!this.#job.resumes) expected.fill((to - from) / topicCount, 0, topicCount)
    for (let sweep = 0; sweep < sweeps; sweep++) {
      for (let topic = 0; topic < topicCount; topic++) {
        const factor = exp(digamma(alpha[topic] + expected[topic]))
        this.#factors[topic] = Math.max(factor, SMALLEST_FACTOR)
      }
      this.#job.responsibilities.fill(0, from * this.#stride, to * this.#stride)
      for (let token = from; token < to; token++) {
        this.#multiply(token)
        this.#lanes.fill(0)
        for (let topic = 0; topic < topicCount; topic++)
          this.#lanes[topic % LANES] += this.#masses[topic]
        this.#addResponsibilities(token, f32(1 / sumOfLanes(this.#lanes)))
      }
      this.#sumResponsibilities(document)
    }
    const gains = this.#row(this.#job.digammaGains, document)
    for (let topic = 0; topic < topicCount; topic++) {
      gains[topic] = digamma(alpha[topic] + expected[topic]) - digamma(alpha[topic])
    }
  }

  #row<Table extends Float32Array | Float64Array>(table: Table, row: number): Table {
    return table.subarray(row * this.#stride, (row + 1) * this.#stride) as Table
  }

  #multiply(token: number): void {
    const { weights, documents, topicCount } = this.#job
    const row = documents.tokens[token] * this.#stride
    for (let topic = 0; topic < topicCount; topic++) {
      this.#masses[topic] = weights[row + topic] * this.#factors[topic]
    }
  }

  #weigh(token: number): number {
    this.#multiply(token)
    return this.#draw.add(this.#masses, 0, this.#job.topicCount)
  }

  #addResponsibilities(token: number, scale: number): void {
    const { responsibilities, topicCount } = this.#job
    for (let topic = 0; topic < topicCount; topic++) {
      responsibilities[token * this.#stride + topic] += f32(this.#masses[topic] * scale)
    }
  }

  #sumResponsibilities(document: number): void {
    const { documents, responsibilities, topicCount } = this.#job
    const expected = this.#row(this.#job.expected, document).fill(0)
    for (let token = documents.starts[document]; token < documents.starts[document + 1]; token++) {
      for (let topic = 0; topic < topicCount; topic++) {
        expected[topic] += responsibilities[token * this.#stride + topic]
      }
    }
  }
}

export function expectTopics(job: ExpectTopics, from: number, to: number): void {
  const expectation = new Expectation(job)
  for (let document = from; document < to; document++) {
    if (job.isVariational) expectation.iterate(document)
    else expectation.sample(document)
  }
}
