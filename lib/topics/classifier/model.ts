import { inspect } from 'node:util'
import * as v from 'valibot'
import { documentProblem } from '../../data/documents.js'
import { inSlices, runAtOnce, runPaced, type Steps } from '../../data/steps.js'
import { CollapsarError, counted, describe } from '../../errors.js'
import { indicesOfLargest } from '../../numeric/vectors.js'
import { numberIn, parseArgument, rule, wholeNumber } from '../../options.js'
import { seedRule } from '../../run/run-options.js'
import { FittedModel, frozenCopy, type ModelReader } from '../../store/fitted-model.js'
import { float64s, warningsSchema } from '../../store/inspection.js'
import { topicCountRule } from '../lda/settings.js'
import { type Evaluation, evaluationOf } from '../supervised/evaluation.js'
import { fromMargins, type PredictedLabel } from '../supervised/predictions.js'
import { type ClassLabel, type Labelled, responseSchema } from '../supervised/response.js'
import { checkFeatures, featureCountFor, featureRows, type TopicFeatures } from './features.js'
import { classifierLine } from './lines.js'
import { outputCountFor, outputsFor } from './training.js'

export interface TopicClassifierSettings {
  penalty: number | 'grid'
  folds: number
  seed: number
}

const penaltyRule = numberIn(1e-6, 1e6)

export const classifierRules = {
  penalty: rule<number | 'grid'>(
    "'grid' or a number from 0.000001 to 1000000",
    (value) => value === 'grid' || v.is(penaltyRule, value),
  ),
  folds: wholeNumber(2, 100),
}

export const classifierSettingsSchema = v.object({ ...classifierRules, seed: seedRule })

const recordSchema = v.object({
  settings: classifierSettingsSchema,
  warnings: warningsSchema,
  topicCount: topicCountRule,
  documentCount: wholeNumber(2),
  classes: v.pipe(responseSchema.entries.classes, v.minLength(2)),
  penalty: penaltyRule,
  grid: v.array(v.object({ penalty: penaltyRule, accuracy: numberIn(0, 1) })),
  /** Outputs × features. */
  weights: float64s,
})

/** One for each row. `null` and `undefined` are no label. */
export type RowLabels = readonly (ClassLabel | null | undefined)[]

export function labelsOfRows(caller: string, rows: TopicFeatures, labels: unknown): Labelled[] {
  if (!Array.isArray(labels) || labels.length !== rows.length) {
    const found = Array.isArray(labels) ? counted(labels.length, 'label') : describe(labels)
    throw new CollapsarError(
      'invalid-argument',
      `${caller} needs a label for each of its ${counted(rows.length, 'row')}, but got ${found}.`,
    )
  }
  return Array.from(labels, (label, id) => {
    const problem = documentProblem({ text: '', label })
    if (problem) throw new CollapsarError('invalid-data', `${caller}: row ${id} ${problem}.`)
    return { id, label: label ?? undefined }
  })
}

export interface UncertainRow extends PredictedLabel {
  /** The row's position in the pool. */
  index: number
  /** Between its two highest scores. */
  gap: number
}

export class TopicClassifier extends FittedModel<'topic-classifier', TopicClassifierSettings> {
  readonly classes: readonly ClassLabel[]
  readonly topicCount: number
  /** How many labelled rows it was fitted to. */
  readonly documentCount: number
  /** As given, or the best of the grid. */
  readonly penalty: number
  /** The cross-validated accuracy at each penalty that was tried. */
  readonly grid: readonly { readonly penalty: number; readonly accuracy: number }[]
  readonly #weights: Float64Array

  /** @internal */
  constructor(record: v.InferOutput<typeof recordSchema>) {
    super('topic-classifier', record, () => record)
    this.classes = frozenCopy(record.classes)
    this.topicCount = record.topicCount
    this.documentCount = record.documentCount
    this.penalty = record.penalty
    this.grid = frozenCopy(record.grid)
    this.#weights = record.weights
    Object.freeze(this)
  }

  /** The class of a document with these shares of the topics. Its scores are not probabilities. */
  predict(shares: ArrayLike<number>): PredictedLabel {
    return runAtOnce(this.#predictions('predict', [shares]))[0]
  }

  /** `predict` for many rows, without holding up the event loop. */
  predictMany(features: TopicFeatures): Promise<PredictedLabel[]> {
    return runPaced(this.#predictions('predictMany', features))
  }

  /** How well it predicts these rows' labels. Those without one are skipped. */
  async evaluate(features: TopicFeatures, labels: RowLabels): Promise<Evaluation> {
    const predictions = await runPaced(this.#predictions('evaluate', features))
    return evaluationOf({ type: 'class' }, labelsOfRows('evaluate', features, labels), predictions)
  }

  /** The rows that it would learn most from: those whose two best classes are closest. It gives 10 by default. */
  async chooseToLabel(pool: TopicFeatures, count = 10): Promise<UncertainRow[]> {
    parseArgument('chooseToLabel', 'the count', wholeNumber(0, Number.MAX_SAFE_INTEGER), count)
    const predictions = await runPaced(this.#predictions('chooseToLabel', pool))
    const closeness = predictions.map(({ scores }) => scores[1].score - scores[0].score)
    return indicesOfLargest(closeness, count).map((index) => ({
      index,
      gap: Math.abs(closeness[index]),
      ...predictions[index],
    }))
  }

  /** @internal */
  [inspect.custom](): string {
    return classifierLine(this)
  }

  *#predictions(caller: string, rows: TopicFeatures): Steps<PredictedLabel[]> {
    checkFeatures(caller, rows)
    const features = yield* featureRows(caller, rows, rows.keys(), this.topicCount)
    const response = { type: 'class' as const, classes: [...this.classes], centre: 0, scale: 1 }
    const outputs = outputCountFor(this.classes.length)
    const predictions: PredictedLabel[] = []
    const addRows = (from: number, to: number) => {
      for (let row = from; row < to; row++)
        predictions.push(fromMargins(response, outputsFor(features, row, this.#weights, outputs)))
    }
    yield* inSlices(rows.length, addRows, 32)
    return predictions
  }
}

export const readTopicClassifier: ModelReader<TopicClassifier> = function* (content, inspection) {
  const record = inspection.parse(recordSchema, content)
  const size = outputCountFor(record.classes.length) * featureCountFor(record.topicCount)
  yield* inspection.values(record.weights, 'weights', size, -1e30, 1e30)
  return new TopicClassifier(record)
}
