// What every fit to bags of vectors is given, and the classes' priors that it may learn.

import { inSlices, type Steps } from '../../data/steps.js'
import { SUMS_BEFORE_VALUES, type VectorBags } from '../../kernels/distances.js'
import type { NormalGamma } from '../../kernels/seat-vectors.js'
import { sum } from '../../numeric/vectors.js'
import type { Context } from '../../run/task.js'
import type { Inspection } from '../../store/inspection.js'
import { ALPHA_PRIOR, learned } from '../lda/priors.js'
import { tableEvidence } from '../polya/evidence.js'
import type { VectorTopicsSettings } from './settings.js'

export interface VectorProblem<Settings = VectorTopicsSettings> {
  bags: VectorBags
  /** The prior mean of every cluster's centre. */
  origin: Float64Array
  /** Each document's row of alphas. The last is for those with no class. */
  classes: Uint32Array
  classCount: number
  settings: Settings
}

/** What a fit finds. A topic has its own counts of the atoms, and each atom stands for a cluster. */
export interface Mixture {
  /** Clusters × a row of sums. */
  clusterSums: Float64Array
  atomClusters: Uint32Array
  /** Atoms × topics. */
  atomCounts: Float64Array
  /** Classes × topics. */
  alphas: Float64Array
}

export function widthOf(origin: Float64Array): number {
  return SUMS_BEFORE_VALUES + origin.length
}

export function normalGammaOf({ clusterPrior }: VectorTopicsSettings): NormalGamma {
  const { strength, shape, variance } = clusterPrior
  return { strength, shape, rate: shape * variance }
}

/** The vectors' mean, and their variance about it in an average dimension. */
export function* moments({
  values,
  dimensions,
}: VectorBags): Steps<{ origin: Float64Array; spread: number }> {
  const totals = new Float64Array(dimensions)
  yield* inSlices(values.length, (from, to) => {
    for (let at = from; at < to; at++) totals[at % dimensions] += values[at]
  })
  const origin = totals.map((total) => total / (values.length / dimensions))
  let squares = 0
  yield* inSlices(values.length, (from, to) => {
    for (let at = from; at < to; at++) {
      const gap = values[at] - origin[at % dimensions]
      squares += gap * gap
    }
  })
  return { origin, spread: squares / values.length }
}

export function firstAlphas({ classCount, settings }: VectorProblem): Float64Array {
  const { alpha, topics } = settings
  return new Float64Array(classCount * topics).fill(alpha === 'by-class' ? 1 / topics : alpha)
}

/** Each class's Pólya fit to its documents' counts of topics. */
export function* learnAlphas(
  context: Context,
  { classes, classCount, settings }: VectorProblem,
  counts: Float64Array,
  old: Float64Array,
): Steps<Float64Array> {
  const { topics } = settings
  const alphas = old.slice()
  for (let at = 0; at < classCount; at++) {
    const members = classes
      .map((_, document) => document)
      .filter((document) => classes[document] === at)
    if (members.length === 0) continue
    const own = new Float64Array(members.length * topics)
    const lengths = new Float64Array(members.length)
    for (const [row, document] of members.entries()) {
      const found = counts.subarray(document * topics, (document + 1) * topics)
      own.set(found, row * topics)
      lengths[row] = sum(found)
    }
    const alpha = alphas.subarray(at * topics, (at + 1) * topics)
    alpha.set(
      yield* learned(
        { estimator: 'newton' },
        tableEvidence(context, own, lengths, topics),
        alpha,
        ALPHA_PRIOR,
      ),
    )
  }
  return alphas
}

export function* checkClusterSums(
  inspection: Inspection,
  sums: Float64Array,
  clusters: number,
  width: number,
): Steps {
  yield* inspection.values(sums, 'clusterSums', clusters * width, -1e60, 1e60)
  for (let at = 0; at < sums.length; at += width) inspection.require(sums[at] >= 0, 'clusterSums')
}
