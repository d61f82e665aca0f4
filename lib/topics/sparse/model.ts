import * as v from 'valibot'
import { stringCount } from '../../data/strings.js'
import type { Tokenizer } from '../../data/text-pipeline.js'
import { forEachBit, wordsFor } from '../../numeric/bit-rows.js'
import { checkIndex } from '../../options.js'
import { frozenCopy, type ModelReader } from '../../store/fitted-model.js'
import { uint32s } from '../../store/inspection.js'
import type { TracePoint } from '../lda/trace.js'
import { checkTopicRecord, topicRecordSchema } from '../record.js'
import { TopicModel, trainingOf } from '../topic-model.js'
import type { Buffet } from './buffet.js'
import { type SparseTopicsSettings, sparseSettingsSchema } from './settings.js'
import { buffetSchema, sparseTraceSchema } from './state.js'

const recordSchema = v.object({
  settings: sparseSettingsSchema,
  ...topicRecordSchema.entries,
  trace: sparseTraceSchema,
  topicBuffet: v.optional(buffetSchema),
  wordBuffet: v.optional(buffetSchema),
  /** Topics × words, in bits. */
  wordMasks: v.optional(uint32s),
})

type SparseRecord = v.InferOutput<typeof recordSchema>

/** Without masks, every slot is on. */
function slotsOn(masks: Uint32Array | undefined, row: number, slotCount: number): number[] {
  if (!masks) return Array.from({ length: slotCount }, (_, slot) => slot)
  const slots: number[] = []
  forEachBit(masks, row * wordsFor(slotCount), wordsFor(slotCount), (slot) => slots.push(slot))
  return slots.filter((slot) => slot < slotCount)
}

/** Its topics are those that had tokens in the last draw, largest first. */
export class SparseTopicModel extends TopicModel<'sparse-topics', SparseTopicsSettings> {
  /** Every tenth sweep, with how many topics had tokens, and how many more were on but had none. */
  readonly trace: readonly (TracePoint & {
    readonly topicCount: number
    readonly emptyTopics: number
  })[]
  /** The last draw of the prior on which topics a document has, where the method has one. */
  readonly topicBuffet: Readonly<Buffet> | undefined
  /** The same for which words a topic has. */
  readonly wordBuffet: Readonly<Buffet> | undefined
  readonly #record: SparseRecord

  /** @internal */
  constructor(record: SparseRecord, tokenizer?: Tokenizer) {
    super('sparse-topics', record, tokenizer)
    this.trace = frozenCopy(record.trace)
    this.topicBuffet = record.topicBuffet && frozenCopy(record.topicBuffet)
    this.wordBuffet = record.wordBuffet && frozenCopy(record.wordBuffet)
    this.#record = record
    Object.freeze(this)
  }

  /** The chance that a new document has each topic at all. */
  topicPresence(): Float64Array {
    const { buffet, alpha } = this.#record.topics
    return buffet ? buffet.odds.map((odds) => odds / (1 + odds)) : alpha.map(() => 1)
  }

  /** The topics that a fitted document had in the last draw. */
  activeTopics(document: number): number[] {
    return slotsOn(trainingOf(this, 'activeTopics', document).masks, document, this.topicCount)
  }

  /** The words that a topic had in the last draw, most frequent first. */
  activeWords(topic: number): string[] {
    checkIndex('activeWords', 'the topic', topic, this.topicCount)
    const { vocabulary } = this
    return slotsOn(this.#record.wordMasks, topic, vocabulary.length).map((word) => vocabulary[word])
  }
}

export const readSparseTopicModel: ModelReader<SparseTopicModel> = function* (
  content,
  inspection,
  { tokenizer },
) {
  const record = inspection.parse(recordSchema, content)
  yield* checkTopicRecord(record, inspection)
  const { wordMasks, topics, vocabulary } = record
  inspection.require(
    !wordMasks || wordMasks.length === topics.alpha.length * wordsFor(stringCount(vocabulary)),
    'wordMasks',
  )
  return new SparseTopicModel(record, tokenizer)
}
