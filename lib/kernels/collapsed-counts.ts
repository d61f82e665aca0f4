// What the collapsed kernels share. The twin is native/kernels/collapsed-counts.h.

import { padded } from '../numeric/lanes.js'
import { Stream, type StreamKey } from '../numeric/random.js'
import { LaneDraw } from './lane-draw.js'
import type { Assignments, Documents } from './topic-arrays.js'

const f32 = Math.fround

/** Each draw changes the counts that the next one reads, so ranges run in order on one thread. */
export interface CollapsedSweep {
  documents: Documents
  previous: Assignments
  next: Assignments
  topicCount: number
  wordCount: number
  /** Words × padded topics. They and `totals` are kept up to date. */
  counts: Uint32Array
  totals: Uint32Array
  /** Padded with zeros. */
  alpha: Float32Array
  /** Each word's beta. */
  wordPriors: Float32Array
  priorTotal: number
  key: StreamKey
}

/** The counts as one document's tokens see them. */
export class CollapsedCounts {
  readonly stream: Stream
  /** The document's own counts. */
  readonly own: Uint32Array
  readonly stride: number
  readonly #sweep: CollapsedSweep
  readonly #factors: Float32Array
  readonly #products: Float32Array
  readonly #lanes: LaneDraw

  constructor(sweep: CollapsedSweep) {
    this.stream = new Stream(sweep.key)
    this.own = new Uint32Array(sweep.topicCount)
    this.stride = padded(sweep.topicCount)
    this.#sweep = sweep
    this.#factors = new Float32Array(sweep.topicCount)
    this.#products = new Float32Array(sweep.topicCount)
    this.#lanes = new LaneDraw(sweep.topicCount)
  }

  enter(document: number): void {
    const { documents, previous, topicCount, key } = this.#sweep
    this.own.fill(0)
    for (let token = documents.starts[document]; token < documents.starts[document + 1]; token++) {
      this.own[previous[token]]++
    }
    for (let topic = 0; topic < topicCount; topic++) this.#refresh(topic)
    this.stream.open(key, document)
  }

  change(word: number, topic: number, by: 1 | -1): void {
    this.own[topic] += by
    this.#sweep.counts[word * this.stride + topic] += by
    this.#sweep.totals[topic] += by
    this.#refresh(topic)
  }

  /** Draws a topic for a token that has been taken out of the counts. Tilts scale the weights. */
  draw(word: number, tilts?: Float32Array): number {
    const { counts, wordPriors, topicCount } = this.#sweep
    for (let topic = 0; topic < topicCount; topic++) {
      const smoothed = f32(f32(counts[word * this.stride + topic]) + wordPriors[word])
      this.#products[topic] = smoothed * this.#factors[topic]
      if (tilts) this.#products[topic] *= tilts[topic]
    }
    const total = this.#lanes.add(this.#products, 0, topicCount)
    return this.#lanes.pick(f32(total * this.stream.uniformFloat()))
  }

  #refresh(topic: number): void {
    const { alpha, totals, priorTotal } = this.#sweep
    this.#factors[topic] =
      f32(f32(this.own[topic]) + alpha[topic]) / f32(f32(totals[topic]) + f32(priorTotal))
  }
}
