import * as v from 'valibot'
import type { Corpus } from '../../data/corpus.js'
import type { DocumentInput, Documents } from '../../data/documents.js'
import { inSlices, runPaced } from '../../data/steps.js'
import type { Tokenizer } from '../../data/text-pipeline.js'
import type { Matched } from '../../data/word-matcher.js'
import { CollapsarError, describe } from '../../errors.js'
import { optionGroup, parseOptions, suggest } from '../../options.js'
import { runHere } from '../../run/here.js'
import { withJob } from '../../run/job.js'
import { type RunOptions, runOptionRules } from '../../run/run-options.js'
import { frozenCopy, type ModelReader } from '../../store/fitted-model.js'
import type { Inference } from '../answers.js'
import { inferenceTask } from '../inference.js'
import { type TracePoint, traceSchema } from '../lda/trace.js'
import { checkTopicRecord, type Topics, topicRecordSchema } from '../record.js'
import { matcherOf, noAssignments, TopicModel } from '../topic-model.js'
import { type Evaluation, evaluateDocuments } from './evaluation.js'
import { type Drivers, driversOf } from './explanation.js'
import { fromLogProbabilities, fromMargins, type PredictedLabel } from './predictions.js'
import {
  checkClassPriors,
  predictorSchema,
  type Scoring,
  scoringTask,
  splitChains,
} from './predictor.js'
import { type ClassLabel, outputCountOf, responseSchema } from './response.js'
import { chainCountOf, type SupervisedLdaSettings, supervisedSettingsSchema } from './settings.js'

export interface SupervisedPrediction
  extends PredictedLabel,
    Pick<Inference, 'known' | 'unknown'> {}

export interface Explanation extends Drivers {
  /** The class whose score is explained, or the predicted number. */
  label: ClassLabel
}

const recordSchema = v.object({
  settings: supervisedSettingsSchema,
  ...topicRecordSchema.entries,
  trace: traceSchema,
  response: responseSchema,
  predictor: predictorSchema,
})

type SupervisedRecord = v.InferOutput<typeof recordSchema>

const queryOptions = optionGroup(runOptionRules)

export class SupervisedLdaModel extends TopicModel<'supervised-lda', SupervisedLdaSettings> {
  /** In order. There are none if the response is a number. */
  readonly classes: readonly ClassLabel[]
  /** Every tenth sweep, and the last. For MedLDA it is of the words alone. */
  readonly trace: readonly TracePoint[]
  readonly #record: SupervisedRecord
  #chains: Topics[] | undefined

  /** @internal */
  constructor(record: SupervisedRecord, tokenizer?: Tokenizer) {
    super('supervised-lda', record, tokenizer)
    this.classes = frozenCopy(record.response.classes)
    this.trace = frozenCopy(record.trace)
    this.#record = record
    Object.freeze(this)
  }

  /** The label of a new document, given as raw text or tokens. It draws nothing at random. */
  predict(document: DocumentInput): SupervisedPrediction {
    const matched = matcherOf(this).matchOne(document)
    return this.#predictionAt(matched, runHere(scoringTask, this.#scoring(matched)), 0)
  }

  /** `predict` for many documents, on all threads and off the event loop, with the same numbers. */
  predictMany(
    documents: Documents | Corpus,
    options?: RunOptions,
  ): Promise<SupervisedPrediction[]> {
    return this.#predictMany('predictMany', documents, options)
  }

  /** How well the model predicts these documents' labels. Those without one are skipped. */
  async evaluate(documents: Documents | Corpus, options?: RunOptions): Promise<Evaluation> {
    return evaluateDocuments(this.#record.response, documents, (given) =>
      this.#predictMany('evaluate', given, options),
    )
  }

  /**
   * What drove a document's score for a class, by default its highest. MedLDA's contributions add
   * up to the score less the baseline. Those of class-prior LDA are only a guide.
   */
  explain(document: DocumentInput, label?: ClassLabel): Explanation {
    const predicted = this.predict(document)
    const subject = label ?? predicted.scores[0]?.label
    const { chain, weights } = this.#weightsFor('explain', subject)
    const topics = this.#topicsByChain()[chain]
    const { documents } = matcherOf(this).matchOne(document)
    const mixture = runHere(inferenceTask, { topics, documents })
    const drivers = driversOf(
      topics,
      weights,
      { tokens: documents.tokens, mixture },
      this.vocabulary,
    )
    for (const item of drivers.topics) item.topic += chain * weights.length
    return { label: subject ?? (predicted.label as number), ...drivers }
  }

  /**
   * For each topic, the score for this class, or the number, of a document that is wholly about
   * it. In class-prior LDA it is the log of how much more of the topic the class expects.
   */
  topicWeights(label?: ClassLabel): Float64Array {
    const { chain, weights } = this.#weightsFor('topicWeights', label)
    const all = new Float64Array(this.topicCount)
    all.set(weights, chain * weights.length)
    return all
  }

