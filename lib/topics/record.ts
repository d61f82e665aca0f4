// What a fitted topic model holds, in memory and in its file.

import * as v from 'valibot'
import type { Steps } from '../data/steps.js'
import { stringCount } from '../data/strings.js'
import { textSettingsSchema } from '../data/text-pipeline.js'
import { MOST_TOPICS } from '../kernels/topic-arrays.js'
import { wordsFor } from '../numeric/bit-rows.js'
import { numberIn, wholeNumber } from '../options.js'
import {
  float32s,
  float64s,
  type Inspection,
  stringsSchema,
  uint8s,
  uint16s,
  uint32s,
  warningsSchema,
} from '../store/inspection.js'

/** Within these, no float32 product in a kernel overflows or vanishes. */
export const SMALLEST_PRIOR = 1e-8
export const LARGEST_PRIOR = 1e6

/** A stream may have seen far more tokens than a corpus can hold. */
const MOST_COUNTED = Number.MAX_SAFE_INTEGER

/**
 * Topic k gives word w the probability (counts[w, k] + beta) / (totals[k] + words · beta). A prior
 * that is not one number is folded into the counts, and beta is then 0.
 */
const topicsSchema = v.object({
  counts: float32s,
  totals: float64s,
  beta: v.pipe(v.number(), v.minValue(0), v.maxValue(LARGEST_PRIOR)),
  alpha: float64s,
  /** Where a document has only some topics: the odds of each, and the weight of those it has. */
  buffet: v.optional(
    v.object({ odds: float64s, prior: numberIn(SMALLEST_PRIOR, 2 * LARGEST_PRIOR) }),
  ),
})

const trainingSchema = v.object({
  starts: uint32s,
  tokens: uint32s,
  assignments: v.union([uint8s, uint16s]),
  /** Documents × topics in bits, where a document has only some topics. */
  masks: v.optional(uint32s),
  details: v.object({
    ids: stringsSchema,
    labels: stringsSchema,
    excerpts: v.optional(stringsSchema),
  }),
})

export const topicRecordSchema = v.object({
  warnings: warningsSchema,
  text: textSettingsSchema,
  vocabulary: stringsSchema,
  topics: topicsSchema,
  documentCount: wholeNumber(0, MOST_COUNTED),
  tokenCount: wholeNumber(0, MOST_COUNTED),
  /** The priors as a user gave or would give them, where `topics` predicts with others. */
  priors: v.optional(v.object({ alpha: float64s, beta: v.pipe(v.number(), v.gtValue(0)) })),
  /** Each fitted document's own alpha, the same for every topic. */
  documentAlphas: v.optional(float64s),
  /** Only in the small file, which lacks the documents to work it out from. */
  coherence: v.optional(float64s),
  /** Absent from the small file. */
  training: v.optional(trainingSchema),
})

export type Topics = v.InferOutput<typeof topicsSchema>
export type Training = v.InferOutput<typeof trainingSchema>
export type TopicRecord = v.InferOutput<typeof topicRecordSchema>

export function* checkTopicRecord(record: TopicRecord, inspection: Inspection): Steps {
  const { vocabulary, topics, training, documentCount, tokenCount } = record
  const topicCount = topics.alpha.length
  const wordCount = stringCount(vocabulary)
  inspection.require(topicCount >= 1 && topicCount <= MOST_TOPICS, 'topics.alpha')
  inspection.require(wordCount >= 1, 'vocabulary')
  yield* inspection.strings(vocabulary, 'vocabulary', wordCount)
  yield* inspection.values(topics.alpha, 'topics.alpha', topicCount, SMALLEST_PRIOR, LARGEST_PRIOR)
  yield* inspection.values(topics.counts, 'topics.counts', wordCount * topicCount, 0, MOST_COUNTED)
  const leastTotal = topics.beta >= SMALLEST_PRIOR ? 0 : SMALLEST_PRIOR
  yield* inspection.values(topics.totals, 'topics.totals', topicCount, leastTotal, MOST_COUNTED)
  if (topics.buffet)
    yield* inspection.values(topics.buffet.odds, 'topics.buffet', topicCount, 0, 1e30)
  const { priors, documentAlphas } = record
  if (priors) yield* inspection.values(priors.alpha, 'priors.alpha', topicCount, 0, LARGEST_PRIOR)
  if (documentAlphas) {
    yield* inspection.values(
      documentAlphas,
      'documentAlphas',
      documentCount,
      SMALLEST_PRIOR / 2,
      2 * LARGEST_PRIOR,
    )
  }
  if (record.coherence) yield* inspection.values(record.coherence, 'coherence', topicCount, -1, 1)
  if (!training) return
  const { masks } = training
  inspection.require(
    !masks || masks.length === documentCount * wordsFor(topicCount),
    'training.masks',
  )
  yield* inspection.starts(training.starts, 'training.starts', documentCount, tokenCount)
  yield* inspection.values(training.tokens, 'training.tokens', tokenCount, 0, wordCount - 1)
  yield* inspection.values(
    training.assignments,
    'training.assignments',
    tokenCount,
    0,
    topicCount - 1,
  )
  for (const [name, strings] of Object.entries(training.details)) {
    if (strings) yield* inspection.strings(strings, `training.details.${name}`, documentCount)
  }
}
