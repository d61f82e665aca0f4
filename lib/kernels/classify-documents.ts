// Scores a range of documents for each class, where classes differ only in their Dirichlet prior on
// the mixture (Lakshminarayanan and Raich 2011). The topics are fixed.

import { addScaled, dot, interleavedSum } from '../numeric/dense.js'
import { exp, log } from '../numeric/elementary.js'
import { logGamma } from '../numeric/special.js'
import type { CellRows } from './cell-rows.js'

export const CLASSIFIERS = ['cvb0-1', 'cvb0-2', 'map'] as const

const MOST_PASSES = 50
/** The share of a document's tokens that may still move in the last pass. */
const TOLERANCE = 1e-6

/** Topic k gives word w the probability (counts[w, k] + smoothing) · scales[k]. */
export interface ClassifyDocuments {
  cells: CellRows
  topicCount: number
  counts: Float32Array
  smoothing: number
  scales: Float64Array
  classCount: number
  /** Classes × topics. */
  alphas: Float64Array
  logPriors: Float64Array
  /** An index into `CLASSIFIERS`. */
  classifier: number
  /** Documents × classes: log probabilities, up to a constant for each document. */
  scores: Float64Array
}

/** The classes' priors, and how well each suits a document's counts. */
export class ClassPriors {
  /** The priors, averaged over the classes. */
  readonly blended: Float64Array
  readonly #job: ClassifyDocuments
  readonly #totals: Float64Array
  /** log P(class) − log B(alpha). */
  readonly #constants: Float64Array

  constructor(job: ClassifyDocuments) {
    const { alphas, logPriors, topicCount } = job
    this.blended = new Float64Array(topicCount)
    this.#job = job
    this.#totals = logPriors.map((_, at) => interleavedSum(alphas, topicCount, at * topicCount))
    this.#constants = logPriors.map((logPrior, at) =>
      this.alphaOf(at).reduce(
        (total, value) => total - logGamma(value),
        logPrior + logGamma(this.#totals[at]),
      ),
    )
  }

  alphaOf(at: number): Float64Array {
    const { alphas, topicCount } = this.#job
    return alphas.subarray(at * topicCount, (at + 1) * topicCount)
  }

  /** The class's prior times its Pólya probability of `share` times the counts, in logs. */
  ofCounts(at: number, counts: Float64Array, length: number, share = 1): number {
    return this.alphaOf(at).reduce(
      (total, value, topic) => total + logGamma(value + share * counts[topic]),
      this.#constants[at] - logGamma(this.#totals[at] + share * length),
    )
  }

  /** The same with its Dirichlet density, up to a constant. */
  ofMixture(at: number, logShares: Float64Array): number {
    return this.#constants[at] + dot(this.alphaOf(at), 0, logShares, 0, logShares.length)
  }

  /** For the next token after `others`. A class's prior counts for less the larger its total is. */
  blendForToken(scores: Float64Array, others: number): void {
    for (const [at, total] of this.#totals.entries()) scores[at] -= log(others + total)
    this.blend(scores)
  }

  blend(scores: Float64Array): void {
    const largest = scores.reduce((most, score) => Math.max(most, score))
    const { alphas, topicCount } = this.#job
    let total = 0
    this.blended.fill(0)
    for (const [at, score] of scores.entries()) {
      const weight = exp(score - largest)
      total += weight
      addScaled(this.blended, weight, alphas, at * topicCount, topicCount)
    }
    for (let topic = 0; topic < topicCount; topic++) this.blended[topic] /= total
  }
}

/** One document's responsibilities. */
class FoldIn {
  readonly expected: Float64Array
  readonly length: number
  readonly #cells: { count: number; likelihoods: Float64Array; shares: Float64Array }[]
  readonly #weights: Float64Array

