// Gathers documents one by one into the arrays of a corpus.

import { CollapsarError, counted, type Warning } from '../errors.js'
import type { Documents as TokenLists } from '../kernels/topic-arrays.js'
import { ALONE, type Ranks } from '../mpi/ranks.js'
import { sum } from '../numeric/vectors.js'
import { DetailsBuilder, type DocumentDetails } from './document-details.js'
import { type CheckedDocument, checkDocument, type TokenDocument } from './documents.js'
import { GrowingArray } from './growing-array.js'
import { allocateShared } from './memory.js'
import { asPart } from './part.js'
import { FOLLOWS, joinPhrases } from './phrases.js'
import { RunTable } from './run-table.js'
import { inSlices, Pacer, runPaced, type Steps } from './steps.js'
import type { Strings } from './strings.js'
import { Adjacency, type TextPipeline, type TextSink } from './text-pipeline.js'
import { settleVocabulary } from './vocabulary.js'
import type { Piece } from './words.js'

/** On one of several ranks, the documents and their details are its own, and the rest is the whole's. */
export interface CorpusData {
  documents: TokenLists
  /** Most frequent first, ties by code point. */
  vocabulary: Strings
  wordCounts: Uint32Array
  /** In how many documents each word occurs. */
  documentFrequencies: Uint32Array
  details: DocumentDetails
  /** How many of the documents were raw text, not tokens. */
  rawDocuments: number
  warnings: Warning[]
}

const TOKENS_PER_SLICE = 1 << 13
// A Map holds no more.
const MOST_WORDS = 2 ** 24
// V8 makes a substring of this length a view, which keeps its whole text alive.
const SHORTEST_SHARING = 13
const DROPPED = -1

class CorpusBuilder implements TextSink {
  readonly #pipeline: TextPipeline
  readonly #details: DetailsBuilder
  readonly #tokens = new GrowingArray(Uint32Array, 'tokens')
  readonly #starts = new GrowingArray(Uint32Array, 'documents')
  readonly #indexOfWord = new Map<string, number>()
  readonly #words: string[] = []
  readonly #runs = new RunTable((run) => this.#wordFor(run))
  readonly #adjacency = new Adjacency()
  readonly #findsPhrases: boolean
  #keptLastRun = false
  #documentCount = 0
  #rawDocuments = 0

  constructor(pipeline: TextPipeline, excerpts: boolean) {
    this.#pipeline = pipeline
    this.#findsPhrases = pipeline.settings.phrases !== undefined
    this.#details = new DetailsBuilder(excerpts)
    this.#starts.push(0)
  }

  *add(inputs: Iterable<unknown>, signal: AbortSignal | undefined): Steps {
    for (const input of inputs) {
      const document: CheckedDocument = checkDocument(input, this.#documentCount)
      this.#details.add(document)
      if (document.tokens) {
        yield* this.#addTokens(document)
      } else {
        this.#rawDocuments++
        yield* this.#pipeline.scan(document.text, this)
      }
      this.#starts.push(this.#tokens.length)
      this.#documentCount++
      signal?.throwIfAborted()
      yield
    }
  }

  run(piece: Piece, from: number, to: number): void {
    const follows = this.#findsPhrases && this.#adjacency.follows(piece, from, to)
    this.#push(this.#runs.get(piece, from, to), follows)
  }

  token(token: string, isFirst: boolean): void {
    this.#push(this.#wordFor(token), this.#findsPhrases && !isFirst)
  }

  #wordFor(run: string): number {
    const word = this.#pipeline.wordFor(run)
    return word === undefined ? DROPPED : this.#indexOf(word)
  }

  #push(word: number, follows: boolean): void {
    if (word !== DROPPED) this.#tokens.push(follows && this.#keptLastRun ? word | FOLLOWS : word)
    this.#keptLastRun = word !== DROPPED
  }

  #addTokens({ tokens, counts }: TokenDocument): Steps {
    const addRange = (from: number, to: number) => {
      for (let at = from; at < to; at++) {
        const word = this.#indexOf(tokens[at])
        for (let left = counts ? counts[at] : 1; left > 0; left--) this.#tokens.push(word)
      }
    }
    return inSlices(tokens.length, addRange, TOKENS_PER_SLICE)
  }

  #indexOf(given: string): number {
    const known = this.#indexOfWord.get(given)
    if (known !== undefined) return known
    // The copy lets go of the whole text, and is what a file will hold.
    const isOwn = given.length < SHORTEST_SHARING && given.isWellFormed()
    const word = isOwn ? given : Buffer.from(given).toString()
    if (word !== given) return this.#indexOf(word)
    if (this.#words.length === MOST_WORDS) {
      const message = `The input has more than ${counted(MOST_WORDS, 'distinct word')}. Take out its ids and encoded data, or split it.`
      throw new CollapsarError('too-large', message)
    }
    this.#indexOfWord.set(word, this.#words.length)
    return this.#words.push(word) - 1
  }

  *finish(ranks: Ranks): Steps<{ data: CorpusData; phrases: string[] }> {
    const pipeline = this.#pipeline
    const documents = { starts: yield* this.#starts.finish(), tokens: yield* this.#tokens.finish() }
    const phrases: string[] = []
    if (this.#findsPhrases) {
      const tokenCount = yield* joinPhrases(documents, this.#words.length, (words) => {
        phrases.push(words.map((word) => this.#words[word]).join(' '))
        return this.#indexOf(phrases[phrases.length - 1])
      })
      const joined = documents.tokens
      documents.tokens = allocateShared(Uint32Array, tokenCount)
      yield* inSlices(tokenCount, (from, to) =>
        documents.tokens.set(joined.subarray(from, to), from),
      )
    }
    const stemOf = pipeline.settings.stem && ((word: string) => pipeline.stemOf(word))
    const data = {
      documents: asPart(documents, ranks),
      ...(yield* settleVocabulary(documents, this.#words, stemOf, ranks)),
      details: yield* this.#details.finish(),
      rawDocuments: sum(ranks.share(this.#rawDocuments)),
      warnings: [],
    }
    return { data, phrases }
  }
}

/** Reads the documents once, a few milliseconds at a time. They come in batches of any size. */
export async function buildCorpusData(
  batches: AsyncIterable<Iterable<unknown>>,
  pipeline: TextPipeline,
  { excerpts = true, signal }: { excerpts?: boolean; signal?: AbortSignal },
  ranks = ALONE,
): Promise<{ data: CorpusData; phrases: string[] }> {
  const builder = new CorpusBuilder(pipeline, excerpts)
  const pacer = new Pacer()
  for await (const documents of batches) await runPaced(builder.add(documents, signal), pacer)
  return runPaced(builder.finish(ranks))
}
