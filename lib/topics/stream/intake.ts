// A stream's growing vocabulary, and the documents that wait for their turn.

import * as v from 'valibot'
import { inSlices, type Steps } from '../../data/steps.js'
import { allStrings, packStrings, stringCount } from '../../data/strings.js'
import type { TextPipeline } from '../../data/text-pipeline.js'
import { wholeNumber } from '../../options.js'
import { type Inspection, stringsSchema, uint32s } from '../../store/inspection.js'
import type { Arrivals } from './learner.js'
import type { TopicStreamSettings } from './settings.js'

const tally = wholeNumber(0, Number.MAX_SAFE_INTEGER)

const countsSchema = v.object({
  documents: tally,
  rawDocuments: tally,
  emptyDocuments: tally,
  tokens: tally,
  /** Tokens of words that came after the vocabulary was full. */
  overflow: tally,
})

const savedSchema = v.object({
  counts: countsSchema,
  vocabulary: stringsSchema,
  candidates: stringsSchema,
  sightings: uint32s,
  waiting: v.object({ starts: uint32s, tokens: uint32s, wordCounts: uint32s }),
})

export type SavedIntake = v.InferOutput<typeof savedSchema>

/** The candidates are forgotten when they outnumber the cap this many times. */
const CANDIDATES_PER_WORD = 4
const WORDS_PER_SLICE = 2048

/** A copy that lets go of the text that the word was cut from, and is what a file would hold. */
const ownCopy = (word: string) => Buffer.from(word).toString()

export class Intake {
  readonly words: string[] = []
  counts: v.InferOutput<typeof countsSchema> = {
    documents: 0,
    rawDocuments: 0,
    emptyDocuments: 0,
    tokens: 0,
    overflow: 0,
  }
  readonly #settings: TopicStreamSettings
  readonly #pipeline: TextPipeline
  /** By stem, where the pipeline stems. A word is then shown in the form that came first. */
  readonly #indexOf = new Map<string, number>()
  /** In how many documents each word that is not yet taken in has been. */
  readonly #candidates = new Map<string, number>()
  #starts = [0]
  #tokens: number[] = []
  #wordCounts: number[] = []

  constructor(
    settings: TopicStreamSettings,
    pipeline: TextPipeline,
    words: readonly string[] = [],
  ) {
    this.#settings = settings
    this.#pipeline = pipeline
    for (const word of words) if (this.#find(word) === undefined) this.#admit(word)
  }

  get waitingCount(): number {
    return this.#wordCounts.length
  }

  *add(words: readonly string[], isRaw: boolean): Steps {
    const first = this.#tokens.length
    const seenHere = this.#settings.minDocuments > 1 ? new Set<string>() : undefined
    for (let at = 0; at < words.length; at++) {
      const index = this.#find(words[at]) ?? this.#consider(words[at], seenHere)
      if (index !== undefined) this.#tokens.push(index)
      if ((at + 1) % WORDS_PER_SLICE === 0) yield
    }
    this.counts.documents++
    this.counts.rawDocuments += Number(isRaw)
    this.counts.tokens += this.#tokens.length - first
    if (this.#tokens.length === first) {
      this.counts.emptyDocuments++
      return
    }
    this.#starts.push(this.#tokens.length)
    this.#wordCounts.push(this.words.length)
  }

  /** The first of the waiting documents. */
  peek(count = this.waitingCount): Arrivals {
    return {
      starts: new Uint32Array(this.#starts.slice(0, count + 1)),
      tokens: new Uint32Array(this.#tokens.slice(0, this.#starts[count])),
      wordCounts: new Uint32Array(this.#wordCounts.slice(0, count)),
    }
  }

  drop(count: number): void {
    const first = this.#starts[count]
    this.#starts = this.#starts.slice(count).map((start) => start - first)
    this.#tokens = this.#tokens.slice(first)
    this.#wordCounts = this.#wordCounts.slice(count)
  }

  *save(): Steps<SavedIntake> {
    const candidates = [...this.#candidates.keys()]
    return {
      counts: { ...this.counts },
      vocabulary: yield* packStrings(this.words.length, (word) => this.words[word]),
      candidates: yield* packStrings(candidates.length, (at) => candidates[at]),
      sightings: Uint32Array.from(this.#candidates.values()),
      waiting: this.peek(),
    }
  }

  static *restore(
    settings: TopicStreamSettings,
    pipeline: TextPipeline,
    saved: SavedIntake,
  ): Steps<Intake> {
    const intake = new Intake(settings, pipeline)
    const words = allStrings(saved.vocabulary)
    const admit = (from: number, to: number) => {
      for (let word = from; word < to; word++) intake.#admit(words[word])
    }
    yield* inSlices(words.length, admit, WORDS_PER_SLICE)
    for (const [at, word] of allStrings(saved.candidates).entries()) {
      intake.#candidates.set(word, saved.sightings[at])
    }
    intake.counts = { ...saved.counts }
    intake.#starts = Array.from(saved.waiting.starts)
    intake.#tokens = Array.from(saved.waiting.tokens)
    intake.#wordCounts = Array.from(saved.waiting.wordCounts)
    return intake
  }

  #find(word: string): number | undefined {
    return this.#indexOf.get(this.#pipeline.stemOf(word))
  }

  #admit(given: string): number {
    const word = ownCopy(given)
    this.#indexOf.set(this.#pipeline.stemOf(word), this.words.length)
    return this.words.push(word) - 1
  }

  /** Takes a new word in, if there is room and enough documents have had it. */
  #consider(word: string, seenHere: Set<string> | undefined): number | undefined {
    const { maxWords, minDocuments } = this.#settings
    const known = word.isWellFormed() ? undefined : this.#find(ownCopy(word))
    if (known !== undefined) return known
    if (this.words.length >= maxWords) {
      this.counts.overflow++
      return undefined
    }
    if (!seenHere) return this.#admit(word)
    const stem = ownCopy(this.#pipeline.stemOf(word))
    if (seenHere.has(stem)) return undefined
    seenHere.add(stem)
    const sightings = (this.#candidates.get(stem) ?? 0) + 1
    if (sightings >= minDocuments) {
      this.#candidates.delete(stem)
      return this.#admit(word)
    }
    if (this.#candidates.size >= CANDIDATES_PER_WORD * maxWords) this.#candidates.clear()
    this.#candidates.set(stem, sightings)
    return undefined
  }
}

/** Checks an intake that came from a file. */
export function* readIntake(content: unknown, check: Inspection): Steps<SavedIntake> {
  const saved = check.parse(savedSchema, content)
  const { starts, tokens, wordCounts } = saved.waiting
  const wordCount = stringCount(saved.vocabulary)
  yield* check.strings(saved.vocabulary, 'intake.vocabulary', wordCount)
  yield* check.strings(saved.candidates, 'intake.candidates', saved.sightings.length)
  yield* check.starts(starts, 'intake.waiting', wordCounts.length, tokens.length)
  for (const [document, words] of wordCounts.entries()) {
    const own = tokens.subarray(starts[document], starts[document + 1])
    const fits = words <= (wordCounts[document + 1] ?? wordCount)
    check.require(fits && own.length > 0 && own.every((word) => word < words), 'intake.waiting')
  }
  return saved
}