  /** In class-prior LDA, a class's prior on mixtures. */
  classAlpha(label: ClassLabel): Float64Array {
    const { classPriors } = this.#record.predictor
    if (!classPriors) {
      const message =
        "classAlpha: MedLDA has one prior for all classes. Use topicWeights, or fit with the method 'cvb0' or 'map'."
      throw new CollapsarError('not-available', message)
    }
    const at = this.#indexOf('classAlpha', label)
    return classPriors.alphas.slice(at * this.topicCount, (at + 1) * this.topicCount)
  }

  /** The last draw's topic for each kept token of a document, in order. Only MedLDA has them. */
  override assignments(document: number): Int32Array {
    if (this.settings.method !== 'medlda') throw noAssignments(this.settings.method)
    return super.assignments(document)
  }

  #indexOf(caller: string, label: ClassLabel | undefined): number {
    const names = this.classes.map(String)
    if (label !== undefined && names.includes(String(label))) return names.indexOf(String(label))
    const hint = suggest(String(label ?? ''), names) || ' It predicts a number.'
    throw new CollapsarError(
      'invalid-argument',
      `${caller}: the model has no class ${describe(label)}.${hint}`,
    )
  }

  #weightsFor(caller: string, label: ClassLabel | undefined) {
    const { response, predictor, settings } = this.#record
    if (response.type === 'number' && label === undefined) {
      return {
        chain: 0,
        weights: predictor.weights.map((weight) => response.centre + response.scale * weight),
      }
    }
    const at = this.#indexOf(caller, label)
    if (outputCountOf(response) < this.classes.length) {
      return { chain: 0, weights: predictor.weights.map((weight) => (at === 1 ? weight : -weight)) }
    }
    const weights = predictor.weights.subarray(at * settings.topics, (at + 1) * settings.topics)
    return { chain: at % chainCountOf(settings, response), weights }
  }

  #topicsByChain(): Topics[] {
    const { topics, settings, response } = this.#record
    this.#chains ??= splitChains(topics, chainCountOf(settings, response))
    return this.#chains
  }

  #scoring({ documents }: Matched): Scoring {
    const { predictor, settings } = this.#record
    const classifier = settings.method === 'medlda' ? undefined : settings.classifier
    return { chains: this.#topicsByChain(), predictor, classifier, documents }
  }

  #predictionAt(
    { documents, lengths }: Matched,
    scores: Float64Array,
    row: number,
  ): SupervisedPrediction {
    const { response, settings } = this.#record
    const width = scores.length / lengths.length
    const own = scores.subarray(row * width, (row + 1) * width)
    const known = documents.starts[row + 1] - documents.starts[row]
    const counts = { known, unknown: lengths[row] - known }
    if (settings.method !== 'medlda')
      return { ...fromLogProbabilities(this.classes, own), ...counts }
    // A weighted likelihood is no probability, nor are rival classes' separate odds.
    const areRivals = response.type === 'class' && width > 1
    const areLogOdds = settings.loss === 'logistic' && settings.lossWeight === 1 && !areRivals
    return { ...fromMargins(response, own, areLogOdds), ...counts }
  }

  async #predictMany(caller: string, documents: Documents | Corpus, options: unknown) {
    const checked = parseOptions(caller, queryOptions, options)
    const matched = await matcherOf(this).matchMany(caller, documents, checked.signal)
    const scores = await withJob('query', checked, (job) =>
      job.run(scoringTask, this.#scoring(matched)),
    )
    const results: SupervisedPrediction[] = []
    const collect = (from: number, to: number) => {
      for (let row = from; row < to; row++) results.push(this.#predictionAt(matched, scores, row))
    }
    await runPaced(inSlices(matched.lengths.length, collect, 64))
    return results
  }
}

export const readSupervisedModel: ModelReader<SupervisedLdaModel> = function* (
  content,
  inspection,
  { tokenizer },
) {
  const record = inspection.parse(recordSchema, content)
  const { settings, response, predictor } = record
  const { type, classes } = response
  yield* checkTopicRecord(record, inspection)
  const leastClasses = { number: 0, labels: 1, class: 2 }[type]
  inspection.require(
    classes.length >= leastClasses && (type !== 'number' || classes.length === 0),
    'response',
  )
  inspection.require(
    settings.topics * chainCountOf(settings, response) === record.topics.alpha.length,
    'settings.topics',
  )
  yield* inspection.values(
    predictor.weights,
    'weights',
    outputCountOf(response) * settings.topics,
    -1e30,
    1e30,
  )
  const isClassPrior = settings.method !== 'medlda'
  inspection.require(
    isClassPrior === (predictor.classPriors !== undefined) && (!isClassPrior || type === 'class'),
    'classPriors',
  )
  if (predictor.classPriors)
    yield* checkClassPriors(inspection, predictor.classPriors, classes.length, settings.topics)
  return new SupervisedLdaModel(record, tokenizer)
}
