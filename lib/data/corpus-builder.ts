// Gathers documents one by one into the arrays of a corpus.

import type { Warning } from '../errors.js'
import type { Documents as TokenLists } from '../kernels/topic-arrays.js'
import { DetailsBuilder, type DocumentDetails } from './document-details.js'
import { type CheckedDocument, checkDocument, type Documents } from './documents.js'
import { GrowingArray } from './growing-array.js'
import { allocateShared } from './memory.js'
import { inSlices, Pacer, runPaced, type Steps } from './steps.js'
import { compareCodePoints, packStrings, type Strings } from './strings.js'
import type { TextPipeline } from './text-pipeline.js'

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

class CorpusBuilder {
  readonly #pipeline: TextPipeline
  readonly #details: DetailsBuilder
  readonly #tokens = new GrowingArray(Uint32Array, 'tokens')
  readonly #starts = new GrowingArray(Uint32Array, 'documents')
  readonly #indexOfWord = new Map<string, number>()
  readonly #words: string[] = []
  readonly #wordCounts: number[] = []
  readonly #documentFrequencies: number[] = []
  readonly #lastSeenIn: number[] = []
  #documentCount = 0
  #rawDocuments = 0

  constructor(pipeline: TextPipeline, excerpts: boolean) {
    this.#pipeline = pipeline
    this.#details = new DetailsBuilder(excerpts)
    this.#starts.push(0)
  }

  *add(input: unknown): Steps {
    const document: CheckedDocument = checkDocument(input, this.#documentCount)
    this.#details.add(document)
    if (document.tokens) {
      const { tokens, counts } = document
      const addRange = (from: number, to: number) => {
        for (let at = from; at < to; at++) this.#addWord(tokens[at], counts ? counts[at] : 1)
      }
      yield* inSlices(tokens.length, addRange, TOKENS_PER_SLICE)
    } else {
      this.#rawDocuments++
      for (const words of this.#pipeline.pieces(document.text)) {
        for (const word of words) this.#addWord(word, 1)
        yield
      }
    }
    this.#starts.push(this.#tokens.length)
    this.#documentCount++
    yield
  }

  #addWord(word: string, count: number): void {
    if (count === 0) return
    const index = this.#indexOfWord.get(word) ?? this.#register(word)
    this.#wordCounts[index] += count
    if (this.#lastSeenIn[index] !== this.#documentCount) {
      this.#lastSeenIn[index] = this.#documentCount
      this.#documentFrequencies[index]++
    }
    for (let copy = 0; copy < count; copy++) this.#tokens.push(index)
  }

  #register(given: string): number {
    // A substring can keep its whole text alive. This copy does not, and is what a file will hold.
    const word = Buffer.from(given).toString()
    const known = this.#indexOfWord.get(word)
    if (known !== undefined) return known
    this.#indexOfWord.set(word, this.#words.length)
    this.#wordCounts.push(0)
    this.#documentFrequencies.push(0)
    this.#lastSeenIn.push(-1)
    return this.#words.push(word) - 1
  }

  *finish(): Steps<CorpusData> {
    const words = this.#words
    const counts = this.#wordCounts
    const order = Array.from(words.keys())
    order.sort((a, b) => counts[b] - counts[a] || compareCodePoints(words[a], words[b]))
    yield
    const rank = new Uint32Array(order.length)
    const wordCounts = allocateShared(Uint32Array, order.length)
    const documentFrequencies = allocateShared(Uint32Array, order.length)
    order.forEach((word, position) => {
      rank[word] = position
      wordCounts[position] = counts[word]
      documentFrequencies[position] = this.#documentFrequencies[word]
    })
    const tokens = yield* this.#tokens.finish()
    yield* inSlices(tokens.length, (from, to) => {
      for (let at = from; at < to; at++) tokens[at] = rank[tokens[at]]
    })
    return {
      documents: { starts: yield* this.#starts.finish(), tokens },
      vocabulary: yield* packStrings(order.length, (position) => words[order[position]]),
      wordCounts,
      documentFrequencies,
      details: yield* this.#details.finish(),
      rawDocuments: this.#rawDocuments,
      warnings: [],
    }
  }
}

/** Reads the documents once, a few milliseconds at a time. */
export async function buildCorpusData(
  documents: Documents,
  pipeline: TextPipeline,
  { excerpts = true, signal }: { excerpts?: boolean; signal?: AbortSignal },
): Promise<CorpusData> {
  const builder = new CorpusBuilder(pipeline, excerpts)
  const pacer = new Pacer()
  for await (const document of documents) {
    await runPaced(builder.add(document), pacer)
    signal?.throwIfAborted()
  }
  return runPaced(builder.finish())
}
