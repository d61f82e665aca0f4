// Collapsed Gibbs for the infinite-word model (Waters 2014), over a range of documents. A vector
// sits at a table, which belongs to a topic and serves a cluster.

import { addScaled, dot } from '../numeric/dense.js'
import { exp, log } from '../numeric/elementary.js'
import { padded } from '../numeric/lanes.js'
import { Stream, type StreamKey } from '../numeric/random.js'
import { logGamma } from '../numeric/special.js'
import { drawIndex } from '../numeric/variates.js'
import {
  placeOf,
  SUMS_BEFORE_VALUES,
  squaredDistances,
  sumsOf,
  type VectorBags,
} from './distances.js'

/** A cluster's precision is gamma, and its centre is normal about the origin with `strength` times that. */
export interface NormalGamma {
  strength: number
  shape: number
  rate: number
}

/** The law after a row of sums. Its centre is the summed values over its strength. */
export function posteriorAfter(
  prior: NormalGamma,
  sums: Float64Array,
  at: number,
  dimensions: number,
): NormalGamma {
  const strength = prior.strength + sums[at]
  const first = at + SUMS_BEFORE_VALUES
  const spread = sums[at + 1] - dot(sums, first, sums, first, dimensions) / strength
  return {
    strength,
    shape: prior.shape + (sums[at] * dimensions) / 2,
    rate: prior.rate + Math.max(spread, 0) / 2,
  }
}

/** Ranges run in order on one thread, and change all but the vectors and the priors in place. */
export interface SeatVectors {
  bags: VectorBags
  topicCount: number
  clusterCount: number
  origin: Float64Array
  prior: NormalGamma
  concentration: number
  topConcentration: number
  classCount: number
  alphas: Float64Array
  classes: Uint32Array
  /** Each vector's table. */
  seats: Uint32Array
  /** A slot for each vector. One of size 0 is free, as are all from `end[0]` on. */
  tables: {
    count: number
    end: Uint32Array
    sizes: Uint32Array
    topics: Uint16Array
    clusters: Uint32Array
  }
  /** Clusters × a row of sums. */
  clusterSums: Float64Array
  /** Counts the vectors that were refused a new cluster for lack of a slot. */
  refusals: Uint32Array
  key: StreamKey
}

/** Each cluster's predictive density, which is Student's t. An empty one has the prior's. */
class Clusters {
  readonly tableCounts: Uint32Array
  /** For the last vector, over the largest. Of the empty clusters only `fresh` has one. */
  readonly densities: Float64Array
  fresh = -1
  readonly #job: SeatVectors
  readonly #own: Float64Array
  readonly #centres: Float32Array
  readonly #distances: Float32Array
  readonly #laws: { constant: number; power: number; scale: number }[] = []

  constructor(job: SeatVectors) {
    const { clusterCount, bags } = job
    this.tableCounts = new Uint32Array(clusterCount)
    this.densities = new Float64Array(clusterCount)
    this.#job = job
    this.#own = new Float64Array(SUMS_BEFORE_VALUES + bags.dimensions)
    this.#centres = new Float32Array(padded(clusterCount) * bags.dimensions)
    this.#distances = new Float32Array(clusterCount)
    for (let cluster = 0; cluster < clusterCount; cluster++) this.#refresh(cluster)
  }

