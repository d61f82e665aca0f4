import { inspect } from 'node:util'
import { type DocumentInfo, documentInfo, withoutExcerpts } from '../../data/document-details.js'
import { inSlices, runAtOnce, runPaced } from '../../data/steps.js'
import {
  gatherMany,
  gatherOne,
  type VectorCorpus,
  type VectorDocument,
  type VectorDocuments,
} from '../../data/vector-corpus.js'
import { CollapsarError, printable } from '../../errors.js'
import type { VectorBags } from '../../kernels/distances.js'
import type { Atoms } from '../../kernels/weigh-vectors.js'
import { log } from '../../numeric/elementary.js'
import { indicesOfLargest, normalised } from '../../numeric/vectors.js'
import { checkIndex, optionGroup, parseArgument, parseOptions, wholeNumber } from '../../options.js'
import { runHere } from '../../run/here.js'
import { withJob } from '../../run/job.js'
import { type RunOptions, runOptionRules } from '../../run/run-options.js'
import type { Task } from '../../run/task.js'
import {
  FittedModel,
  frozenCopy,
  type ModelReader,
  type SaveOptions,
} from '../../store/fitted-model.js'
import type { TypicalDocument } from '../answers.js'
import { columnTotals } from '../cells.js'
import type { TracePoint } from '../lda/trace.js'
import { type Evaluation, evaluationOf } from '../supervised/evaluation.js'
import { fromLogProbabilities, type PredictedLabel } from '../supervised/predictions.js'
import { type ClassLabel, labelsIn } from '../supervised/response.js'
import { clustersOf } from './expectations.js'
import {
  atomsFor,
  classBoundsTask,
  type Inferred,
  type Query,
  vectorInferenceTask,
} from './inference.js'
import { vectorTopicLines } from './lines.js'
import { widthOf } from './problem.js'
import { checkVectorRecord, usualAlpha, type VectorRecord, vectorRecordSchema } from './record.js'
import type { VectorTopicsSettings } from './settings.js'

export interface VectorInference {
  /** Each topic's share of the document. They sum to 1. */
  topics: Float64Array
  /** Each vector's likeliest topic, which segments the document. */
  assignments: Int32Array
  /** Each vector's likeliest cluster. */
  clusters: Int32Array
}

export interface VectorCluster {
  centre: Float64Array
  /** In each dimension. */
  variance: number
  /** How many vectors it has, on average. */
  size: number
}

const queryOptions = optionGroup(runOptionRules)
const countRule = wholeNumber(0, Number.MAX_SAFE_INTEGER)

function contentToSave({ training, ...rest }: VectorRecord, options: SaveOptions) {
  if (!training || options.documents === false) return rest
  const details = options.excerpts === false ? withoutExcerpts(training.details) : training.details
  return { ...rest, training: { ...training, details } }
}

const records = new WeakMap<object, VectorRecord>()

/** For the library's own use. */
export function vectorRecordOf(model: unknown): VectorRecord | undefined {
  return records.get(model as object)
}

export function trainingOf(caller: string, { training }: VectorRecord) {
  if (training) return training
  const message = `${caller} needs the fitted documents, but this model was saved with { documents: false }. Load a full file.`
  throw new CollapsarError('documents-omitted', message)
}

export class VectorTopicModel extends FittedModel<'vector-topics', VectorTopicsSettings> {
  readonly topicCount: number
  /** How many clusters the fit used. The largest is first. */
  readonly clusterCount: number
  readonly dimensions: number
  readonly documentCount: number
  readonly vectorCount: number
  /** False for a model saved with `{ documents: false }`. */
  readonly hasDocuments: boolean
  /** With `alpha: 'by-class'`, in order. Otherwise there are none. */
  readonly classes: readonly ClassLabel[]
  /** The bound before each pass's last update. For `'collapsed'`, log p(vectors | clusters) every tenth sweep. */
  readonly trace: readonly TracePoint[]
  readonly #record: VectorRecord
  #atoms: Atoms | undefined

