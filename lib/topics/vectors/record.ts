// What a model of bags of vectors holds, in memory and in its file.

import * as v from 'valibot'
import type { Steps } from '../../data/steps.js'
import { LARGEST_VALUE, MOST_DIMENSIONS } from '../../data/vector-corpus.js'
import { wholeNumber } from '../../options.js'
import {
  float32s,
  float64s,
  type Inspection,
  uint32s,
  warningsSchema,
} from '../../store/inspection.js'
import { checkPriorList } from '../lda/priors.js'
import { traceSchema } from '../lda/trace.js'
import { topicRecordSchema } from '../record.js'
import { responseSchema } from '../supervised/response.js'
import { checkClusterSums, widthOf } from './problem.js'
import { vectorSettingsSchema } from './settings.js'

export const vectorRecordSchema = v.object({
  settings: vectorSettingsSchema,
  warnings: warningsSchema,
  documentCount: wholeNumber(1),
  vectorCount: wholeNumber(1),
  origin: float64s,
  mixture: v.object({
    clusterSums: float64s,
    atomClusters: uint32s,
    atomCounts: float64s,
    alphas: float64s,
  }),
  /** With a prior for each class: the classes, and their shares of the labelled documents. */
  classes: responseSchema.entries.classes,
  classShares: float64s,
  trace: traceSchema,
  /** Absent from the small file. */
  training: v.optional(
    v.object({
      starts: uint32s,
      values: float32s,
      /** Documents × topics. */
      mixtures: float64s,
      details: v.unwrap(topicRecordSchema.entries.training).entries.details,
    }),
  ),
})

export type VectorRecord = v.InferOutput<typeof vectorRecordSchema>

export function* checkVectorRecord(record: VectorRecord, inspection: Inspection): Steps {
  const { origin, mixture, classes, training, documentCount, vectorCount } = record
  const { topics, alpha } = record.settings
  const { atomClusters } = mixture
  const clusters = Math.floor(mixture.clusterSums.length / widthOf(origin))
  inspection.require(origin.length >= 1 && origin.length <= MOST_DIMENSIONS, 'origin')
  inspection.require(atomClusters.length >= 1 && atomClusters.length <= 1 << 20, 'atomClusters')
  inspection.require(alpha === 'by-class' ? classes.length >= 2 : classes.length === 0, 'classes')
  yield* inspection.values(origin, 'origin', origin.length, -2 * LARGEST_VALUE, 2 * LARGEST_VALUE)
  yield* checkClusterSums(inspection, mixture.clusterSums, clusters, widthOf(origin))
  yield* inspection.values(atomClusters, 'atomClusters', atomClusters.length, 0, clusters - 1)
  yield* inspection.values(mixture.atomCounts, 'atomCounts', atomClusters.length * topics, 0, 1e30)
  yield* checkPriorList(inspection, mixture.alphas, 'alphas', (classes.length + 1) * topics)
  yield* inspection.values(record.classShares, 'classShares', classes.length, Number.MIN_VALUE, 1)
  if (!training) return
  yield* inspection.starts(training.starts, 'training.starts', documentCount, vectorCount)
  yield* inspection.values(
    training.values,
    'training.values',
    vectorCount * origin.length,
    -2 * LARGEST_VALUE,
    2 * LARGEST_VALUE,
  )
  yield* inspection.values(training.mixtures, 'training.mixtures', documentCount * topics, 0, 2)
  for (const [name, strings] of Object.entries(training.details)) {
    if (strings) yield* inspection.strings(strings, `training.details.${name}`, documentCount)
  }
}

/** The prior for a document of no known class: the classes' own, averaged, where there are any. */
export function usualAlpha({
  mixture,
  classShares,
  settings,
}: Pick<VectorRecord, 'mixture' | 'classShares' | 'settings'>): Float64Array {
  const { topics } = settings
  const first = mixture.alphas.slice(0, topics)
  if (classShares.length === 0) return first
  return first.map((_, topic) =>
    classShares.reduce(
      (total, share, at) => total + share * mixture.alphas[at * topics + topic],
      0,
    ),
  )
}
