import * as v from 'valibot'
import { MOST_ITEMS } from '../../data/memory.js'
import { runAtOnce } from '../../data/steps.js'
import type { Tokenizer } from '../../data/text-pipeline.js'
import { CollapsarError, describe } from '../../errors.js'
import { normalised, sum } from '../../numeric/vectors.js'
import { checkIndex } from '../../options.js'
import { frozenCopy, type ModelReader } from '../../store/fitted-model.js'
import { float64s } from '../../store/inspection.js'
import { columnTotals } from '../cells.js'
import { scalesOf } from '../inference.js'
import { type TracePoint, traceSchema } from '../lda/trace.js'
import { checkTopicRecord, topicRecordSchema } from '../record.js'
import { noAssignments, TopicModel } from '../topic-model.js'
import { type DualTopicsSettings, dualSettingsSchema } from './settings.js'

const recordSchema = v.object({
  settings: dualSettingsSchema,
  ...topicRecordSchema.entries,
  /** Mean counts: rows × row topics, and row topics × topics. */
  rows: float64s,
  blocks: float64s,
  trace: traceSchema,
})

type DualRecord = v.InferOutput<typeof recordSchema>

/** Its topics are those of the columns, and its documents are the rows. */
export class DualTopicModel extends TopicModel<'dual-topics', DualTopicsSettings> {
  readonly rowTopicCount: number
  /** Every tenth sweep, and the last. It should level off. */
  readonly trace: readonly TracePoint[]
  readonly #record: DualRecord
  readonly #blocks: Float64Array[]
  readonly #rowTotals: Float64Array
  #columns: Map<string, number> | undefined

  /** @internal */
  constructor(record: DualRecord, tokenizer?: Tokenizer) {
    super('dual-topics', record, tokenizer)
    const { rowTopics, topics, alpha } = record.settings
    const shares = normalised(record.blocks.map((count) => count + alpha))
    this.rowTopicCount = rowTopics
    this.trace = frozenCopy(record.trace)
    this.#record = record
    this.#blocks = Array.from({ length: rowTopics }, (_, at) =>
      shares.slice(at * topics, (at + 1) * topics),
    )
    this.#rowTotals = runAtOnce(columnTotals(record.rows, rowTopics))
    Object.freeze(this)
  }

  /** The share of all counts in each pair of topics: a list for each row topic. */
  blocks(): Float64Array[] {
    return this.#blocks.map((shares) => shares.slice())
  }

  /** Each row topic's share of a row. */
  rowTopics(row: number): Float64Array {
    const likelihoods = this.#ofRow('rowTopics', row)
    return normalised(likelihoods.map((likelihood, topic) => likelihood * sum(this.#blocks[topic])))
  }

  /** Each topic's share of a column, which is a word or a matrix's column number. */
  columnTopics(column: string | number): Float64Array {
    const likelihoods = this.#ofColumn('columnTopics', column)
    const shareOf = (topic: number) => sum(this.#blocks.map((shares) => shares[topic]))
    return normalised(likelihoods.map((likelihood, topic) => likelihood * shareOf(topic)))
  }

  /** The chance that one more count falls in this cell. Over all cells they sum to 1. */
  probability(row: number, column: string | number): number {
    const ofRow = this.#ofRow('probability', row)
    const ofColumn = this.#ofColumn('probability', column)
    const throughBlocks = (topic: number) =>
      sum(this.#blocks[topic].map((share, at) => share * ofColumn[at]))
    return sum(ofRow.map((likelihood, topic) => likelihood * throughBlocks(topic)))
  }

  /** The last draw's column topic for each kept token of a row. Only the sampler has them. */
  override assignments(document: number): Int32Array {
    if (this.settings.method === 'cvb0') throw noAssignments('cvb0')
    return super.assignments(document)
  }

  #ofRow(caller: string, row: number): Float64Array {
    checkIndex(caller, 'the row', row, this.documentCount)
    const { rowBeta } = this.settings
    return this.#rowTotals.map(
      (total, topic) =>
        (this.#record.rows[row * this.rowTopicCount + topic] + rowBeta) /
        (total + this.documentCount * rowBeta),
    )
  }

  #ofColumn(caller: string, column: string | number): Float64Array {
    this.#columns ??= new Map(this.vocabulary.map((word, at) => [word, at]))
    const word = this.#columns.get(String(column))
    if (word === undefined) {
      const message = `${caller}: the model has no column ${describe(column)}. Columns that were empty or pruned are left out.`
      throw new CollapsarError('invalid-argument', message)
    }
    const { topics } = this.#record
    return scalesOf(topics).map(
      (scale, topic) => scale * (topics.counts[word * this.topicCount + topic] + topics.beta),
    )
  }
}

export const readDualTopicModel: ModelReader<DualTopicModel> = function* (
  content,
  inspection,
  { tokenizer },
) {
  const record = inspection.parse(recordSchema, content)
  const { rowTopics, topics } = record.settings
  yield* checkTopicRecord(record, inspection)
  inspection.require(topics === record.topics.alpha.length, 'settings.topics')
  yield* inspection.values(record.rows, 'rows', record.documentCount * rowTopics, 0, 2 * MOST_ITEMS)
  yield* inspection.values(record.blocks, 'blocks', rowTopics * topics, 0, 2 * MOST_ITEMS)
  return new DualTopicModel(record, tokenizer)
}
