import * as v from 'valibot'
import type { Tokenizer } from '../../data/text-pipeline.js'
import type { ModelReader } from '../../store/fitted-model.js'
import { checkTopicRecord, topicRecordSchema } from '../record.js'
import { TopicModel } from '../topic-model.js'
import { streamSettingsSchema, type TopicStreamSettings } from './settings.js'

export const STREAM_KIND = 'topic-stream'

const recordSchema = v.object({ settings: streamSettingsSchema, ...topicRecordSchema.entries })

/** A stream's topics at one moment. It holds no documents. */
export class TopicSnapshot extends TopicModel<typeof STREAM_KIND, TopicStreamSettings> {
  /** @internal */
  constructor(record: v.InferOutput<typeof recordSchema>, tokenizer?: Tokenizer) {
    super(STREAM_KIND, record, tokenizer)
    Object.freeze(this)
  }
}

export const readTopicSnapshot: ModelReader<TopicSnapshot> = function* (content, check, extras) {
  const record = check.parse(recordSchema, content)
  yield* checkTopicRecord(record, check)
  return new TopicSnapshot(record, extras.tokenizer)
}
