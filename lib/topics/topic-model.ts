// What every topic model can do, however it was fitted.

import { inspect } from 'node:util'
import type { Corpus } from '../data/corpus.js'
import { type DocumentInfo, documentInfo, withoutExcerpts } from '../data/document-details.js'
import type { DocumentInput, Documents } from '../data/documents.js'
import { inSlices, runPaced } from '../data/steps.js'
import { allStrings, stringAt, wordList } from '../data/strings.js'
import { TextPipeline, type Tokenizer } from '../data/text-pipeline.js'
import { type Matched, WordMatcher } from '../data/word-matcher.js'
import { CollapsarError, counted, printable } from '../errors.js'
import { bindKernels, chooseBackend } from '../kernels/backend.js'
import type { Documents as TokenLists } from '../kernels/topic-arrays.js'
import { indicesOfLargest, normalised, sum } from '../numeric/vectors.js'
import { checkIndex, optionGroup, parseArgument, parseOptions, wholeNumber } from '../options.js'
import { withJob } from '../run/job.js'
import { type RunOptions, runOptionRules } from '../run/run-options.js'
import { FittedModel, type SaveOptions } from '../store/fitted-model.js'
import {
  type CoherenceOptions,
  coherenceOptions,
  type Inference,
  type SimilarDocument,
  type TopWordsOptions,
  type TypicalDocument,
  topWordsOptions,
  type WordProbability,
} from './answers.js'
import { coherenceOf } from './evaluation/coherence.js'
import {
  type Likelihood,
  type LikelihoodOptions,
  likelihoodOptions,
  likelihoodTask,
  requireKnownWords,
} from './evaluation/likelihood.js'
import { diversityOf } from './evaluation/stability.js'
import { inferenceTask, inferRange, wordCountOf } from './inference.js'
import { leadingWords } from './leading-words.js'
import { likeliestUnseen, nearestRows } from './neighbours.js'
import type { TopicRecord, Topics, Training } from './record.js'
import { shortlists } from './shortlists.js'

const COHERENCE_WORDS = 10
const queryOptions = optionGroup(runOptionRules)
const countRule = wholeNumber(0, Number.MAX_SAFE_INTEGER)
const INSPECTED_TOPICS = 20

/** What is worked out on first use, and kept in the small file. */
type Summaries = Pick<TopicRecord, 'coherence'>

function contentToSave(record: TopicRecord, summaries: Summaries, options: SaveOptions) {
  const { training, documentAlphas, ...rest } = record
  if (!training || options.documents === false) return { ...rest, ...summaries }
  const details = options.excerpts === false ? withoutExcerpts(training.details) : training.details
  return { ...rest, documentAlphas, training: { ...training, details } }
}

function inferHere(topics: Topics, documents: TokenLists, document: number): Float32Array {
  const kernels = bindKernels(chooseBackend(), () => 1)
  return inferRange(kernels, topics, documents, document, document + 1)
}

function inferenceAt(
  { documents, lengths }: Matched,
  mixtures: Float32Array,
  row: number,
): Inference {
  const topicCount = mixtures.length / lengths.length
  const known = documents.starts[row + 1] - documents.starts[row]
  const topics = normalised(mixtures.subarray(row * topicCount, (row + 1) * topicCount))
  return { topics, known, unknown: lengths[row] - known }
}

export function noAssignments(method: string): CollapsarError {
  const message = `assignments: the method '${method}' shares each token among the topics, and assigns it to none. Use documentTopics, or fit with a sampler such as the default method.`
  return new CollapsarError('not-available', message)
}

const records = new WeakMap<object, TopicRecord>()
const matchers = new WeakMap<object, WordMatcher>()

/** For the library's own use. Anything but a topic model has none. */
export function recordOf(model: TopicModel): TopicRecord {
  return records.get(model) as TopicRecord
}

export function matcherOf(model: TopicModel): WordMatcher {
  return matchers.get(model) as WordMatcher
}

