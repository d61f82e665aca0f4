// Scores new documents, by topics' weights or by classes' priors.

import * as v from 'valibot'
import { allocate, allocateShared } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { CLASSIFIERS } from '../../kernels/classify-documents.js'
import type { Documents } from '../../kernels/topic-arrays.js'
import { dot } from '../../numeric/dense.js'
import { log } from '../../numeric/elementary.js'
import { normalised } from '../../numeric/vectors.js'
import type { Context, Task } from '../../run/task.js'
import { float64s, type Inspection } from '../../store/inspection.js'
import { cellsByDocument } from '../cells.js'
import { inferRange, scalesOf, wordCountOf } from '../inference.js'
import { checkPriorList } from '../lda/priors.js'
import type { Topics } from '../record.js'

/** Classes × topics, and each class's share of the labelled documents. */
const classPriorsSchema = v.object({ alphas: float64s, shares: float64s })

export const predictorSchema = v.object({
  /** Outputs × topics. Where each output has a chain, its row is over that chain's topics. */
  weights: float64s,
  classPriors: v.optional(classPriorsSchema),
})

export type Predictor = v.InferOutput<typeof predictorSchema>
export type ClassPriors = v.InferOutput<typeof classPriorsSchema>

export function* checkClassPriors(
  inspection: Inspection,
  priors: ClassPriors,
  classes: number,
  topics: number,
): Steps {
  yield* checkPriorList(inspection, priors.alphas, 'classPriors.alphas', classes * topics)
  yield* inspection.values(priors.shares, 'classPriors.shares', classes, Number.MIN_VALUE, 1)
}

/** Each chain's own topics. */
export function splitChains(all: Topics, chainCount: number): Topics[] {
  if (chainCount === 1) return [all]
  const width = all.alpha.length / chainCount
  return Array.from({ length: chainCount }, (_, chain) => {
    const first = chain * width
    const counts = allocateShared(Float32Array, wordCountOf(all) * width)
    for (let word = 0; word * width < counts.length; word++) {
      const row = word * all.alpha.length + first
      counts.set(all.counts.subarray(row, row + width), word * width)
    }
    const own = (values: Float64Array) => values.slice(first, first + width)
    return { counts, totals: own(all.totals), alpha: own(all.alpha), beta: all.beta }
  })
}

/** The topics' expected shares of the tokens themselves. With no tokens, those of the corpus. */
export function tokenShares(topics: Topics, mixture: Float32Array, length: number): Float64Array {
  if (length === 0) return normalised(topics.totals)
  return topics.alpha.map(
    (alpha, topic) => Math.max(mixture[topic] - Math.fround(alpha), 0) / length,
  )
}

export interface Scoring {
  chains: Topics[]
  predictor: Predictor
  classifier?: (typeof CLASSIFIERS)[number]
  documents: Documents
}

function* linearScores(
  { chains, predictor, documents }: Scoring,
  context: Context,
): Steps<Float64Array> {
  const { starts } = documents
  const width = chains[0].alpha.length
  const outputCount = predictor.weights.length / width
  const scores = allocate(Float64Array, (starts.length - 1) * outputCount)
  yield* context.ranges('score', starts, (from, to) => {
    for (const [chain, topics] of chains.entries()) {
      const mixtures = inferRange(context.kernels, topics, documents, from, to)
      for (let row = from; row < to; row++) {
        const mixture = mixtures.subarray((row - from) * width, (row - from + 1) * width)
        const shares = tokenShares(topics, mixture, starts[row + 1] - starts[row])
        for (let output = chain; output < outputCount; output += chains.length) {
          scores[row * outputCount + output] = dot(
            predictor.weights,
            output * width,
            shares,
            0,
            width,
          )
        }
      }
    }
    context.progress('inference', to, starts.length - 1)
  })
  return scores
}

/** Documents × classes: log probabilities, up to a constant for each document. */
export function* classScores(
  context: Context,
  topics: Topics,
  { alphas, shares }: ClassPriors,
  documents: Documents,
  classifier: Scoring['classifier'] = 'cvb0-2',
): Steps<Float64Array> {
  const documentCount = documents.starts.length - 1
  const job = {
    cells: yield* cellsByDocument(context, documents, wordCountOf(topics)),
    topicCount: topics.alpha.length,
    counts: topics.counts,
    smoothing: topics.beta,
    scales: scalesOf(topics),
    classCount: shares.length,
    alphas,
    logPriors: shares.map(log),
    classifier: CLASSIFIERS.indexOf(classifier),
    scores: allocate(Float64Array, documentCount * shares.length),
  }
  yield* context.ranges('classify', documents.starts, (from, to) => {
    context.kernels.classifyDocuments(job, from, to)
    context.progress('inference', to, documentCount)
  })
  return job.scores
}

/** A row for each document. */
export const scoringTask: Task<Scoring, Float64Array> = {
  name: 'supervised/score',
  run(scoring, context) {
    const { chains, predictor, documents, classifier } = scoring
    if (!predictor.classPriors) return linearScores(scoring, context)
    return classScores(context, chains[0], predictor.classPriors, documents, classifier)
  },
}
