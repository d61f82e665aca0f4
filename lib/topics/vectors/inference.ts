// New documents under a fitted mixture.

import { allocate, allocateShared } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import type { VectorBags } from '../../kernels/distances.js'
import type { Atoms } from '../../kernels/weigh-vectors.js'
import type { Task } from '../../run/task.js'
import { atomsOf, clustersOf, type Frame } from './expectations.js'
import { everyDocument, inferDocuments } from './local-step.js'
import type { Mixture } from './problem.js'

export function atomsFor(
  frame: Frame,
  { clusterSums, atomClusters, atomCounts }: Omit<Mixture, 'alphas'>,
): Steps<Atoms> {
  const maps = Array.from(atomClusters, (cluster) => [{ cluster, chance: 1 }])
  return atomsOf(frame, clustersOf(frame, clusterSums), maps, atomCounts)
}

export interface Query {
  bags: VectorBags
  origin: Float64Array
  atoms: Atoms
  atomClusters: Uint32Array
  /** Rows of one value for each topic. */
  alphas: Float64Array
}

export interface Inferred {
  /** Documents × topics, as shares. */
  mixtures: Float64Array
  /** Each vector's likeliest topic, and its likeliest cluster. */
  topics: Uint16Array
  clusters: Uint32Array
}

function jobFor({ bags, origin, atoms, alphas }: Query) {
  const count = bags.starts.length - 1
  return {
    ...{ ...atoms, bags, origin, alphas, chosen: everyDocument(count) },
    classes: allocate(Uint32Array, count),
    counts: allocateShared(Float64Array, (count * atoms.weights.length) / atoms.atomCount),
    bounds: allocate(Float64Array, count),
  }
}

/** With one row of alphas. */
export const vectorInferenceTask: Task<Query, Inferred> = {
  name: 'vector-topics/infer',
  *run(query, context) {
    const { bags, alphas, atomClusters } = query
    const length = bags.values.length / bags.dimensions
    const labels = {
      topics: allocateShared(Uint16Array, length),
      atoms: allocateShared(Uint32Array, length),
    }
    const job = { ...jobFor(query), labels }
    yield* inferDocuments(context, job)
    const alphaSum = alphas.reduce((total, alpha) => total + alpha)
    yield* context.ranges('shares', bags.starts, (from, to) => {
      for (let at = from * alphas.length; at < to * alphas.length; at++) {
        const document = Math.floor(at / alphas.length)
        const size = alphaSum + (bags.starts[document + 1] - bags.starts[document])
        job.counts[at] = (job.counts[at] + alphas[at % alphas.length]) / size
      }
      for (let vector = bags.starts[from]; vector < bags.starts[to]; vector++)
        labels.atoms[vector] = atomClusters[labels.atoms[vector]]
      context.progress('inference', to, job.classes.length)
    })
    return { mixtures: job.counts, topics: labels.topics, clusters: labels.atoms }
  },
}

/** Documents × rows of alphas: the bound on a document's log probability under each. */
export const classBoundsTask: Task<Query, Float64Array> = {
  name: 'vector-topics/classify',
  *run(query, context) {
    const job = jobFor(query)
    const classCount = (query.alphas.length * job.atomCount) / job.weights.length
    const bounds = allocate(Float64Array, job.bounds.length * classCount)
    for (let at = 0; at < classCount; at++) {
      job.classes.fill(at)
      job.counts.fill(0)
      yield* inferDocuments(context, job)
      for (const [document, bound] of job.bounds.entries())
        bounds[document * classCount + at] = bound
      context.progress('inference', at + 1, classCount)
    }
    return bounds
  },
}
