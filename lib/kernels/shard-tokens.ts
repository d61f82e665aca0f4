// Collapsed Gibbs on a range of shards, each with a table of its own (Newman et al. 2009). With
// `growth` it is the HDP's direct-assignment sampler (Teh et al. 2006).

import { exp, log } from '../numeric/elementary.js'
import { padded } from '../numeric/lanes.js'
import { Stream } from '../numeric/random.js'
import { LaneDraw } from './lane-draw.js'
import type { ShardSweep } from './shard-sweep.js'

const f32 = Math.fround

/**
 * The first slot that was never used holds the unused mass. It has no counts, so its weight as an
 * ordinary topic is just that of a new one.
 */
export interface Growth {
  /** Tables × (slotCount + 1): the global weights. `alpha` is kept at `concentration` times them. */
  masses: Float64Array
  /** For each table, how many slots have been used. */
  used: Uint32Array
  /** The slots of the topics that other shards know. They are never given to a newborn. */
  oldCount: number
  concentration: number
  topConcentration: number
}

export interface ShardTokens extends ShardSweep {
  growth?: Growth
}

class ShardSampler {
  readonly #job: ShardTokens
  readonly #table: number
  readonly #stride: number
  readonly #counts: Uint32Array
  readonly #totals: Uint32Array
  readonly #alpha: Float32Array
  readonly #own: Uint32Array
  readonly #factors: Float32Array
  readonly #products: Float32Array
  readonly #lanes: LaneDraw
  readonly #stream: Stream

  constructor(job: ShardTokens, table: number) {
    const stride = padded(job.slotCount)
    this.#job = job
    this.#table = table
    this.#stride = stride
    this.#counts = job.counts.subarray(table * job.wordCount * stride)
    this.#totals = job.totals.subarray(table * stride)
    this.#alpha = job.alpha.subarray(table * stride)
    this.#own = new Uint32Array(stride)
    this.#factors = new Float32Array(stride)
    this.#products = new Float32Array(stride)
    this.#lanes = new LaneDraw(stride)
    this.#stream = new Stream(job.key)
  }

  sample(document: number): void {
    const { documents, previous, next, growth, slotCount, key } = this.#job
    const [from, to] = [documents.starts[document], documents.starts[document + 1]]
    this.#own.fill(0)
    for (let token = from; token < to; token++) this.#own[previous[token]]++
    for (let topic = 0; topic < slotCount; topic++) this.#refresh(topic)
    this.#stream.open(key, document)
    for (let token = from; token < to; token++) {
      const word = documents.tokens[token]
      this.#change(word, previous[token], -1)
      if (growth && this.#totals[previous[token]] === 0) this.#bury(growth, previous[token])
      let topic = this.#draw(word)
      if (growth && this.#totals[topic] === 0) topic = this.#bear(growth, topic)
      this.#change(word, topic, 1)
      next[token] = topic
    }
  }

  #refresh(topic: number): void {
    const size = f32(f32(this.#totals[topic]) + this.#job.prior.totals[topic])
    this.#factors[topic] = f32(f32(this.#own[topic]) + this.#alpha[topic]) / size
  }

  #change(word: number, topic: number, by: 1 | -1): void {
    this.#own[topic] += by
    this.#counts[word * this.#stride + topic] += by
    this.#totals[topic] += by
    this.#refresh(topic)
  }

  #draw(word: number): number {
    const { prior, growth, slotCount } = this.#job
    const count = growth ? Math.min(growth.used[this.#table] + 1, slotCount) : slotCount
    for (let topic = 0; topic < count; topic++) {
      const smoothing = f32(prior.weights[word * prior.stride + topic] * prior.scales[topic])
      const smoothed = f32(f32(this.#counts[word * this.#stride + topic]) + smoothing)
      this.#products[topic] = smoothed * this.#factors[topic]
    }
    const total = this.#lanes.add(this.#products, 0, count)
    return this.#lanes.pick(f32(total * this.#stream.uniformFloat()))
  }

  #massOf(growth: Growth, slot: number): number {
    return growth.masses[this.#table * (this.#job.slotCount + 1) + slot]
  }

  #setMass(growth: Growth, slot: number, mass: number): void {
    growth.masses[this.#table * (this.#job.slotCount + 1) + slot] = mass
    if (slot === this.#job.slotCount) return
    this.#alpha[slot] = growth.concentration * mass
    this.#refresh(slot)
  }

  #bury(growth: Growth, topic: number): void {
    const spare = growth.used[this.#table]
    this.#setMass(growth, spare, this.#massOf(growth, spare) + this.#massOf(growth, topic))
    this.#setMass(growth, topic, 0)
  }

  /** Gives a slot a Beta(1, top concentration) share of the unused mass. */
  #bear(growth: Growth, drawn: number): number {
    const spare = growth.used[this.#table]
    const unused = this.#massOf(growth, spare)
    // Any other empty slot is drawn only when no slot has any mass, or by rounding.
    let slot = drawn === spare ? growth.oldCount : drawn
    while (slot < spare && this.#totals[slot] > 0) slot++
    if (slot === spare) growth.used[this.#table]++
    const kept = exp(log(this.#stream.uniform()) / growth.topConcentration)
    this.#setMass(growth, slot, unused * (1 - kept))
    this.#setMass(growth, growth.used[this.#table], unused * kept)
    return slot
  }
}

export function shardTokens(job: ShardTokens, from: number, to: number): void {
  for (let table = from; table < to; table++) {
    const sampler = new ShardSampler(job, table)
    for (let document = job.firsts[table]; document < job.ends[table]; document++) {
      sampler.sample(document)
    }
  }
}
