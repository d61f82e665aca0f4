// The topics that a sweep over tokens reads: weights, and a scale that normalises each topic.

import { allocate, allocateTable } from '../data/memory.js'
import type { Steps } from '../data/steps.js'
import type { Momentum } from '../kernels/smooth-topics.js'
import { WORDS_PER_BLOCK, type WordBlocks } from '../kernels/topic-arrays.js'
import { GAMMA_FLOOR } from '../numeric/gamma-lanes.js'
import { padded } from '../numeric/lanes.js'
import { Stream, type StreamKey } from '../numeric/random.js'
import { drawDirichlet } from '../numeric/variates.js'
import type { Context } from '../run/task.js'
import type { WordTopicCounts } from './topic-counts.js'

// Only an empty topic over a tiny vocabulary has a total this small.
const FAINT_TOTAL = 1e-4

export interface Weighted {
  weights: Float32Array
  scales: Float32Array
}

export class TopicTable {
  readonly #context: Context
  readonly #counts: WordTopicCounts
  readonly #topicCount: number
  readonly #scales: Float32Array
  readonly #blockTotals: Float32Array
  #denseWeights: Float32Array | undefined
  #cellWeights: Float32Array | undefined

  constructor(context: Context, counts: WordTopicCounts, topicCount: number) {
    const blocks = Math.ceil(counts.wordCount / WORDS_PER_BLOCK)
    this.#context = context
    this.#counts = counts
    this.#topicCount = topicCount
    this.#scales = new Float32Array(padded(topicCount))
    this.#blockTotals = allocate(Float32Array, blocks * padded(topicCount))
  }

  /** Each topic becomes its smoothed counts, as a dense table or as a weight for each cell. */
  *smooth(beta: number, momentum: Momentum, isDense: boolean): Steps<Weighted> {
    const weights = isDense ? this.#dense() : this.#byCell()
    const job = { ...this.#blocks(beta), momentum, isDense, weights }
    const totals = yield* this.#fill('smooth topics', this.#context.kernels.smoothTopics, job)
    this.#scales.set(totals.map((total) => 1 / (total + this.#counts.wordCount * beta)))
    return { weights, scales: this.#scales }
  }

  /** Each topic becomes a draw from Dirichlet(counts + beta). */
  *draw(beta: number, key: StreamKey, redrawKey: StreamKey): Steps<Weighted> {
    const job = { ...this.#blocks(beta), key, weights: this.#dense() }
    const totals = yield* this.#fill('draw topics', this.#context.kernels.drawTopics, job)
    this.#scales.set(totals.map((total) => 1 / total))
    for (let topic = 0; topic < totals.length; topic++) {
      if (totals[topic] >= FAINT_TOTAL) continue
      this.#redraw(topic, beta, new Stream(redrawKey, topic))
      yield
    }
    return { weights: job.weights, scales: this.#scales }
  }

  #dense(): Float32Array {
    const length = this.#counts.wordCount * this.#scales.length
    this.#denseWeights ??= allocateTable(this.#context.kernels, Float32Array, length)
    return this.#denseWeights
  }

  #byCell(): Float32Array {
    this.#cellWeights ??= allocate(Float32Array, this.#counts.cells.counts.length)
    return this.#cellWeights
  }

  #blocks(beta: number): WordBlocks {
    const { cells, wordCount } = this.#counts
    return { cells, wordCount, topicCount: this.#topicCount, beta, blockTotals: this.#blockTotals }
  }

  /** Runs a kernel over the blocks, and adds up their totals in order. */
  *#fill<Job extends WordBlocks>(
    step: string,
    kernel: (job: Job, from: number, to: number) => void,
    job: Job,
  ): Steps<Float64Array> {
    const { blockTotals } = job
    const stride = this.#scales.length
    const totals = new Float64Array(this.#topicCount)
    yield* this.#context.ranges(step, blockTotals.length / stride, (from, to) => {
      kernel(job, from, to)
      addRows(blockTotals.subarray(from * stride, to * stride), stride, totals)
    })
    return totals
  }

  /**
   * The floor on gamma draws would flatten a faint topic, so it is drawn again in logs. That is
   * exact, because a Dirichlet vector is independent of the total of the gammas that made it.
   */
  #redraw(topic: number, beta: number, stream: Stream): void {
    const shapes = this.#counts.column(topic).map((count) => count + beta)
    const probabilities = new Float64Array(shapes.length)
    drawDirichlet(stream, shapes, probabilities)
    const weights = this.#dense()
    for (const [word, probability] of probabilities.entries()) {
      weights[word * this.#scales.length + topic] = Math.max(probability, GAMMA_FLOOR)
    }
    this.#scales[topic] = 1
  }
}

function addRows(rows: Float32Array, stride: number, totals: Float64Array): void {
  for (let row = 0; row < rows.length; row += stride) {
    for (let topic = 0; topic < totals.length; topic++) totals[topic] += rows[row + topic]
  }
}