  /** @internal */
  constructor(record: VectorRecord) {
    super('vector-topics', record, (options) => contentToSave(record, options))
    this.topicCount = record.settings.topics
    this.clusterCount = record.mixture.clusterSums.length / widthOf(record.origin)
    this.dimensions = record.origin.length
    this.documentCount = record.documentCount
    this.vectorCount = record.vectorCount
    this.hasDocuments = record.training !== undefined
    this.classes = frozenCopy(record.classes)
    this.trace = frozenCopy(record.trace)
    this.#record = record
    records.set(this, record)
    Object.freeze(this)
  }

  /** Each topic's share of all vectors. */
  topicShares(): Float64Array {
    return normalised(runAtOnce(columnTotals(this.#record.mixture.atomCounts, this.topicCount)))
  }

  /** Each cluster's share of a topic's vectors. */
  topicClusters(topic: number): Float64Array {
    checkIndex('topicClusters', 'the topic', topic, this.topicCount)
    const { atomClusters, atomCounts } = this.#record.mixture
    // A topic with no vectors gets even shares.
    const counts = new Float64Array(this.clusterCount).fill(1e-100)
    for (const [atom, cluster] of atomClusters.entries())
      counts[cluster] += atomCounts[atom * this.topicCount + topic]
    return normalised(counts)
  }

  cluster(index: number): VectorCluster {
    checkIndex('cluster', 'the index', index, this.clusterCount)
    const { origin, mixture } = this.#record
    const sums = mixture.clusterSums.subarray(
      index * widthOf(origin),
      (index + 1) * widthOf(origin),
    )
    const [{ centre, sharpness }] = clustersOf(this.#record, sums)
    return {
      centre: centre.map((value, at) => origin[at] + value),
      variance: 0.5 / sharpness,
      size: sums[0],
    }
  }

  /** A fitted document's id, label and excerpt. */
  document(index: number): DocumentInfo {
    return documentInfo(this.#training('document', index).details, index)
  }

  /** Each topic's share of a fitted document: what `infer` gives for its vectors. */
  documentTopics(document: number): Float64Array {
    return this.#training('documentTopics', document).mixtures.slice(
      document * this.topicCount,
      (document + 1) * this.topicCount,
    )
  }

  /** The documents with the largest share of a topic, 5 by default. */
  typicalDocuments(topic: number, count = 5): TypicalDocument[] {
    checkIndex('typicalDocuments', 'the topic', topic, this.topicCount)
    parseArgument('typicalDocuments', 'the count', countRule, count)
    const { mixtures, details } = this.#training('typicalDocuments', 0)
    const shares = new Float64Array(this.documentCount).map(
      (_, at) => mixtures[at * this.topicCount + topic],
    )
    return indicesOfLargest(shares, count).map((at) => ({
      ...documentInfo(details, at),
      share: shares[at],
    }))
  }

  /** The topics of a new document, by the variational local step. It draws nothing at random. */
  infer(document: VectorDocument): VectorInference {
    const { bags } = gatherOne(document, this.dimensions)
    return this.#inferenceAt(
      bags,
      runHere(vectorInferenceTask, this.#query(bags, usualAlpha(this.#record))),
      0,
    )
  }

  /** `infer` for many documents, on all threads and off the event loop, with the same numbers. */
  async inferMany(
    documents: VectorDocuments | VectorCorpus,
    options?: RunOptions,
  ): Promise<VectorInference[]> {
    const { bags, output } = await this.#run(
      'inferMany',
      vectorInferenceTask,
      usualAlpha(this.#record),
      documents,
      options,
    )
    return collect(bags, (row) => this.#inferenceAt(bags, output, row))
  }

  /** The mixtures as plain rows of numbers, the form in which classifiers take their features. */
  async topicFeatures(
    documents: VectorDocuments | VectorCorpus,
    options?: RunOptions,
  ): Promise<number[][]> {
    parseOptions('topicFeatures', queryOptions, options)
    return (await this.inferMany(documents, options)).map(({ topics }) => Array.from(topics))
  }

  /** With `alpha: 'by-class'`, the class whose prior suits a new document best. */
  predict(document: VectorDocument): PredictedLabel {
    const query = this.#query(
      gatherOne(document, this.dimensions).bags,
      this.#classAlphas('predict'),
    )
    return this.#predictionAt(runHere(classBoundsTask, query), 0)
  }

  /** `predict` for many documents, on all threads and off the event loop. */
  async predictMany(
    documents: VectorDocuments | VectorCorpus,
    options?: RunOptions,
  ): Promise<PredictedLabel[]> {
    return (await this.#predictMany('predictMany', documents, options)).predictions
  }

  /** How well `predict` gives these documents' labels. Those without one are skipped. */
  async evaluate(
    documents: VectorDocuments | VectorCorpus,
    options?: RunOptions,
  ): Promise<Evaluation> {
    const { details, predictions } = await this.#predictMany('evaluate', documents, options)
    return evaluationOf({ type: 'class' }, await runPaced(labelsIn(details)), predictions)
  }

  /** @internal */
  [inspect.custom](): string {
    const warnings = this.warnings.map(({ message }) => `  Warning: ${printable(message)}`)
    return [...vectorTopicLines(this), ...warnings].join('\n')
  }

  #training(caller: string, document: number) {
    const training = trainingOf(caller, this.#record)
    checkIndex(caller, 'the document', document, this.documentCount)
    return training
  }

  #classAlphas(caller: string): Float64Array {
    if (this.classes.length > 0) return this.#record.mixture.alphas.slice(0, -this.topicCount)
    const message = `${caller} needs a prior for each class. Fit with alpha: 'by-class', or use fitTopicClassifier on topicFeatures.`
    throw new CollapsarError('not-available', message)
  }

  #query(bags: VectorBags, alphas: Float64Array): Query {
    const { origin, mixture } = this.#record
    this.#atoms ??= runAtOnce(atomsFor(this.#record, mixture))
    return { bags, origin, atoms: this.#atoms, atomClusters: mixture.atomClusters, alphas }
  }

  async #run<Output>(
    caller: string,
    task: Task<Query, Output>,
    alphas: Float64Array,
    documents: unknown,
    options: unknown,
  ) {
    const checked = parseOptions(caller, queryOptions, options)
    const data = await gatherMany(caller, documents, this.dimensions, checked.signal)
    this.#atoms ??= await runPaced(atomsFor(this.#record, this.#record.mixture))
    return {
      ...data,
      output: await withJob('query', checked, (job) =>
        job.run(task, this.#query(data.bags, alphas)),
      ),
    }
  }

  async #predictMany(caller: string, documents: unknown, options: unknown) {
    const { bags, details, output } = await this.#run(
      caller,
      classBoundsTask,
      this.#classAlphas(caller),
      documents,
      options,
    )
    return { details, predictions: await collect(bags, (row) => this.#predictionAt(output, row)) }
  }

  #inferenceAt(
    { starts }: VectorBags,
    { mixtures, topics, clusters }: Inferred,
    row: number,
  ): VectorInference {
    return {
      topics: mixtures.slice(row * this.topicCount, (row + 1) * this.topicCount),
      assignments: new Int32Array(topics.subarray(starts[row], starts[row + 1])),
      clusters: new Int32Array(clusters.subarray(starts[row], starts[row + 1])),
    }
  }

  #predictionAt(bounds: Float64Array, row: number): PredictedLabel {
    const logs = this.#record.classShares.map(
      (share, at) => log(share) + bounds[row * this.classes.length + at],
    )
    return fromLogProbabilities(this.classes, logs)
  }
}

async function collect<Result>(
  { starts }: VectorBags,
  resultAt: (row: number) => Result,
): Promise<Result[]> {
  const results: Result[] = []
  const addRows = (from: number, to: number) => {
    for (let row = from; row < to; row++) results.push(resultAt(row))
  }
  await runPaced(inSlices(starts.length - 1, addRows, 64))
  return results
}

export const readVectorTopicModel: ModelReader<VectorTopicModel> = function* (content, inspection) {
  const record = inspection.parse(vectorRecordSchema, content)
  yield* checkVectorRecord(record, inspection)
  return new VectorTopicModel(record)
}
