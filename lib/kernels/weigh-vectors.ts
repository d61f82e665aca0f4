// The local step of the infinite-word model's variational fit (Waters 2014), over a range of blocks
// of documents. A vector's responsibilities, over topics and atoms, are never stored.

import { addScaled, dot } from '../numeric/dense.js'
import { exp, log } from '../numeric/elementary.js'
import { digamma, logGamma } from '../numeric/special.js'
import { SUMS_BEFORE_VALUES, squaredDistances, sumsOf, type VectorBags } from './distances.js'

/** An atom this far below a vector's best, in logs, gets none of it. */
const NEGLIGIBLE = 20
/** Keeps every topic's factor a normal number. */
const LEAST_LOG_FACTOR = -200
const MOST_STEPS = 30
/** The share of a document's vectors that may still move in the last step. */
const TOLERANCE = 1e-3

/** An atom's expected log density is its offset, less its sharpness times the squared distance. */
export interface Atoms {
  atomCount: number
  centres: Float32Array
  sharpness: Float64Array
  offsets: Float64Array
  /** Atoms × topics: exp of the expected log weight. Each row's largest is moved to its offset. */
  weights: Float64Array
}

export interface WeighVectors extends Atoms {
  bags: VectorBags
  documentCount: number
  topicCount: number
  origin: Float64Array
  /** Block b has the documents that `chosen` lists from blockStarts[b] up to blockStarts[b + 1]. */
  blockStarts: Uint32Array
  chosen: Uint32Array
  /** Classes × topics, and each document's class. */
  classCount: number
  alphas: Float64Array
  classes: Uint32Array
  /** Documents × topics: expected counts. Unless they are zero, they are tried as a start too. */
  counts: Float64Array
  /** Each document's part of the bound. */
  bounds: Float64Array
  /** Blocks × atoms: a row of sums, and then a count for each topic. Added to, if given. */
  sums?: Float64Array
  /** Each vector's likeliest topic and atom. Filled in if given. */
  labels?: { topics: Uint16Array; atoms: Uint32Array }
}

interface Solution {
  counts: Float64Array
  factors: Float64Array
  bound: number
}

class Weigher {
  readonly #job: WeighVectors
  readonly #distances: Float32Array
  readonly #logs: Float64Array

  constructor(job: WeighVectors) {
    this.#job = job
    this.#distances = new Float32Array(job.atomCount)
    this.#logs = new Float64Array(job.atomCount)
  }

  weigh(document: number, block: number): void {
    const { bags, topicCount, weights, counts, alphas, classes } = this.#job
    const [first, end] = [bags.starts[document], bags.starts[document + 1]]
    const likelihoods = new Float64Array((end - first) * topicCount)
    let scale = 0
    for (let vector = first; vector < end; vector++) {
      const row = likelihoods.subarray((vector - first) * topicCount)
      scale += this.#overAtoms(vector, (atom, density) =>
        addScaled(row, density, weights, atom * topicCount, topicCount),
      )
    }
    const alpha = alphas.subarray(
      classes[document] * topicCount,
      (classes[document] + 1) * topicCount,
    )
    const own = counts.subarray(document * topicCount, (document + 1) * topicCount)
    // From the last counts the bound cannot fall, but a topic that was lost would stay lost.
    const fresh = settle(
      likelihoods,
      alpha,
      alpha.map(() => (end - first) / topicCount),
    )
    const warm = own.some((count) => count > 0) ? settle(likelihoods, alpha, own.slice()) : fresh
    const best = warm.bound > fresh.bound ? warm : fresh
    own.set(best.counts)
    this.#job.bounds[document] = scale + best.bound
    if (!this.#job.sums && !this.#job.labels) return
    for (let vector = first; vector < end; vector++) {
      this.#share(vector, best.factors, likelihoods.subarray((vector - first) * topicCount), block)
    }
  }

