// What the local step needs of the global factors, and their part of the bound.

import { allocate } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { placeOf, SUMS_BEFORE_VALUES } from '../../kernels/distances.js'
import { type NormalGamma, posteriorAfter } from '../../kernels/seat-vectors.js'
import type { Atoms } from '../../kernels/weigh-vectors.js'
import { addScaled, dot } from '../../numeric/dense.js'
import { exp, log } from '../../numeric/elementary.js'
import { padded } from '../../numeric/lanes.js'
import { digamma, logGamma } from '../../numeric/special.js'
import { normalGammaOf, type VectorProblem, widthOf } from './problem.js'
import { sticksFor } from './sticks.js'

export type Frame = Pick<VectorProblem, 'origin' | 'settings'>

/** The expected log density at x is `offset` − `sharpness` · ‖x − origin − `centre`‖². */
export interface Cluster {
  centre: Float64Array
  squaredLength: number
  sharpness: number
  offset: number
  divergence: number
}

function gammaDivergence({ shape, rate }: NormalGamma, prior: NormalGamma): number {
  const ofShape = (shape - prior.shape) * digamma(shape) - logGamma(shape) + logGamma(prior.shape)
  return ofShape + prior.shape * log(rate / prior.rate) + (shape * (prior.rate - rate)) / rate
}

export function clustersOf({ origin, settings }: Frame, sums: Float64Array): Cluster[] {
  const prior = normalGammaOf(settings)
  const [width, half] = [widthOf(origin), origin.length / 2]
  return Array.from({ length: sums.length / width }, (_, at) => {
    const law = posteriorAfter(prior, sums, at * width, origin.length)
    const centre = sums
      .slice(at * width + SUMS_BEFORE_VALUES, (at + 1) * width)
      .map((total) => total / law.strength)
    const squaredLength = dot(centre, 0, centre, 0, centre.length)
    const sharpness = law.shape / law.rate / 2
    const ratio = prior.strength / law.strength
    const ofCentre = half * (ratio - 1 - log(ratio)) + prior.strength * sharpness * squaredLength
    const offset = half * (digamma(law.shape) - log(2 * Math.PI * law.rate) - 1 / law.strength)
    return {
      centre,
      squaredLength,
      sharpness,
      offset,
      divergence: gammaDivergence(law, prior) + ofCentre,
    }
  })
}

/** The chance that an atom stands for each cluster, without those that have none. */
export type AtomMap = { cluster: number; chance: number }[]

/** An average of round Gaussians' log densities is that of one more. */
function blended(clusters: Cluster[], map: AtomMap) {
  const pulled = new Float64Array(clusters[0].centre.length)
  let sharpness = 0
  let offset = 0
  for (const { cluster, chance } of map) {
    const own = clusters[cluster]
    sharpness += chance * own.sharpness
    offset += chance * (own.offset - own.sharpness * own.squaredLength)
    addScaled(pulled, chance * own.sharpness, own.centre, 0, pulled.length)
  }
  const centre = pulled.map((total) => total / sharpness)
  return {
    centre,
    sharpness,
    offset: offset + sharpness * dot(centre, 0, centre, 0, centre.length),
  }
}

/** `divergence` is that of the topics' sticks. */
export function* atomsOf(
  { origin, settings }: Frame,
  clusters: Cluster[],
  maps: AtomMap[],
  atomCounts: Float64Array,
): Steps<Atoms & { divergence: number }> {
  const { topics, concentration } = settings
  const atomCount = maps.length
  const weights = new Float64Array(atomCounts.length)
  const [sharpness, offsets] = [new Float64Array(atomCount), new Float64Array(atomCount)]
  let divergence = 0
  for (let topic = 0; topic < topics; topic++) {
    const sticks = sticksFor(
      offsets.map((_, atom) => atomCounts[atom * topics + topic]),
      concentration,
    )
    for (const [atom, expected] of sticks.expectedLogs.entries())
      weights[atom * topics + topic] = expected
    divergence += sticks.divergence
    yield
  }
  const centres = allocate(Float32Array, padded(atomCount) * origin.length)
  for (const [atom, map] of maps.entries()) {
    const law = blended(clusters, map)
    const row = weights.subarray(atom * topics, (atom + 1) * topics)
    const largest = row.reduce((most, value) => Math.max(most, value))
    row.set(row.map((value) => exp(value - largest)))
    sharpness[atom] = law.sharpness
    offsets[atom] = law.offset + largest
    for (const [at, value] of law.centre.entries())
      centres[placeOf(atom, at, origin.length)] = origin[at] + value
    yield
  }
  return { atomCount, centres, sharpness, offsets, weights, divergence }
}