/** The fitted documents, once it is checked that the model has this one. */
export function trainingOf(model: TopicModel, caller: string, document: number): Training {
  const { training } = recordOf(model)
  if (!training) {
    const message = `${caller} needs the fitted documents, but this model has none: it was saved with { documents: false }, or came from a stream or from MPI ranks. Use infer, or load a full file.`
    throw new CollapsarError('documents-omitted', message)
  }
  checkIndex(caller, 'the document', document, model.documentCount)
  return training
}

export abstract class TopicModel<
  Kind extends string = string,
  Settings = unknown,
> extends FittedModel<Kind, Settings> {
  readonly topicCount: number
  /** How many documents the model was fitted to, empty ones included. */
  readonly documentCount: number
  /** How many tokens they had after pruning. */
  readonly tokenCount: number
  /** False for a model saved with `{ documents: false }`. */
  readonly hasDocuments: boolean
  readonly #record: TopicRecord
  readonly #summaries: Summaries
  readonly #matcher: WordMatcher
  #mixtures: Float32Array | undefined
  #vocabulary: readonly string[] | undefined
  #shortlists: { size: number; lists: number[][] } | undefined

  /** @internal */
  constructor(kind: Kind, record: TopicRecord & { settings: Settings }, tokenizer?: Tokenizer) {
    const summaries: Summaries = record.coherence ? { coherence: record.coherence } : {}
    super(kind, record, (options) => contentToSave(record, summaries, options))
    this.#summaries = summaries
    this.#record = record
    records.set(this, record)
    this.#matcher = new WordMatcher(record.vocabulary, new TextPipeline(record.text, tokenizer))
    matchers.set(this, this.#matcher)
    this.topicCount = record.topics.alpha.length
    this.documentCount = record.documentCount
    this.tokenCount = record.tokenCount
    this.hasDocuments = record.training !== undefined
  }

  /** The words left after pruning, most frequent first. */
  get vocabulary(): readonly string[] {
    this.#vocabulary ??= Object.freeze(allStrings(this.#record.vocabulary))
    return this.#vocabulary
  }

  /** The prior on documents' mixtures, one value for each topic, as given or learned. */
  get alpha(): Float64Array {
    return (this.#record.priors ?? this.#record.topics).alpha.slice()
  }

  /** The prior on topics' words, as given or learned. Where it has several values, their mean. */
  get beta(): number {
    return (this.#record.priors ?? this.#record.topics).beta
  }

  /** Each topic's share of all tokens. */
  topicShares(): Float64Array {
    return normalised(this.#record.topics.totals)
  }

  /** A topic's probability for each word of the vocabulary. */
  topicWords(topic: number): Float64Array {
    return this.#topicWords('topicWords', topic)
  }

  /** A topic's most probable words, 10 by default. */
  topWords(topic: number, count = 10): WordProbability[] {
    const probabilities = this.#topicWords('topWords', topic)
    parseArgument('topWords', 'the count', countRule, count)
    return indicesOfLargest(probabilities, count).map((word) => ({
      word: stringAt(this.#record.vocabulary, word),
      probability: probabilities[word],
    }))
  }

  /** A fitted document's id, label, excerpt and kept tokens. */
  document(index: number): DocumentInfo & { tokens: string[] } {
    const { details, starts, tokens } = trainingOf(this, 'document', index)
    const words = tokens.subarray(starts[index], starts[index + 1])
    return {
      ...documentInfo(details, index),
      tokens: Array.from(words, (word) => this.vocabulary[word]),
    }
  }

  /** Each topic's share of a fitted document: what `infer` gives for its tokens. */
  documentTopics(document: number): Float64Array {
    const training = trainingOf(this, 'documentTopics', document)
    const { topics, documentAlphas } = this.#record
    const alpha = documentAlphas ? topics.alpha.map(() => documentAlphas[document]) : topics.alpha
    return normalised(inferHere({ ...topics, alpha }, training, document))
  }

  /** The last draw's topic for each kept token of a document, in order. */
  assignments(document: number): Int32Array {
    const { starts, assignments } = trainingOf(this, 'assignments', document)
    return new Int32Array(assignments.subarray(starts[document], starts[document + 1]))
  }

  /**
   * The documents with the largest share of a topic, 5 by default. They are chosen from a
   * shortlist, the `4 * count + 50` that had most of it in the last draw.
   */
  typicalDocuments(topic: number, count = 5): TypicalDocument[] {
    checkIndex('typicalDocuments', 'the topic', topic, this.topicCount)
    parseArgument('typicalDocuments', 'the count', countRule, count)
    const training = trainingOf(this, 'typicalDocuments', 0)
    const size = 4 * count + 50
    if (!this.#shortlists || this.#shortlists.size < size) {
      this.#shortlists = { size, lists: shortlists(training, this.#record.topics.alpha, size) }
    }
    const candidates = this.#shortlists.lists[topic].slice(0, size)
    const shares = candidates.map((document) => this.documentTopics(document)[topic])
    return indicesOfLargest(shares, count).map((at) => ({
      ...documentInfo(training.details, candidates[at]),
      share: shares[at],
    }))
  }

  /** The mixture of a new document, given as raw text or tokens. It draws nothing at random. */
  infer(document: DocumentInput): Inference {
    const matched = this.#matcher.matchOne(document)
    return inferenceAt(matched, inferHere(this.#record.topics, matched.documents, 0), 0)
  }

  /** `infer` for many documents, on all threads and off the event loop, with the same numbers. */
  async inferMany(documents: Documents | Corpus, options?: RunOptions): Promise<Inference[]> {
    const checked = parseOptions('inferMany', queryOptions, options)
    const matched = await this.#matcher.matchMany('inferMany', documents, checked.signal)
    const output = await this.#mixturesOf(matched.documents, checked)
    const results: Inference[] = []
    const collect = (from: number, to: number) => {
      for (let row = from; row < to; row++) results.push(inferenceAt(matched, output, row))
    }
    await runPaced(inSlices(matched.lengths.length, collect, 64))
    return results
  }

  /** The mixtures as plain rows of numbers, the form in which classifiers take their features. */
  async topicFeatures(documents: Documents | Corpus, options?: RunOptions): Promise<number[][]> {
    parseOptions('topicFeatures', queryOptions, options)
    return (await this.inferMany(documents, options)).map(({ topics }) => Array.from(topics))
  }

  /**
   * The fitted documents whose mixtures are nearest to that of a new document, or of the fitted
   * one at this index. It gives 5 by default. The first call infers every document's mixture.
   */
  async similarDocuments(to: DocumentInput | number, count = 5): Promise<SimilarDocument[]> {
    parseArgument('similarDocuments', 'the count', countRule, count)
    const { starts, tokens, details } = trainingOf(this, 'similarDocuments', 0)
    const { shares } = this.#locate('similarDocuments', to)
    this.#mixtures ??= await this.#mixturesOf({ starts, tokens }, {})
    const isWanted = (row: number) => row !== to && starts[row + 1] > starts[row]
    const nearest = await runPaced(nearestRows(this.#mixtures, shares, count, isWanted))
    return nearest.map(({ row, distance }) => ({ ...documentInfo(details, row), distance }))
  }

  /**
   * The likeliest words that a document does not have, 10 by default. Where documents are users and
   * words are items, these are recommendations. It takes a new document, or a fitted one's index.
   */
  recommend(to: DocumentInput | number, count = 10): WordProbability[] {
    parseArgument('recommend', 'the count', countRule, count)
    const { shares, words } = this.#locate('recommend', to)
    const ranked = likeliestUnseen(this.#record.topics, shares, words, count)
    return ranked.map(({ word, probability }) => ({ word: this.vocabulary[word], probability }))
  }

  /** Per token, by document completion unless another `method` is given. Lower is better. */
  async perplexity(heldOut: Documents | Corpus, options?: LikelihoodOptions): Promise<number> {
    return (await this.#score('perplexity', heldOut, options)).perplexity
  }

  /** The perplexity, with how many tokens it scored and how many it had to leave out. */
  likelihood(heldOut: Documents | Corpus, options?: LikelihoodOptions): Promise<Likelihood> {
    return this.#score('likelihood', heldOut, options)
  }

  /** The share of all topics' top words that are distinct. It is 1 if no two topics share one. */
  async diversity(options?: TopWordsOptions): Promise<number> {
    const { words = COHERENCE_WORDS } = parseOptions('diversity', topWordsOptions, options)
    return diversityOf(await runPaced(leadingWords(this.#record.topics, words)))
  }

  /**
   * For each topic, how much its top words share documents. By default it is the mean of their
   * pairs' normalised pointwise mutual information: -1 is never, 0 is as by chance, and 1 is always.
   */
  async coherence(options?: CoherenceOptions): Promise<Float64Array> {
    const given = parseOptions('coherence', coherenceOptions, options)
    const { measure = 'npmi', words = COHERENCE_WORDS, documents } = given
    const isUsual = measure === 'npmi' && words === COHERENCE_WORDS && documents === undefined
    if (isUsual && this.#summaries.coherence) return this.#summaries.coherence.slice()
    const texts =
      documents === undefined
        ? trainingOf(this, 'coherence', 0)
        : (await this.#matcher.matchMany('coherence', documents as Documents)).documents
    const values = await runPaced(coherenceOf(this.#record.topics, texts, words, measure))
    if (isUsual) this.#summaries.coherence = values.slice()
    return values
  }

  override async save(path: string | URL, options?: SaveOptions): Promise<void> {
    await this.#summarise(options)
    return super.save(path, options)
  }

  override async toBytes(options?: SaveOptions): Promise<Uint8Array> {
    await this.#summarise(options)
    return super.toBytes(options)
  }

  /** @internal */
  [inspect.custom](): string {
    const sizes = [
      counted(this.topicCount, 'topic'),
      counted(this.documentCount, 'document'),
      counted(wordCountOf(this.#record.topics), 'word'),
    ]
    const shares = this.topicShares()
    const rows = indicesOfLargest(shares, INSPECTED_TOPICS).map((topic) => {
      const words = this.topWords(topic, 8).map(({ word }) => printable(word))
      const share = `${(100 * shares[topic]).toFixed(1)}%`
      return `${String(topic).padStart(5)} ${share.padStart(6)}  ${wordList(words)}`
    })
    const hidden = this.topicCount - rows.length
    return [
      `Topic model (${this.kind}): ${sizes.join(', ')}`,
      ...rows,
      ...(hidden > 0 ? [`  … and ${hidden} more`] : []),
      ...this.warnings.map(({ message }) => `  Warning: ${printable(message)}`),
    ].join('\n')
  }

  async #summarise(options: SaveOptions | undefined): Promise<void> {
    if (options?.documents === false && this.hasDocuments) await this.coherence()
  }

  #topicWords(caller: string, topic: number): Float64Array {
    checkIndex(caller, 'the topic', topic, this.topicCount)
    const { counts, beta } = this.#record.topics
    const smoothed = new Float64Array(wordCountOf(this.#record.topics))
    for (let word = 0; word < smoothed.length; word++)
      smoothed[word] = counts[word * this.topicCount + topic] + beta
    return normalised(smoothed)
  }

  #locate(caller: string, document: DocumentInput | number) {
    if (typeof document === 'number') {
      const { starts, tokens } = trainingOf(this, caller, document)
      const words = tokens.subarray(starts[document], starts[document + 1])
      return { shares: this.documentTopics(document), words }
    }
    const { documents } = this.#matcher.matchOne(document)
    const shares = normalised(inferHere(this.#record.topics, documents, 0))
    return { shares, words: documents.tokens }
  }

  #mixturesOf(documents: TokenLists, options: RunOptions): Promise<Float32Array> {
    const input = { topics: this.#record.topics, documents }
    return withJob('query', options, (job) => job.run(inferenceTask, input))
  }

  async #score(caller: string, heldOut: Documents | Corpus, options: unknown): Promise<Likelihood> {
    const { method, particles, seed, ...how } = parseOptions(caller, likelihoodOptions, options)
    const { documents, lengths } = await this.#matcher.matchMany(caller, heldOut, how.signal)
    requireKnownWords(caller, documents)
    const input = { topics: this.#record.topics, documents, method, particles, seed }
    const score = await withJob('query', how, (job) => job.run(likelihoodTask, input))
    return { ...score, unknown: sum(lengths) - documents.tokens.length }
  }
}
