import * as v from 'valibot'
import type { Corpus } from '../../data/corpus.js'
import type { DocumentInput, Documents } from '../../data/documents.js'
import type { Tokenizer } from '../../data/text-pipeline.js'
import type { RunOptions } from '../../run/run-options.js'
import type { ModelReader } from '../../store/fitted-model.js'
import type { Inference } from '../answers.js'
import { checkTopicRecord, topicRecordSchema } from '../record.js'
import { type Evaluation, evaluateDocuments } from '../supervised/evaluation.js'
import type { ClassLabel } from '../supervised/response.js'
import { TopicModel } from '../topic-model.js'
import { type MultiCorpusSettings, multiCorpusSettingsSchema } from './settings.js'

export interface MultiCorpusPrediction extends Inference {
  /** The class with the highest score. */
  label: ClassLabel
  /** The share of the document in each class's topics, highest first. They are not probabilities. */
  scores: { label: ClassLabel; score: number }[]
}

const recordSchema = v.object({
  settings: multiCorpusSettingsSchema,
  ...topicRecordSchema.entries,
  topicLabels: v.array(v.union([v.string(), v.number(), v.boolean()])),
})

export class MultiCorpusModel extends TopicModel<'multi-corpus-lda', MultiCorpusSettings> {
  /** The class that each topic was fitted to. */
  readonly topicLabels: readonly ClassLabel[]

  /** @internal */
  constructor(record: v.InferOutput<typeof recordSchema>, tokenizer?: Tokenizer) {
    super('multi-corpus-lda', record, tokenizer)
    this.topicLabels = Object.freeze([...record.topicLabels])
    Object.freeze(this)
  }

  /** The class of a new document, given as raw text or tokens. */
  predict(document: DocumentInput): MultiCorpusPrediction {
    return this.#classify(this.infer(document))
  }

  /** `predict` for many documents, on all threads and off the event loop. */
  async predictMany(
    documents: Documents | Corpus,
    options?: RunOptions,
  ): Promise<MultiCorpusPrediction[]> {
    return (await this.inferMany(documents, options)).map((each) => this.#classify(each))
  }

  /** How well the model predicts these documents' labels. Those without one are skipped. */
  evaluate(documents: Documents | Corpus, options?: RunOptions): Promise<Evaluation> {
    return evaluateDocuments({ type: 'class' }, documents, (given) =>
      this.predictMany(given, options),
    )
  }

  #classify(inference: Inference): MultiCorpusPrediction {
    const totals = new Map<ClassLabel, number>()
    for (const [topic, label] of this.topicLabels.entries()) {
      totals.set(label, (totals.get(label) ?? 0) + inference.topics[topic])
    }
    const scores = Array.from(totals, ([label, score]) => ({ label, score }))
    scores.sort((a, b) => b.score - a.score)
    return { label: scores[0].label, scores, ...inference }
  }
}

export const readMultiCorpusModel: ModelReader<MultiCorpusModel> = function* (
  content,
  inspection,
  { tokenizer },
) {
  const record = inspection.parse(recordSchema, content)
  yield* checkTopicRecord(record, inspection)
  inspection.require(record.topicLabels.length === record.topics.alpha.length, 'topicLabels')
  return new MultiCorpusModel(record, tokenizer)
}
