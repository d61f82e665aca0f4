// Resamples the tokens of a range of documents, at a cost that follows each document's number of
// topics and not the model's (Magnusson et al. 2018).
//
// A topic's weight φ_kw (n_dk + α_k) has two parts. The first is zero outside the document's own
// topics. The second is the same in every document, so the word's alias table holds it.

import { padded } from '../numeric/lanes.js'
import { Stream } from '../numeric/random.js'
import { LaneDraw } from './lane-draw.js'
import type { TokenSweep } from './topic-arrays.js'
import { type Aliases, drawForWord, drawSlot } from './word-aliases.js'

const f32 = Math.fround

/** For exact sweeps only: `leaveOutFloor` is not read. */
export interface SparseTokens extends TokenSweep {
  /** With the multipliers alpha · scales. */
  aliases: Aliases
}

/** A document's topics with a count above zero. They fill the first `length` slots. */
class OwnTopics {
  length = 0
  readonly topics: Uint32Array
  readonly counts: Uint32Array
  readonly #slots: Uint32Array

  constructor(topicCount: number) {
    this.topics = new Uint32Array(topicCount)
    this.counts = new Uint32Array(topicCount)
    this.#slots = new Uint32Array(topicCount)
  }

  add(topic: number): void {
    if (this.counts[topic]++ > 0) return
    this.#slots[topic] = this.length
    this.topics[this.length++] = topic
  }

  remove(topic: number): void {
    if (--this.counts[topic] > 0) return
    const moved = this.topics[--this.length]
    this.topics[this.#slots[topic]] = moved
    this.#slots[moved] = this.#slots[topic]
  }

  clear(): void {
    while (this.length > 0) this.counts[this.topics[--this.length]] = 0
  }
}

export function sparseTokens(sweep: SparseTokens, from: number, to: number): void {
  const { previous, next, topicCount, weights, scales } = sweep
  const { starts, tokens } = sweep.documents
  const own = new OwnTopics(topicCount)
  const products = new Float32Array(topicCount)
  const lanes = new LaneDraw(topicCount)
  const stream = new Stream(sweep.key)

  function draw(word: number): number {
    const row = word * padded(topicCount)
    for (let slot = 0; slot < own.length; slot++) {
      const topic = own.topics[slot]
      products[slot] = weights[row + topic] * f32(f32(own.counts[topic]) * scales[topic])
    }
    const aliasSlot = drawSlot(sweep, stream)
    const ownMass = lanes.add(products, 0, own.length)
    const threshold = f32(f32(ownMass + sweep.aliases.totals[word]) * stream.uniformFloat())
    return threshold < ownMass
      ? own.topics[lanes.pick(threshold)]
      : drawForWord(sweep, word, aliasSlot, stream)
  }

  for (let document = from; document < to; document++) {
    const end = starts[document + 1]
    for (let token = starts[document]; token < end; token++) own.add(previous[token])
    stream.open(sweep.key, document)
    for (let token = starts[document]; token < end; token++) {
      own.remove(previous[token])
      next[token] = draw(tokens[token])
      own.add(next[token])
    }
    own.clear()
  }
}
