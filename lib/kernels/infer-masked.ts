// The mean mixtures of a range of documents that each use only some of the fixed topics, by Gibbs
// sampling of the mask and the tokens. Every document has the same random numbers, and so one
// answer wherever it stands in a batch.

import { Stream, type StreamKey } from '../numeric/random.js'
import { drawIndex } from '../numeric/variates.js'
import { SizeRatios } from './buffet-masks.js'
import type { InferMixtures } from './infer-mixtures.js'

/** A mask changes slowly, so the first sweeps have none, and take `alpha` as their prior. */
const OPEN_SWEEPS = 20

export interface InferMasked extends InferMixtures {
  /** The prior odds that a document has each topic. */
  odds: Float64Array
  /** The Dirichlet weight of each topic that it has. */
  prior: number
  sweeps: number
  key: StreamKey
}

class Chain {
  readonly shares: Float64Array
  readonly #job: InferMasked
  readonly #words: Uint32Array
  readonly #labels: Uint32Array
  readonly #own: Uint32Array
  readonly #stream: Stream

  constructor(job: InferMasked, words: Uint32Array) {
    this.shares = new Float64Array(job.topicCount)
    this.#job = job
    this.#words = words
    this.#labels = new Uint32Array(words.length)
    this.#own = new Uint32Array(job.topicCount)
    this.#stream = new Stream(job.key)
  }

  run(): void {
    const { alpha, prior, odds, sweeps } = this.#job
    const { length } = this.#words
    const own = this.#own
    const all = Array.from(own.keys())
    for (let sweep = 0; sweep < OPEN_SWEEPS; sweep++)
      this.#drawTokens(all, (topic) => alpha[topic], sweep > 0)
    const isOn = own.map((count) => Number(count > 0))
    const ratios = new SizeRatios(prior, length)
    let entries = isOn.reduce((total, each) => total + each)
    for (let sweep = 0; sweep < sweeps; sweep++) {
      for (const topic of all) {
        entries -= isOn[topic]
        const on = own[topic] > 0 ? 0 : ratios.after(entries) * odds[topic]
        const chance = own[topic] > 0 ? 1 : on / (1 + on)
        this.shares[topic] += (chance * (own[topic] + prior)) / (length + (entries + 1) * prior)
        isOn[topic] = Number(this.#stream.uniform() < chance)
        entries += isOn[topic]
      }
      this.#drawTokens(
        all.filter((topic) => isOn[topic]),
        () => prior,
        true,
      )
    }
  }

  #drawTokens(active: number[], priorOf: (topic: number) => number, areCounted: boolean): void {
    const { topicCount, counts, smoothing, scales } = this.#job
    const own = this.#own
    const weights = new Float64Array(active.length)
    for (const [token, word] of this.#words.entries()) {
      if (areCounted) own[this.#labels[token]]--
      for (const [at, topic] of active.entries()) {
        weights[at] =
          (own[topic] + priorOf(topic)) *
          (counts[word * topicCount + topic] + smoothing) *
          scales[topic]
      }
      this.#labels[token] = active[drawIndex(this.#stream, weights)]
      own[this.#labels[token]]++
    }
  }
}

export function inferMasked(job: InferMasked, from: number, to: number): void {
  const { starts, tokens } = job.documents
  for (let document = from; document < to; document++) {
    const words = tokens.slice(starts[document], starts[document + 1]).sort()
    const chain = new Chain(job, words)
    if (words.length > 0) chain.run()
    job.mixtures.set(
      words.length > 0 ? chain.shares : job.alpha.subarray(0, job.topicCount),
      document * job.topicCount,
    )
  }
}