  change(cluster: number, vector: number, by: number): void {
    const { bags, origin, clusterSums } = this.#job
    const row = clusterSums.subarray(cluster * this.#own.length, (cluster + 1) * this.#own.length)
    sumsOf(bags, vector, origin, this.#own)
    addScaled(row, by, this.#own, 0, row.length)
    if (row[0] === 0) row.fill(0)
    this.#refresh(cluster)
  }

  weigh(vector: number): void {
    const { densities, tableCounts } = this
    squaredDistances(this.#job.bags, vector, this.#centres, this.#distances)
    this.fresh = tableCounts.indexOf(0)
    let largest = -Infinity
    for (const [cluster, { constant, power, scale }] of this.#laws.entries()) {
      const counts = tableCounts[cluster] > 0 || cluster === this.fresh
      densities[cluster] = counts
        ? constant - power * log(1 + this.#distances[cluster] / scale)
        : -Infinity
      largest = Math.max(largest, densities[cluster])
    }
    for (const [cluster, value] of densities.entries()) densities[cluster] = exp(value - largest)
  }

  #refresh(cluster: number): void {
    const { prior, clusterSums, origin } = this.#job
    const { dimensions } = this.#job.bags
    const first = cluster * this.#own.length
    const { strength, shape, rate } = posteriorAfter(prior, clusterSums, first, dimensions)
    const scale = (2 * rate * (strength + 1)) / strength
    const power = shape + dimensions / 2
    const constant = logGamma(power) - logGamma(shape) - (dimensions / 2) * log(Math.PI * scale)
    this.#laws[cluster] = { constant, power, scale }
    for (let at = 0; at < dimensions; at++) {
      this.#centres[placeOf(cluster, at, dimensions)] =
        origin[at] + clusterSums[first + SUMS_BEFORE_VALUES + at] / strength
    }
  }
}

export function seatVectors(job: SeatVectors, from: number, to: number): void {
  const { topicCount, seats, concentration, topConcentration } = job
  const { sizes, topics, clusters: served, end } = job.tables
  const clusters = new Clusters(job)
  const { tableCounts, densities } = clusters
  const [own, totals, factors] = [0, 1, 2].map(() => new Float64Array(topicCount))
  const ofClusters = new Float64Array(job.clusterCount)
  for (let table = 0; table < end[0]; table++) {
    totals[topics[table]] += sizes[table]
    if (sizes[table] > 0) tableCounts[served[table]]++
  }

  function change(vector: number, by: 1 | -1): void {
    const table = seats[vector]
    if (sizes[table] === (by > 0 ? 0 : 1)) tableCounts[served[table]] += by
    sizes[table] += by
    own[topics[table]] += by
    totals[topics[table]] += by
    clusters.change(served[table], vector, by)
  }

  /** The density at a new table, with its cluster summed out. */
  function newTableDensity(): number {
    let total = 0
    let tableCount = 0
    for (const [cluster, count] of tableCounts.entries()) {
      ofClusters[cluster] =
        (cluster === clusters.fresh ? topConcentration : count) * densities[cluster]
      total += ofClusters[cluster]
      tableCount += count
    }
    if (clusters.fresh < 0) job.refusals[0]++
    return total / (tableCount + topConcentration)
  }

  function drawTable(stream: Stream): number {
    const weights = new Float64Array(end[0] + topicCount)
    const ofNew = concentration * newTableDensity()
    for (let table = 0; table < end[0]; table++) {
      weights[table] = sizes[table] * densities[served[table]] * factors[topics[table]]
    }
    for (let topic = 0; topic < topicCount; topic++)
      weights[end[0] + topic] = ofNew * factors[topic]
    const drawn = drawIndex(stream, weights)
    if (drawn < end[0]) return drawn
    const table = sizes.indexOf(0)
    topics[table] = drawn - end[0]
    served[table] = drawIndex(stream, ofClusters)
    end[0] = Math.max(end[0], table + 1)
    return table
  }

  for (let document = from; document < to; document++) {
    const [first, last] = [job.bags.starts[document], job.bags.starts[document + 1]]
    const stream = new Stream(job.key, document)
    own.fill(0)
    for (let vector = first; vector < last; vector++) own[topics[seats[vector]]]++
    for (let vector = first; vector < last; vector++) {
      change(vector, -1)
      clusters.weigh(vector)
      for (let topic = 0; topic < topicCount; topic++) {
        const alpha = job.alphas[job.classes[document] * topicCount + topic]
        factors[topic] = (own[topic] + alpha) / (totals[topic] + concentration)
      }
      seats[vector] = drawTable(stream)
      change(vector, 1)
    }
  }
}
