// The topics that a sweep over tokens reads: weights, and a scale that normalises each topic.

import { allocate, allocateTable } from '../data/memory.js'
import type { Steps } from '../data/steps.js'
import type { DrawUneven } from '../kernels/draw-uneven.js'
import type { Momentum } from '../kernels/smooth-topics.js'
import { WORDS_PER_BLOCK, type WordBlocks } from '../kernels/topic-arrays.js'
import { GAMMA_FLOOR } from '../numeric/gamma-lanes.js'
import { padded } from '../numeric/lanes.js'
import { Stream, type StreamKey } from '../numeric/random.js'
import { drawDirichlet, drawIndex } from '../numeric/variates.js'
import type { Context } from '../run/task.js'
import type { WordTopicCounts } from './topic-counts.js'

// Only an empty topic over a tiny vocabulary has a total this small.
const FAINT_TOTAL = 1e-4

export interface Weighted {
  weights: Float32Array
  scales: Float32Array
}

/** One beta for every cell, or a prior that differs by word or by topic. */
export type TopicPrior = number | Pick<DrawUneven, 'priors' | 'isByWord' | 'inclusion'>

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
    const job = { ...this.#blocks(), beta, momentum, isDense, weights }
    const totals = yield* this.#fill('smooth topics', this.#context.kernels.smoothTopics, job)
    this.#scales.set(totals.map((total) => 1 / (total + this.#counts.wordCount * beta)))
    return { weights, scales: this.#scales }
  }

  /** Each topic becomes a draw from Dirichlet(counts + beta). */
  *draw(prior: TopicPrior, key: StreamKey, redrawKey: StreamKey): Steps<Weighted> {
    const { drawTopics, drawUneven } = this.#context.kernels
    const job = { ...this.#blocks(), key, weights: this.#dense() }
    const totals =
      typeof prior === 'number'
        ? yield* this.#fill('draw topics', drawTopics, { ...job, beta: prior })
        : yield* this.#fill('draw uneven', drawUneven, { ...job, ...prior })
    this.#scales.set(totals.map((total) => 1 / total))
    for (let topic = 0; topic < totals.length; topic++) {
      if (totals[topic] >= FAINT_TOTAL) continue
      this.#redraw(topic, prior, new Stream(redrawKey, topic))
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

  #blocks(): Omit<WordBlocks, 'beta'> {
    const { cells, wordCount } = this.#counts
    return { cells, wordCount, topicCount: this.#topicCount, blockTotals: this.#blockTotals }
  }

  /** Runs a kernel over the blocks, and adds up their totals in order. */
  *#fill<Job extends Pick<WordBlocks, 'blockTotals'>>(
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
  #redraw(topic: number, prior: TopicPrior, stream: Stream): void {
    const weights = this.#dense()
    const cellOf = (word: number) => word * this.#scales.length + topic
    const counts = this.#counts.column(topic)
    const isUneven = typeof prior !== 'number'
    let words = Array.from(counts.keys()).filter((word) => weights[cellOf(word)] > 0)
    if (words.length === 0 && isUneven && prior.inclusion) {
      words = drawSomeWords(stream, counts.length, prior.inclusion[topic])
    }
    const shapes = Float64Array.from(
      words,
      (word) => counts[word] + (isUneven ? prior.priors[prior.isByWord ? word : topic] : prior),
    )
    const probabilities = new Float64Array(shapes.length)
    drawDirichlet(stream, shapes, probabilities)
    for (const [at, word] of words.entries()) {
      weights[cellOf(word)] = Math.max(probabilities[at], GAMMA_FLOOR)
    }
    this.#scales[topic] = 1
  }
}

/** Takes each word with this chance, given that at least one is taken. */
function drawSomeWords(stream: Stream, wordCount: number, chance: number): number[] {
  const isFirst = new Float64Array(wordCount).fill(1)
  for (let word = 1; word < wordCount; word++) isFirst[word] = isFirst[word - 1] * (1 - chance)
  const words = [drawIndex(stream, isFirst)]
  for (let word = words[0] + 1; word < wordCount; word++) {
    if (stream.uniform() < chance) words.push(word)
  }
  return words
}

function addRows(rows: Float32Array, stride: number, totals: Float64Array): void {
  for (let row = 0; row < rows.length; row += stride) {
    for (let topic = 0; topic < totals.length; topic++) totals[topic] += rows[row + topic]
  }
}
