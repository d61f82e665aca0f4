// The table of topic weights that a sweep over tokens reads.

import { allocate, allocateTable } from '../data/memory.js'
import type { Steps } from '../data/steps.js'
import { WORDS_PER_BLOCK } from '../kernels/topic-weights.js'
import { GAMMA_FLOOR } from '../numeric/gamma-lanes.js'
import { padded } from '../numeric/lanes.js'
import { Stream, type StreamKey } from '../numeric/random.js'
import { drawDirichlet } from '../numeric/variates.js'
import type { Context } from '../run/task.js'
import type { WordTopicCounts } from './topic-counts.js'

// Only an empty topic over a tiny vocabulary has a total this small.
const FAINT_TOTAL = 1e-4

export class TopicTable {
  readonly weights: Float32Array
  readonly scales: Float32Array
  readonly #context: Context
  readonly #counts: WordTopicCounts
  readonly #totals: Float64Array
  readonly #blockTotals: Float32Array

  constructor(context: Context, counts: WordTopicCounts, topicCount: number) {
    const stride = padded(topicCount)
    this.weights = allocateTable(context.kernels, counts.wordCount * stride)
    this.scales = new Float32Array(stride)
    this.#context = context
    this.#counts = counts
    this.#totals = new Float64Array(topicCount)
    this.#blockTotals = allocate(
      Float32Array,
      Math.ceil(counts.wordCount / WORDS_PER_BLOCK) * stride,
    )
  }

  /** Each topic becomes its smoothed counts. */
  smooth(beta: number): Steps {
    return this.#fill(beta, undefined)
  }

  /** Each topic becomes a draw from Dirichlet(counts + beta). */
  *draw(beta: number, key: StreamKey, redrawKey: StreamKey): Steps {
    yield* this.#fill(beta, key)
    for (const [topic, total] of this.#totals.entries()) {
      if (total >= FAINT_TOTAL) continue
      this.#redraw(topic, beta, new Stream(redrawKey, topic))
      yield
    }
  }

  *#fill(beta: number, key: StreamKey | undefined): Steps {
    const { weights, scales } = this
    const totals = this.#totals.fill(0)
    const blockTotals = this.#blockTotals
    const job = {
      cells: this.#counts.cells,
      topicCount: totals.length,
      wordCount: this.#counts.wordCount,
      beta,
      draw: key !== undefined,
      key: key ?? new Uint32Array(5),
      weights,
      blockTotals,
    }
    const blocks = blockTotals.length / scales.length
    yield* this.#context.ranges(key ? 'draw topics' : 'smooth topics', blocks, (from, to) => {
      this.#context.kernels.topicWeights(job, from, to)
      for (let row = from * scales.length; row < to * scales.length; row += scales.length) {
        for (let topic = 0; topic < totals.length; topic++)
          totals[topic] += blockTotals[row + topic]
      }
    })
    for (let topic = 0; topic < totals.length; topic++) scales[topic] = 1 / totals[topic]
  }

  /**
   * The floor on gamma draws would flatten a faint topic, so it is drawn again in logs. That is
   * exact, because a Dirichlet vector is independent of the total of the gammas that made it.
   */
  #redraw(topic: number, beta: number, stream: Stream): void {
    const shapes = this.#counts.column(topic).map((count) => count + beta)
    const probabilities = new Float64Array(shapes.length)
    drawDirichlet(stream, shapes, probabilities)
    for (const [word, probability] of probabilities.entries()) {
      this.weights[word * this.scales.length + topic] = Math.max(probability, GAMMA_FLOOR)
    }
    this.scales[topic] = 1
  }
}
