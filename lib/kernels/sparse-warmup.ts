// A warm-up sweep over a range of documents that needs no words × topics table.
//
// Smoothed counts make a topic's weight (n_kw + β) f_k, with f_k = (n_dk + α_k) · scale_k. The part
// with n_kw is zero outside the word's own topics, and the part with β is the same for every word
// (Yao, Mimno and McCallum 2009).

import { LANES, padded } from '../numeric/lanes.js'
import { Stream } from '../numeric/random.js'
import { LaneDraw } from './lane-draw.js'
import type { SparseCounts, TokenSweep } from './topic-arrays.js'

const f32 = Math.fround

/** Here `weights` has one for each cell, without beta, and `leaveOutFloor` is beta. */
export interface SparseWarmup extends TokenSweep {
  cells: SparseCounts
}

/** One document's f_k, with their sums by row of 16 and in all. */
class Factors {
  readonly values: Float32Array
  mass = 0
  readonly #sweep: TokenSweep
  readonly #counts: Uint32Array
  readonly #rowMasses: Float32Array
  readonly #prior: { mass: number; rowMasses: Float32Array }

  constructor(sweep: TokenSweep) {
    this.values = new Float32Array(sweep.topicCount)
    this.#sweep = sweep
    this.#counts = new Uint32Array(sweep.topicCount)
    this.#rowMasses = new Float32Array(padded(sweep.topicCount) / LANES)
    for (let topic = 0; topic < sweep.topicCount; topic++) this.recount(topic, 0)
    this.#prior = { mass: this.mass, rowMasses: this.#rowMasses.slice() }
  }

  recount(topic: number, change: number): void {
    const { alpha, scales } = this.#sweep
    const before = this.values[topic]
    this.#counts[topic] += change
    this.values[topic] = f32(f32(this.#counts[topic]) + alpha[topic]) * scales[topic]
    const gain = f32(this.values[topic] - before)
    this.#rowMasses[Math.floor(topic / LANES)] += gain
    this.mass = f32(this.mass + gain)
  }

  /** Empties the document, whose tokens have these topics. */
  clear(topics: Iterable<number>): void {
    for (const topic of topics) this.recount(topic, -this.#counts[topic])
    this.#rowMasses.set(this.#prior.rowMasses)
    this.mass = this.#prior.mass
  }

  draw(lanes: LaneDraw, stream: Stream): number {
    const rowsMass = lanes.add(this.#rowMasses, 0, this.#rowMasses.length)
    const first = lanes.pick(f32(rowsMass * stream.uniformFloat())) * LANES
    const rowMass = lanes.add(this.values, first, Math.min(LANES, this.values.length - first))
    return first + lanes.pick(f32(rowMass * stream.uniformFloat()))
  }
}

export function sparseWarmup(sweep: SparseWarmup, from: number, to: number): void {
  const { previous, next, cells, weights } = sweep
  const { starts, tokens } = sweep.documents
  const beta = f32(sweep.leaveOutFloor)
  const factors = new Factors(sweep)
  const products = new Float32Array(sweep.topicCount)
  const lanes = new LaneDraw(sweep.topicCount)
  const stream = new Stream(sweep.key)

  function draw(word: number, old: number): number {
    const first = cells.cellStarts[word]
    for (let at = 0; at < cells.lengths[word]; at++) {
      const topic = cells.topics[first + at]
      products[at] = f32(weights[first + at] - (topic === old ? 1 : 0)) * factors.values[topic]
    }
    const wordMass = lanes.add(products, 0, cells.lengths[word])
    const threshold = f32(f32(wordMass + f32(beta * factors.mass)) * stream.uniformFloat())
    if (threshold < wordMass) return cells.topics[first + lanes.pick(threshold)]
    return factors.draw(lanes, stream)
  }

  for (let document = from; document < to; document++) {
    const end = starts[document + 1]
    for (let token = starts[document]; token < end; token++) factors.recount(previous[token], +1)
    stream.open(sweep.key, document)
    for (let token = starts[document]; token < end; token++) {
      factors.recount(previous[token], -1)
      next[token] = draw(tokens[token], previous[token])
      factors.recount(next[token], +1)
    }
    factors.clear(next.subarray(starts[document], end))
  }
}
