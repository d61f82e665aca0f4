// The variational fit's global factors: where they start, their update, and their final form.

import { allocate } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { SUMS_BEFORE_VALUES, sumsOf } from '../../kernels/distances.js'
import { addScaled, dot } from '../../numeric/dense.js'
import { exp, log } from '../../numeric/elementary.js'
import { Stream, type StreamKey } from '../../numeric/random.js'
import { sum } from '../../numeric/vectors.js'
import { type AtomMap, atomsOf, clustersOf, type Frame } from './expectations.js'
import { type Mixture, type VectorProblem, widthOf } from './problem.js'
import { sticksFor } from './sticks.js'

export interface Globals extends Pick<Mixture, 'clusterSums' | 'atomCounts'> {
  /** Atoms × clusters: the log chances of each atom's map, up to a constant. */
  logits: Float64Array
}

/** A chance this far below an atom's best, in logs, counts as none. */
const NEGLIGIBLE = 30
export const ATOMS_PER_CLUSTER = 2

/** The other logits are finite, so that blending can raise them. */
export function logitsFor(atomClusters: ArrayLike<number>, clusterCount: number): Float64Array {
  const logits = allocate(Float64Array, atomClusters.length * clusterCount)
  for (let atom = 0; atom < atomClusters.length; atom++)
    logits[atom * clusterCount + atomClusters[atom]] = NEGLIGIBLE
  return logits
}

/** Each cluster starts at a random vector, with an even share of them all and half their spread. */
export function firstGlobals({ bags, origin, settings }: VectorProblem, key: StreamKey): Globals {
  const { maxClusters, topics, clusterPrior } = settings
  const stream = new Stream(key)
  const vectorCount = bags.values.length / bags.dimensions
  const own = new Float64Array(widthOf(origin))
  const clusterSums = allocate(Float64Array, maxClusters * own.length)
  for (let cluster = 0; cluster < maxClusters; cluster++) {
    sumsOf(bags, stream.below(vectorCount), origin, own)
    own[1] += (bags.dimensions * clusterPrior.variance) / 2
    addScaled(
      clusterSums.subarray(cluster * own.length),
      vectorCount / maxClusters,
      own,
      0,
      own.length,
    )
  }
  const atomClusters = Array.from(
    { length: ATOMS_PER_CLUSTER * maxClusters },
    (_, atom) => atom % maxClusters,
  )
  const atomCounts = allocate(Float64Array, atomClusters.length * topics).map(
    () => 0.1 * stream.uniform(),
  )
  return { clusterSums, atomCounts, logits: logitsFor(atomClusters, maxClusters) }
}

function* mapsOf(logits: Float64Array, clusterCount: number): Steps<AtomMap[]> {
  const maps: AtomMap[] = []
  for (let first = 0; first < logits.length; first += clusterCount) {
    const row = logits.subarray(first, first + clusterCount)
    const largest = row.reduce((most, value) => Math.max(most, value))
    const map: AtomMap = []
    for (let cluster = 0; cluster < clusterCount; cluster++) {
      if (row[cluster] > largest - NEGLIGIBLE)
        map.push({ cluster, chance: exp(row[cluster] - largest) })
    }
    const total = sum(map.map(({ chance }) => chance))
    for (const entry of map) entry.chance /= total
    maps.push(map)
    yield
  }
  return maps
}

/** `bound` is the globals' own part. Every topic has its own copy of the map, and all share one law. */
export function* expand(frame: Frame, { clusterSums, logits, atomCounts }: Globals) {
  const { topics, topConcentration } = frame.settings
  const clusters = clustersOf(frame, clusterSums)
  const maps = yield* mapsOf(logits, clusters.length)
  const uses = new Float64Array(clusters.length)
  for (const map of maps) for (const { cluster, chance } of map) uses[cluster] += topics * chance
  const { expectedLogs, divergence } = sticksFor(uses, topConcentration)
  const { divergence: ofTopics, ...atoms } = yield* atomsOf(frame, clusters, maps, atomCounts)
  let bound = -divergence - ofTopics - sum(clusters.map((cluster) => cluster.divergence))
  for (const map of maps) {
    for (const { cluster, chance } of map)
      bound += topics * chance * (expectedLogs[cluster] - log(chance))
    yield
  }
  return { atoms, maps, expectedLogs, bound }
}

