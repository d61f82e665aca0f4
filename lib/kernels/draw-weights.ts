// For a range of outputs, draws each document's auxiliary variables and then the topics' weights
// (Zhu, Chen, Perkins and Zhang 2014). Given the auxiliaries, a document whose score is f
// contributes exp(linear · f − quadratic · f² / 2), whatever the loss.

import { drawInverseGaussian, drawPolyaGamma } from '../numeric/augmentation.js'
import { factorise, solveLower, solveUpper } from '../numeric/dense.js'
import { Stream, type StreamKey } from '../numeric/random.js'
import { drawNormal } from '../numeric/variates.js'
import type { SparseCounts } from './topic-arrays.js'

export const LOSSES = ['hinge', 'epsilon-insensitive', 'logistic'] as const

/** The auxiliaries hold the weights back, so they take turns more than once a sweep. */
const ROUNDS = 2

export interface DrawWeights {
  /** Each document's counts of topics. */
  cells: SparseCounts
  documentCount: number
  topicCount: number
  /** Outputs × documents, as are `linear` and `quadratic`: ±1 or a number, or NaN for no label. */
  targets: Float64Array
  /** An index into `LOSSES`. */
  loss: number
  lossWeight: number
  epsilon: number
  /** Of each weight's normal prior. */
  precision: number
  /** Draw an output's weights at once, or else one by one at a cost that is linear. */
  isJoint: boolean
  /** Outputs × topics. They are read and replaced. */
  weights: Float64Array
  linear: Float64Array
  quadratic: Float64Array
  key: StreamKey
}

/** Each topic's share of each document that has it. */
interface Shares {
  starts: Uint32Array
  documents: Uint32Array
  values: Float64Array
  lengths: Float64Array
}

function sharesByTopic({ cells, documentCount, topicCount }: DrawWeights): Shares {
  const starts = new Uint32Array(topicCount + 1)
  const lengths = new Float64Array(documentCount)
  const overCells = (visit: (document: number, topic: number, count: number) => void) => {
    for (let document = 0; document < documentCount; document++) {
      const first = cells.cellStarts[document]
      for (let cell = first; cell < first + cells.lengths[document]; cell++) {
        visit(document, cells.topics[cell], cells.counts[cell])
      }
    }
  }
  overCells((document, topic, count) => {
    starts[topic + 1]++
    lengths[document] += count
  })
  for (let topic = 0; topic < topicCount; topic++) starts[topic + 1] += starts[topic]
  const free = starts.slice()
  const documents = new Uint32Array(starts[topicCount])
  const values = new Float64Array(starts[topicCount])
  overCells((document, topic, count) => {
    documents[free[topic]] = document
    values[free[topic]++] = count / lengths[document]
  })
  return { starts, documents, values, lengths }
}

class Output {
  readonly #job: DrawWeights
  readonly #shares: Shares
  readonly #stream: Stream
  readonly #targets: Float64Array
  readonly #weights: Float64Array
  readonly #linear: Float64Array
  readonly #quadratic: Float64Array
  readonly #scores: Float64Array

  constructor(job: DrawWeights, shares: Shares, output: number) {
    const own = (all: Float64Array, size: number) =>
      all.subarray(output * size, (output + 1) * size)
    this.#job = job
    this.#shares = shares
    this.#stream = new Stream(job.key, output)
    this.#targets = own(job.targets, job.documentCount)
    this.#weights = own(job.weights, job.topicCount)
    this.#linear = own(job.linear, job.documentCount)
    this.#quadratic = own(job.quadratic, job.documentCount)
    this.#scores = new Float64Array(job.documentCount)
  }

  draw(): void {
    for (let round = 0; round < ROUNDS; round++) {
      this.#scores.fill(0)
      for (const [topic, weight] of this.#weights.entries()) this.#addToScores(topic, weight)
      for (let document = 0; document < this.#job.documentCount; document++) this.#augment(document)
      if (this.#job.isJoint) this.#drawJointly()
      else this.#drawInTurn()
    }
  }

  #addToScores(topic: number, weight: number): void {
    const { starts, documents, values } = this.#shares
    for (let at = starts[topic]; at < starts[topic + 1]; at++) {
      this.#scores[documents[at]] += weight * values[at]
    }
  }

  #augment(document: number): void {
    const { loss, lossWeight, epsilon } = this.#job
    const target = this.#targets[document]
    const score = this.#scores[document]
    const stiffness = (gap: number) =>
      lossWeight * lossWeight * drawInverseGaussian(this.#stream, lossWeight * Math.abs(gap))
    let linear = 0
    let quadratic = 0
    if (!Number.isNaN(target) && this.#shares.lengths[document] > 0) {
      if (LOSSES[loss] === 'hinge') {
        quadratic = stiffness(1 - target * score)
        linear = target * (lossWeight + quadratic)
      } else if (LOSSES[loss] === 'logistic') {
        quadratic = drawPolyaGamma(this.#stream, lossWeight, score)
        linear = (target * lossWeight) / 2
      } else {
        const below = stiffness(target - epsilon - score)
        const above = stiffness(target + epsilon - score)
        quadratic = below + above
        linear = below * (target - epsilon) + above * (target + epsilon)
      }
    }
    this.#linear[document] = linear
    this.#quadratic[document] = quadratic
  }

  #drawInTurn(): void {
    const { starts, documents, values } = this.#shares
    for (const [topic, old] of this.#weights.entries()) {
      let curvature = 0
      let slope = 0
      for (let at = starts[topic]; at < starts[topic + 1]; at++) {
        const document = documents[at]
        const quadratic = this.#quadratic[document]
        curvature += quadratic * values[at] * values[at]
        slope += values[at] * (this.#linear[document] - quadratic * this.#scores[document])
      }
      const precision = this.#job.precision + curvature
      const mean = (slope + curvature * old) / precision
      this.#weights[topic] = mean + drawNormal(this.#stream) / Math.sqrt(precision)
      this.#addToScores(topic, this.#weights[topic] - old)
    }
  }

  #drawJointly(): void {
    const { cells, documentCount, topicCount } = this.#job
    const matrix = new Float64Array(topicCount * topicCount)
    const pull = new Float64Array(topicCount)
    for (let topic = 0; topic < topicCount; topic++) {
      matrix[topic * topicCount + topic] = this.#job.precision
    }
    for (let document = 0; document < documentCount; document++) {
      const first = cells.cellStarts[document]
      const length = this.#shares.lengths[document]
      for (let cell = first; cell < first + cells.lengths[document]; cell++) {
        const share = cells.counts[cell] / length
        const factor = (this.#quadratic[document] * share) / length
        const row = cells.topics[cell] * topicCount
        pull[cells.topics[cell]] += this.#linear[document] * share
        for (let other = first; other <= cell; other++) {
          matrix[row + cells.topics[other]] += factor * cells.counts[other]
        }
      }
    }
    // Whether rounding breaks the factor does not depend on the weights, so either draw is valid.
    if (factorise(matrix, topicCount) < topicCount) {
      this.#drawInTurn()
      return
    }
    solveLower(matrix, topicCount, topicCount, pull)
    for (let topic = 0; topic < topicCount; topic++) pull[topic] += drawNormal(this.#stream)
    solveUpper(matrix, topicCount, topicCount, pull)
    this.#weights.set(pull)
  }
}

export function drawWeights(job: DrawWeights, from: number, to: number): void {
  const shares = sharesByTopic(job)
  for (let output = from; output < to; output++) new Output(job, shares, output).draw()
}
