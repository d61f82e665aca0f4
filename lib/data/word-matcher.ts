// Turns new documents into a fitted model's word indices, matching words by string.

import type { Documents as TokenLists } from '../kernels/topic-arrays.js'
import { type Corpus, contentsIfCorpus } from './corpus.js'
import type { CorpusData } from './corpus-builder.js'
import { type CheckedDocument, checkDocument, checkIterable, type Documents } from './documents.js'
import { GrowingArray } from './growing-array.js'
import { renumberWords } from './pruning.js'
import { inSlices, Pacer, runAtOnce, runPaced, type Steps } from './steps.js'
import { type Strings, stringAt, stringCount } from './strings.js'
import type { TextPipeline, Tokenizer } from './text-pipeline.js'

export interface Matched {
  /** The known tokens. */
  documents: TokenLists
  /** Each document's number of tokens, known or not. */
  lengths: ArrayLike<number>
}

const WORDS_PER_SLICE = 4096
const STEMS_PER_SLICE = 256

export class WordMatcher {
  readonly #vocabulary: Strings
  readonly #pipeline: TextPipeline
  readonly #indexOfWord = new Map<string, number>()
  readonly #indexOfStem: Map<string, number> | undefined
  readonly #sliceSize: number
  #indexed = 0

  constructor(vocabulary: Strings, pipeline: TextPipeline) {
    this.#vocabulary = vocabulary
    this.#pipeline = pipeline
    this.#indexOfStem = pipeline.settings.stem && new Map()
    this.#sliceSize = pipeline.settings.stem ? STEMS_PER_SLICE : WORDS_PER_SLICE
  }

  get tokenizer(): Tokenizer | undefined {
    return this.#pipeline.tokenizer
  }

  /** A word as it stands, or else as raw text would give it. */
  indexOfWord(word: string): number | undefined {
    const canSplit = this.#pipeline.settings.tokenizer !== 'custom' || this.tokenizer
    for (const input of canSplit ? [[word], word] : [[word]]) {
      const { documents, lengths } = this.matchOne(input)
      if (lengths[0] === 1 && documents.tokens.length === 1) return documents.tokens[0]
    }
    return undefined
  }

  matchOne(input: unknown): Matched {
    runAtOnce(this.#buildIndex())
    const known: number[] = []
    const length = runAtOnce(this.#match(checkDocument(input), known))
    const documents = { starts: Uint32Array.of(0, known.length), tokens: Uint32Array.from(known) }
    return { documents, lengths: [length] }
  }

  async matchMany(
    caller: string,
    inputs: Documents | Corpus,
    signal?: AbortSignal,
  ): Promise<Matched> {
    const corpus = contentsIfCorpus(inputs)
    await runPaced(this.#buildIndex())
    if (corpus) return runPaced(this.#matchCorpus(corpus.data))
    checkIterable(caller, inputs)
    const tokens = new GrowingArray(Uint32Array, 'tokens')
    const starts = new GrowingArray(Uint32Array, 'documents')
    const lengths: number[] = []
    const pacer = new Pacer()
    starts.push(0)
    for await (const input of inputs) {
      const steps = this.#match(checkDocument(input, lengths.length), tokens)
      lengths.push(await runPaced(steps, pacer))
      starts.push(tokens.length)
      signal?.throwIfAborted()
    }
    const documents = {
      starts: await runPaced(starts.finish()),
      tokens: await runPaced(tokens.finish()),
    }
    return { documents, lengths }
  }

  /** Built on first use, so that a model loads at once. Callers may overlap. */
  *#buildIndex(): Steps {
    const count = stringCount(this.#vocabulary)
    while (this.#indexed < count) {
      const end = Math.min(count, this.#indexed + this.#sliceSize)
      for (; this.#indexed < end; this.#indexed++) {
        const word = stringAt(this.#vocabulary, this.#indexed)
        this.#indexOfWord.set(word, this.#indexed)
        this.#indexOfStem?.set(this.#pipeline.stemOf(word), this.#indexed)
      }
      yield
    }
  }

  /** A stemmed vocabulary lists one form of each word, and the others match through their stem. */
  #indexOf(word: string): number | undefined {
    return this.#indexOfWord.get(word) ?? this.#indexOfStem?.get(this.#pipeline.stemOf(word))
  }

  /** Pushes the known tokens, and gives the number of all tokens. */
  *#match(document: CheckedDocument, known: { push(word: number): void }): Steps<number> {
    const counts = document.tokens && document.counts
    const words = document.tokens ?? (yield* this.#pipeline.tokens(document.text))
    let length = 0
    const matchRange = (from: number, to: number) => {
      for (let at = from; at < to; at++) {
        const count = counts ? counts[at] : 1
        const word = this.#indexOf(words[at])
        length += count
        if (word !== undefined) for (let copy = 0; copy < count; copy++) known.push(word)
      }
    }
    yield* inSlices(words.length, matchRange, this.#sliceSize)
    yield
    return length
  }

  *#matchCorpus({ documents, vocabulary, wordCounts }: CorpusData): Steps<Matched> {
    const newIndex = new Int32Array(wordCounts.length)
    let knownTokens = 0
    const matchRange = (from: number, to: number) => {
      for (let word = from; word < to; word++) {
        newIndex[word] = this.#indexOf(stringAt(vocabulary, word)) ?? -1
        if (newIndex[word] >= 0) knownTokens += wordCounts[word]
      }
    }
    yield* inSlices(newIndex.length, matchRange, this.#sliceSize)
    const lengths = documents.starts.subarray(1).map((end, at) => end - documents.starts[at])
    return { documents: yield* renumberWords(documents, newIndex, knownTokens), lengths }
  }
}