  /** Visits the atoms that count, with their densities over the largest, whose log it gives. */
  #overAtoms(vector: number, visit: (atom: number, density: number) => void): number {
    const { bags, centres, offsets, sharpness, atomCount } = this.#job
    const logs = this.#logs
    squaredDistances(bags, vector, centres, this.#distances)
    let largest = -Infinity
    for (let atom = 0; atom < atomCount; atom++) {
      logs[atom] = offsets[atom] - sharpness[atom] * this.#distances[atom]
      largest = Math.max(largest, logs[atom])
    }
    for (let atom = 0; atom < atomCount; atom++) {
      if (logs[atom] > largest - NEGLIGIBLE) visit(atom, exp(logs[atom] - largest))
    }
    return largest
  }

  #share(vector: number, factors: Float64Array, likelihoods: Float64Array, block: number): void {
    const { bags, topicCount, atomCount, weights, sums, labels } = this.#job
    const width = SUMS_BEFORE_VALUES + bags.dimensions
    const own = new Float64Array(width)
    sumsOf(bags, vector, this.#job.origin, own)
    const normaliser = dot(factors, 0, likelihoods, 0, topicCount)
    let most = -1
    this.#overAtoms(vector, (atom, density) => {
      const scale = density / normaliser
      const share = scale * dot(factors, 0, weights, atom * topicCount, topicCount)
      if (labels && share > most) labels.atoms[vector] = atom
      most = Math.max(most, share)
      if (!sums) return
      const row = sums.subarray((block * atomCount + atom) * (width + topicCount))
      addScaled(row, share, own, 0, width)
      for (let topic = 0; topic < topicCount; topic++) {
        row[width + topic] += scale * factors[topic] * weights[atom * topicCount + topic]
      }
    })
    if (!labels) return
    const byTopic = factors.map((factor, topic) => factor * likelihoods[topic])
    labels.topics[vector] = byTopic.reduce(
      (best, share, topic) => (share > byTopic[best] ? topic : best),
      0,
    )
  }
}

/** Alternates a document's mixture and its vectors' topics, from these counts, which it changes. */
function settle(likelihoods: Float64Array, alpha: Float64Array, counts: Float64Array): Solution {
  const topicCount = alpha.length
  const length = likelihoods.length / topicCount
  const [logs, factors, pull] = [0, 1, 2].map(() => new Float64Array(topicCount))
  for (let step = 0, moved = Infinity; step < MOST_STEPS && moved > TOLERANCE * length; step++) {
    for (let topic = 0; topic < topicCount; topic++)
      logs[topic] = digamma(alpha[topic] + counts[topic])
    const largest = logs.reduce((most, value) => Math.max(most, value))
    for (let topic = 0; topic < topicCount; topic++) {
      logs[topic] = Math.max(logs[topic] - largest, LEAST_LOG_FACTOR)
      factors[topic] = exp(logs[topic])
    }
    pull.fill(0)
    for (let row = 0; row < likelihoods.length; row += topicCount) {
      addScaled(
        pull,
        1 / dot(factors, 0, likelihoods, row, topicCount),
        likelihoods,
        row,
        topicCount,
      )
    }
    moved = 0
    for (let topic = 0; topic < topicCount; topic++) {
      moved += Math.abs(factors[topic] * pull[topic] - counts[topic])
      counts[topic] = factors[topic] * pull[topic]
    }
  }
  let bound = 0
  let alphaSum = 0
  for (let row = 0; row < likelihoods.length; row += topicCount)
    bound += log(dot(factors, 0, likelihoods, row, topicCount))
  for (let topic = 0; topic < topicCount; topic++) {
    bound +=
      logGamma(alpha[topic] + counts[topic]) - logGamma(alpha[topic]) - counts[topic] * logs[topic]
    alphaSum += alpha[topic]
  }
  return { counts, factors, bound: bound + (logGamma(alphaSum) - logGamma(alphaSum + length)) }
}

export function weighVectors(job: WeighVectors, from: number, to: number): void {
  const weigher = new Weigher(job)
  for (let block = from; block < to; block++) {
    for (const document of job.chosen.subarray(job.blockStarts[block], job.blockStarts[block + 1]))
      weigher.weigh(document, block)
  }
}
