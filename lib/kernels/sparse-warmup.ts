// A warm-up sweep over a range of documents that needs no words × topics table.
//
// Smoothed counts make a topic's weight (n_kw + β) f_k, with f_k = (n_dk + α_k) · scale_k. The part
// with n_kw is zero outside the word's own topics, and the part with β is the same for every word
// (Yao, Mimno and McCallum 2009).
//
// A small batch of tokens is drawn from the same counts. That is approximate, as the warm-up may be,
// and lets native code overlap the draws and weigh a repeated word once.

import { LANES, padded } from '../numeric/lanes.js'
import { Stream } from '../numeric/random.js'
import { LaneDraw } from './lane-draw.js'
import type { SparseCounts, TokenSweep } from './topic-arrays.js'

const f32 = Math.fround

const LARGEST_BATCH = 32
const BATCHES_IN_DOCUMENT = 8

/** Here `weights` has one for each cell, without beta, and `leaveOutFloor` is beta. */
export interface SparseWarmup extends TokenSweep {
  cells: SparseCounts
}

/** One document's f_k, with their sums by row of 16. */
class Factors {
  readonly values: Float32Array
  readonly #sweep: TokenSweep
  readonly #counts: Uint32Array
  readonly #rowMasses: Float32Array
  readonly #priorRowMasses: Float32Array
  readonly #rows: LaneDraw
  readonly #withinRow = new LaneDraw(LANES)

  constructor(sweep: TokenSweep) {
    this.values = new Float32Array(sweep.topicCount)
    this.#sweep = sweep
    this.#counts = new Uint32Array(sweep.topicCount)
    this.#rowMasses = new Float32Array(padded(sweep.topicCount) / LANES)
    this.#rows = new LaneDraw(this.#rowMasses.length)
    for (let topic = 0; topic < sweep.topicCount; topic++) this.recount(topic, 0)
    this.#priorRowMasses = this.#rowMasses.slice()
  }

  recount(topic: number, change: number): void {
    const { alpha, scales } = this.#sweep
    const before = this.values[topic]
    this.#counts[topic] += change
    this.values[topic] = f32(f32(this.#counts[topic]) + alpha[topic]) * scales[topic]
    this.#rowMasses[Math.floor(topic / LANES)] += f32(this.values[topic] - before)
  }

  /** Empties the document, whose tokens have these topics. */
  clear(topics: Iterable<number>): void {
    for (const topic of topics) this.recount(topic, -this.#counts[topic])
    this.#rowMasses.set(this.#priorRowMasses)
  }

  /** Readies `pick`, and gives the sum of the factors. */
  add(): number {
    return this.#rows.add(this.#rowMasses, 0, this.#rowMasses.length)
  }

  pick(threshold: number, laneUniform: number): number {
    const first = this.#rows.pick(threshold) * LANES
    const mass = this.#withinRow.add(
      this.values,
      first,
      Math.min(LANES, this.values.length - first),
    )
    return first + this.#withinRow.pick(f32(mass * laneUniform))
  }
}

export function sparseWarmup(sweep: SparseWarmup, from: number, to: number): void {
  const { previous, next, cells, weights, scales } = sweep
  const { starts, tokens } = sweep.documents
  const beta = f32(sweep.leaveOutFloor)
  const factors = new Factors(sweep)
  const products = new Float32Array(sweep.topicCount)
  const lanes = new LaneDraw(sweep.topicCount)
  const stream = new Stream(sweep.key)

  function draw(word: number, old: number, smoothingMass: number): number {
    const first = cells.cellStarts[word]
    let ownCell = 0
    for (let cell = 0; cell < cells.lengths[word]; cell++) {
      products[cell] = weights[first + cell] * factors.values[cells.topics[first + cell]]
      if (cells.topics[first + cell] === old) ownCell = cell
    }
    const wordMass = lanes.add(products, 0, cells.lengths[word])

    // The draw steps over the part of its own cell that the token itself put there.
    const others = f32(f32(weights[first + ownCell] - 1) * f32(factors.values[old] - scales[old]))
    const ownMass = f32(products[ownCell] - others)
    const ownStart = f32(lanes.sumThrough(ownCell) - ownMass)
    const drawn = f32(f32(f32(wordMass - ownMass) + smoothingMass) * stream.uniformFloat())
    const threshold = drawn >= ownStart ? f32(drawn + ownMass) : drawn
    const laneUniform = stream.uniformFloat()
    if (threshold < wordMass) return cells.topics[first + lanes.pick(threshold)]
    return factors.pick(f32(f32(threshold - wordMass) / beta), laneUniform)
  }

  function resampleBatch(first: number, end: number): void {
    const smoothingMass = f32(beta * factors.add())
    for (let token = first; token < end; token++) {
      next[token] = draw(tokens[token], previous[token], smoothingMass)
    }
    for (let token = first; token < end; token++) {
      factors.recount(previous[token], -1)
      factors.recount(next[token], +1)
    }
  }

  for (let document = from; document < to; document++) {
    const [start, end] = [starts[document], starts[document + 1]]
    for (let token = start; token < end; token++) factors.recount(previous[token], +1)
    stream.open(sweep.key, document)
    const size = Math.max(
      1,
      Math.min(LARGEST_BATCH, Math.floor((end - start) / BATCHES_IN_DOCUMENT)),
    )
    for (let first = start; first < end; first += size)
      resampleBatch(first, Math.min(first + size, end))
    factors.clear(next.subarray(start, end))
  }
}
