// A corpus as callers see it. Its arrays stay inside the library.

import { inspect } from 'node:util'
import { CollapsarError, counted, describe, type Warning } from '../errors.js'
import { ALONE, type Ranks } from '../mpi/ranks.js'
import { together } from '../mpi/together.js'
import { checkIndex, flag, optional, optionGroup, parseOptions } from '../options.js'
import { buildCorpusData, type CorpusData } from './corpus-builder.js'
import type { DetectedFile } from './detected.js'
import { type DocumentInfo, documentInfo } from './document-details.js'
import { checkIterable, type Documents } from './documents.js'
import { partOf } from './part.js'
import { allStrings, stringCount } from './strings.js'
import { TextPipeline } from './text-pipeline.js'
import { resolveTextSettings, type TextOptions, textOptionRules } from './text-settings.js'

export interface CorpusOptions extends TextOptions {
  /**
   * Under `mpirun`, make this rank's part of one corpus. Every rank has to make the call, and a fit
   * to the result runs on them all. Default: `false`.
   */
  mpi?: boolean
}

export const corpusOptionRules = { ...textOptionRules, ...optional({ mpi: flag }) }

export interface CorpusContents {
  data: CorpusData
  pipeline: TextPipeline
}

/** What reading has found. It is complete once the documents have run out. */
export interface Findings {
  warnings: Warning[]
  detected: DetectedFile[]
}

const contents = new WeakMap<object, CorpusContents>()

/** Tokenized documents, ready to fit. It never changes, and any number of fits can share it. */
export class Corpus {
  readonly documentCount: number
  readonly tokenCount: number
  /** What was passed over in reading. A model fitted to the corpus repeats these. */
  readonly warnings: readonly Warning[]
  /** What `readCorpus` worked out about each file. */
  readonly detected: readonly DetectedFile[]
  readonly #data: CorpusData
  #vocabulary: readonly string[] | undefined

  /** @internal */
  constructor(given: CorpusContents, detected: DetectedFile[]) {
    contents.set(this, given)
    this.#data = given.data
    this.documentCount = given.data.documents.starts.length - 1
    this.tokenCount = given.data.documents.tokens.length
    this.warnings = Object.freeze([...given.data.warnings])
    this.detected = Object.freeze(detected)
    Object.freeze(this)
  }

  /** Every word, most frequent first. */
  get vocabulary(): readonly string[] {
    this.#vocabulary ??= Object.freeze(allStrings(this.#data.vocabulary))
    return this.#vocabulary
  }

  document(index: number): DocumentInfo & { tokens: string[] } {
    checkIndex('document', 'the index', index, this.documentCount)
    const { starts, tokens } = this.#data.documents
    const words = tokens.subarray(starts[index], starts[index + 1])
    return {
      ...documentInfo(this.#data.details, index),
      tokens: Array.from(words, (word) => this.vocabulary[word]),
    }
  }

  /** @internal */
  [inspect.custom](): string {
    const words = counted(stringCount(this.#data.vocabulary), 'word')
    return `Corpus: ${counted(this.documentCount, 'document')}, ${counted(this.tokenCount, 'token')}, ${words}`
  }
}

export function contentsIfCorpus(value: unknown): CorpusContents | undefined {
  return contents.get(value as object)
}

/** For a caller that can work on one rank's part of a corpus. */
export function contentsOrPartOf(caller: string, corpus: unknown): CorpusContents {
  const found = contentsIfCorpus(corpus)
  if (found) return found
  const message = `${caller} needs a corpus from createCorpus or readCorpus, but got ${describe(corpus)}.`
  throw new CollapsarError('invalid-argument', message)
}

export function contentsOf(caller: string, corpus: unknown): CorpusContents {
  const found = contentsOrPartOf(caller, corpus)
  if (!found.data.documents.part) return found
  const message = `${caller} runs in one process, but this corpus was made with "mpi". Only fitLda and fitHdp run on ranks.`
  throw new CollapsarError('invalid-argument', message)
}

/** Makes a corpus in this process, or with `mpi` a part of one on every rank. */
export function onRanksIfAsked(
  { mpi, phrases }: CorpusOptions,
  make: (ranks: Ranks) => Promise<Corpus>,
): Promise<Corpus> {
  if (!mpi) return make(ALONE)
  if (!phrases) return together(make)
  const message =
    'The option "phrases" does not go with "mpi", since finding them takes the whole corpus. Leave it out, or give tokens with the phrases joined.'
  throw new CollapsarError('invalid-option', message)
}

/** `source` names the input in the error for an empty one. */
export async function assembleCorpus(
  batches: AsyncIterable<Iterable<unknown>>,
  options: TextOptions,
  source: string,
  ranks: Ranks,
  { warnings, detected }: Findings = { warnings: [], detected: [] },
): Promise<Corpus> {
  const { tokenizer, stopWords, extraStopWords, language } = options
  const settings = await resolveTextSettings(options)
  const built = await buildCorpusData(
    batches,
    new TextPipeline(settings, tokenizer),
    options,
    ranks,
  )
  const ofAllRanks = ranks.share(warnings).flat()
  const distinct = new Map(ofAllRanks.map((warning) => [warning.message, warning]))
  const data = { ...built.data, warnings: [...distinct.values()] }
  if (partOf(data.documents).documentCount === 0) {
    throw new CollapsarError('empty-corpus', `The corpus is empty: ${source} has no documents.`)
  }
  // If no stop words were dropped from the corpus, none are dropped from new text unless asked.
  const dropsStopWords =
    data.rawDocuments > 0 || (stopWords ?? extraStopWords ?? language) !== undefined
  const stored = {
    ...settings,
    stopWords: dropsStopWords ? settings.stopWords : [],
    ...(settings.phrases && { phrases: built.phrases }),
  }
  return new Corpus({ data, pipeline: new TextPipeline(stored, tokenizer) }, detected)
}

async function* inBatches(documents: Documents): AsyncGenerator<Iterable<unknown>> {
  if (Array.isArray(documents) && !documents.some((item) => item instanceof Promise))
    yield documents
  else for await (const document of documents) yield [document]
}

/**
 * Makes a corpus from any iterable or async iterable of documents. Raw text is split into
 * lower-case words and loses its stop words; tokens are kept as given.
 */
export async function createCorpus(documents: Documents, options?: CorpusOptions): Promise<Corpus> {
  const checked = parseOptions('createCorpus', optionGroup(corpusOptionRules), options)
  checkIterable('createCorpus', documents)
  return onRanksIfAsked(checked, (ranks) =>
    assembleCorpus(inBatches(documents), checked, 'the input', ranks),
  )
}
