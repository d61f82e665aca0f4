import * as v from 'valibot'
import type { Tokenizer } from '../../data/text-pipeline.js'
import { frozenCopy, type ModelReader } from '../../store/fitted-model.js'
import { float64s } from '../../store/inspection.js'
import type { TracePoint } from '../lda/trace.js'
import { checkTopicRecord, topicRecordSchema } from '../record.js'
import { TopicModel } from '../topic-model.js'
import { type HdpSettings, hdpSettingsSchema } from './settings.js'
import { concentrationRules, hdpTraceSchema } from './state.js'

const recordSchema = v.object({
  settings: hdpSettingsSchema,
  ...topicRecordSchema.entries,
  masses: float64s,
  ...concentrationRules,
  trace: hdpTraceSchema,
})

/** Its topics are those of the last draw, in order of mass. */
export class HdpModel extends TopicModel<'hdp', HdpSettings> {
  /** How closely documents follow the masses: as fixed, or its mean over the draws. */
  readonly concentration: number
  /** How readily new topics appear: as fixed, or its mean over the draws. */
  readonly topConcentration: number
  /** Every tenth sweep, the warm-up's last, and the last of all. Both numbers should level off. */
  readonly trace: readonly (TracePoint & { readonly topicCount: number })[]
  readonly #masses: Float64Array

  /** @internal */
  constructor(record: v.InferOutput<typeof recordSchema>, tokenizer?: Tokenizer) {
    super('hdp', record, tokenizer)
    this.concentration = record.concentration
    this.topConcentration = record.topConcentration
    this.trace = frozenCopy(record.trace)
    this.#masses = record.masses
    Object.freeze(this)
  }

  /** Each topic's expected share of a new document. What is left of 1 belongs to topics not yet seen. */
  get masses(): Float64Array {
    return this.#masses.slice()
  }
}

export const readHdpModel: ModelReader<HdpModel> = function* (content, check, { tokenizer }) {
  const record = check.parse(recordSchema, content)
  yield* checkTopicRecord(record, check)
  yield* check.values(record.masses, 'masses', record.topics.alpha.length, 0, 1)
  return new HdpModel(record, tokenizer)
}
