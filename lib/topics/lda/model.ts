import * as v from 'valibot'
import type { Tokenizer } from '../../data/text-pipeline.js'
import type { ModelReader } from '../../store/fitted-model.js'
import { checkTopicRecord, topicRecordSchema } from '../record.js'
import { TopicModel } from '../topic-model.js'
import { type LdaSettings, ldaSettingsSchema } from './settings.js'
import { traceSchema } from './state.js'

export interface TracePoint {
  /** How many sweeps were done, the warm-up's included. */
  readonly sweep: number
  /** log p(words, assignments), with the mixtures and topics integrated out. */
  readonly logLikelihood: number
}

const recordSchema = v.object({
  settings: ldaSettingsSchema,
  ...topicRecordSchema.entries,
  trace: traceSchema,
})

export class LdaModel extends TopicModel<'lda', LdaSettings> {
  /** Every tenth sweep, the warm-up's last, and the last of all. It should level off. */
  readonly trace: readonly TracePoint[]

  constructor(record: v.InferOutput<typeof recordSchema>, tokenizer?: Tokenizer) {
    super('lda', record, tokenizer)
    this.trace = Object.freeze(record.trace.map((point) => Object.freeze({ ...point })))
    Object.freeze(this)
  }
}

export const readLdaModel: ModelReader<LdaModel> = function* (content, inspection, { tokenizer }) {
  const record = inspection.parse(recordSchema, content)
  yield* checkTopicRecord(record, inspection)
  inspection.require(record.settings.topics === record.topics.alpha.length, 'settings.topics')
  return new LdaModel(record, tokenizer)
}
