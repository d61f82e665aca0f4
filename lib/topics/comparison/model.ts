import { inspect } from 'node:util'
import * as v from 'valibot'
import { printable } from '../../errors.js'
import { wholeNumber } from '../../options.js'
import { FittedModel, frozenCopy, type ModelReader } from '../../store/fitted-model.js'
import { warningsSchema } from '../../store/inspection.js'
import { comparisonLines } from './lines.js'
import { comparisonSettingsSchema, type TopicComparisonSettings } from './settings.js'

/** One number of topics. Its figures are means over the repeats. */
export interface TopicCountScore {
  readonly topics: number
  /** By document completion, on the held-out documents. */
  readonly perplexity: number
  /** Each repeat's own. */
  readonly perplexities: readonly number[]
  /** The topics' mean NPMI coherence, in the documents that they were fitted to. */
  readonly coherence: number
  readonly diversity: number
  /** Across the repeats. Absent if there is only one. */
  readonly stability?: number
  /** The perplexity of a mixture of this many unigram models. */
  readonly mixtureOfUnigrams: number
}

export const positive = v.pipe(v.number(), v.gtValue(0))

const scoreSchema = v.object({
  topics: wholeNumber(1),
  perplexity: positive,
  perplexities: v.array(positive),
  coherence: v.number(),
  diversity: v.number(),
  stability: v.optional(v.number()),
  mixtureOfUnigrams: positive,
})

const recordSchema = v.object({
  settings: comparisonSettingsSchema,
  warnings: warningsSchema,
  scores: v.pipe(v.array(scoreSchema), v.minLength(1)),
  best: wholeNumber(1),
  unigram: positive,
  heldOutDocuments: wholeNumber(1),
  unknown: wholeNumber(0),
})

export class TopicComparison extends FittedModel<'topic-comparison', TopicComparisonSettings> {
  /** The fewest topics whose perplexity is within 1% of the lowest. */
  readonly best: number
  /** Fewest topics first. */
  readonly scores: readonly TopicCountScore[]
  /** The perplexity with no topics at all. */
  readonly unigram: number
  readonly heldOutDocuments: number
  /** How many of their tokens were in no other document, and so were left out. */
  readonly unknown: number

  /** @internal */
  constructor(record: v.InferOutput<typeof recordSchema>) {
    super('topic-comparison', record, () => record)
    this.best = record.best
    this.scores = frozenCopy(record.scores)
    this.unigram = record.unigram
    this.heldOutDocuments = record.heldOutDocuments
    this.unknown = record.unknown
    Object.freeze(this)
  }

  /** @internal */
  [inspect.custom](): string {
    const warnings = this.warnings.map(({ message }) => `Warning: ${printable(message)}`)
    return [...comparisonLines(this), ...warnings].join('\n')
  }
}

// biome-ignore lint/correctness/useYield: a reader may pause, and this one has no need to.
export const readTopicComparison: ModelReader<TopicComparison> = function* (content, inspection) {
  return new TopicComparison(inspection.parse(recordSchema, content))
}