export type Expanded = ReturnType<typeof expand> extends Steps<infer Result> ? Result : never

/**
 * Moves the globals by `rate` towards what a batch's sums, times `scale`, ask for. The sums are
 * blended and not the laws' own parameters, since only the sums are linear in the data.
 */
export function* update(
  frame: Frame,
  old: Globals,
  { maps, expectedLogs }: Expanded,
  batch: { sums: Float64Array; scale: number; rate: number },
): Steps<Globals> {
  const { topics } = frame.settings
  const { sums, scale, rate } = batch
  const width = widthOf(frame.origin)
  const [clusterSums, atomCounts, logits] = [old.clusterSums, old.atomCounts, old.logits].map(
    (values) => values.map((value) => (1 - rate) * value),
  )
  for (const [atom, map] of maps.entries()) {
    const row = atom * (width + topics)
    addScaled(atomCounts.subarray(atom * topics), rate * scale, sums, row + width, topics)
    if (sums[row] === 0) continue
    for (const { cluster, chance } of map)
      addScaled(clusterSums.subarray(cluster * width), rate * scale * chance, sums, row, width)
    yield
  }
  const clusters = clustersOf(frame, clusterSums)
  for (let atom = 0; atom < maps.length; atom++) {
    const row = atom * (width + topics)
    for (const [at, { centre, squaredLength, sharpness, offset }] of clusters.entries()) {
      const along =
        sums[row] === 0 ? 0 : dot(sums, row + SUMS_BEFORE_VALUES, centre, 0, centre.length)
      const fit =
        sums[row] * offset - sharpness * (sums[row + 1] - 2 * along + sums[row] * squaredLength)
      logits[atom * clusters.length + at] += rate * (expectedLogs[at] + (scale * fit) / topics)
    }
    yield
  }
  return { clusterSums, atomCounts, logits }
}

/** Less than this is no vector at all. */
const LEAST_COUNT = 0.5

/** Drops the atoms that are all but empty, and then the clusters with no atom. The largest is first. */
export function pruned(
  { origin, settings }: Frame,
  given: Omit<Mixture, 'alphas'>,
): Omit<Mixture, 'alphas'> {
  const { topics } = settings
  const width = widthOf(origin)
  const rowsOf = (table: Float64Array, rows: number[], size: number) =>
    Float64Array.from(rows.flatMap((row) => [...table.subarray(row * size, (row + 1) * size)]))
  const sizes = Array.from(given.atomClusters, (_, atom) =>
    sum(given.atomCounts.subarray(atom * topics, (atom + 1) * topics)),
  )
  const least = Math.min(LEAST_COUNT, Math.max(...sizes))
  const atoms = [...sizes.keys()].filter((atom) => sizes[atom] >= least)
  const clusters = [...new Set(atoms.map((atom) => given.atomClusters[atom]))]
  clusters.sort((a, b) => given.clusterSums[b * width] - given.clusterSums[a * width] || a - b)
  return {
    clusterSums: rowsOf(given.clusterSums, clusters, width),
    atomClusters: Uint32Array.from(atoms, (atom) => clusters.indexOf(given.atomClusters[atom])),
    atomCounts: rowsOf(given.atomCounts, atoms, topics),
  }
}

/** Each atom stands for its likeliest cluster. */
export function hardened(
  { origin }: Frame,
  { clusterSums, atomCounts, logits }: Globals,
): Omit<Mixture, 'alphas'> {
  const count = clusterSums.length / widthOf(origin)
  const atomClusters = new Uint32Array(logits.length / count).map((_, atom) => {
    const row = logits.subarray(atom * count, (atom + 1) * count)
    return row.reduce((best, logit, cluster) => (logit > row[best] ? cluster : best), 0)
  })
  return { clusterSums, atomCounts, atomClusters }
}