  constructor(
    { cells, topicCount, counts, smoothing, scales }: ClassifyDocuments,
    document: number,
  ) {
    const [first, end] = [cells.starts[document], cells.starts[document + 1]]
    this.expected = new Float64Array(topicCount)
    this.#weights = new Float64Array(topicCount)
    this.#cells = Array.from(cells.columns.subarray(first, end), (word, at) => ({
      count: cells.counts[first + at],
      likelihoods: scales.map(
        (scale, topic) => (counts[word * topicCount + topic] + smoothing) * scale,
      ),
      shares: new Float64Array(topicCount),
    }))
    this.length = this.#cells.reduce((total, { count }) => total + count, 0)
  }

  clear(): void {
    this.expected.fill(0)
    for (const { shares } of this.#cells) shares.fill(0)
  }

  /** One pass, by CVB0 or else given a mixture. True if little moved. */
  pass(prior: Float64Array, isCollapsed: boolean): boolean {
    const { expected } = this
    const weights = this.#weights
    let moved = 0
    for (const { count, likelihoods, shares } of this.#cells) {
      for (let topic = 0; topic < weights.length; topic++) {
        const others = isCollapsed ? Math.max(expected[topic] - shares[topic], 0) : 0
        weights[topic] = (others + prior[topic]) * likelihoods[topic]
      }
      const scale = 1 / interleavedSum(weights, weights.length)
      for (let topic = 0; topic < weights.length; topic++) {
        const share = weights[topic] * scale
        const change = count * (share - shares[topic])
        shares[topic] = share
        expected[topic] = Math.max(expected[topic] + change, 0)
        weights[topic] = Math.abs(change)
      }
      moved += interleavedSum(weights, weights.length)
    }
    return moved <= TOLERANCE * this.length
  }

  /** The words' expected log likelihood, and the responsibilities' entropy. */
  fit(): number {
    let total = 0
    for (const { count, likelihoods, shares } of this.#cells) {
      for (const [topic, share] of shares.entries()) {
        if (share > 0) total += count * share * log(likelihoods[topic] / share)
      }
    }
    return total
  }
}

function foldInForEachClass(document: FoldIn, priors: ClassPriors, scores: Float64Array): void {
  for (let at = 0; at < scores.length; at++) {
    document.clear()
    for (let pass = 0; pass < MOST_PASSES; pass++)
      if (document.pass(priors.alphaOf(at), true)) break
    scores[at] = priors.ofCounts(at, document.expected, document.length) + document.fit()
  }
}

function foldInOnce(document: FoldIn, priors: ClassPriors, scores: Float64Array): void {
  const { expected, length } = document
  for (let pass = 0; pass < MOST_PASSES && length > 0; pass++) {
    // The other tokens are taken to be an even share of all.
    const share = pass === 0 ? 0 : (length - 1) / length
    for (let at = 0; at < scores.length; at++)
      scores[at] = priors.ofCounts(at, expected, length, share)
    priors.blendForToken(scores, share * length)
    if (document.pass(priors.blended, true)) break
  }
  for (let at = 0; at < scores.length; at++) scores[at] = priors.ofCounts(at, expected, length)
}

function findMode(document: FoldIn, priors: ClassPriors, scores: Float64Array): void {
  const mixture = document.expected.map(() => 1)
  for (let pass = 0; pass < MOST_PASSES && document.length > 0; pass++) {
    const isSettled = document.pass(mixture, false)
    priors.blend(scores)
    for (const [topic, count] of document.expected.entries()) {
      mixture[topic] = count + (priors.blended[topic] - 1)
    }
    const total = interleavedSum(mixture, mixture.length)
    const logShares = mixture.map((weight) => log(weight / total))
    for (let at = 0; at < scores.length; at++) scores[at] = priors.ofMixture(at, logShares)
    if (isSettled) break
  }
}

export function classifyDocuments(job: ClassifyDocuments, from: number, to: number): void {
  const priors = new ClassPriors(job)
  const classify = [foldInForEachClass, foldInOnce, findMode][job.classifier]
  for (let document = from; document < to; document++) {
    const scores = job.scores.subarray(document * job.classCount, (document + 1) * job.classCount)
    scores.set(job.logPriors)
    classify(new FoldIn(job, document), priors, scores)
  }
}
