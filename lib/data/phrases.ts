// Finds words that keep coming together, and joins them into one token.

import type { Documents as TokenLists } from '../kernels/topic-arrays.js'
import { log } from '../numeric/elementary.js'
import { inSlices, type Steps } from './steps.js'

export const LONGEST_PHRASE = 3

/** Set on a token that directly follows the one before, with no punctuation or stop word between. */
export const FOLLOWS = 0x8000_0000
const WORD = 0x7fff_ffff

const LEAST_OCCURRENCES = 5
const TOKENS_PER_OCCURRENCE = 200_000
/** Of normalised pointwise mutual information (Bouma 2009): 0 is chance, and 1 is never apart. */
const LEAST_ASSOCIATION = 0.5
const MOST_COUNTED_PAIRS = 4_000_000
const ITEMS_PER_SLICE = 1 << 13

type Counts = Map<number, number>

/** Keeps the table within bounds by forgetting its rarest pairs. */
function* forgetRarest(counts: Counts): Steps {
  for (let least = 2; counts.size > MOST_COUNTED_PAIRS / 2; least++) {
    let seen = 0
    for (const [pair, count] of counts) {
      if (count < least) counts.delete(pair)
      if (++seen % ITEMS_PER_SLICE === 0) yield
    }
  }
}

class PhraseFinder {
  /** Each phrase's words, keyed by `pairAt` or `tripleAt`. */
  readonly pairs = new Map<number, { number: number; count: number; words: number[] }>()
  readonly triples = new Map<number, number[]>()
  readonly #tokens: Uint32Array
  readonly #wordCount: number
  readonly #least: number

  constructor(tokens: Uint32Array, wordCount: number) {
    this.#tokens = tokens
    this.#wordCount = wordCount
    this.#least = Math.max(LEAST_OCCURRENCES, tokens.length / TOKENS_PER_OCCURRENCE)
  }

  /** A key for the token at `at` and the next, or -1 if they are apart. */
  pairAt(at: number): number {
    const tokens = this.#tokens
    if (at + 1 >= tokens.length || tokens[at + 1] < FOLLOWS) return -1
    return (tokens[at] & WORD) * this.#wordCount + (tokens[at + 1] & WORD)
  }

  /** A key for three tokens whose two pairs are both phrases, or -1. */
  tripleAt(at: number): number {
    const first = this.pairs.get(this.pairAt(at))
    const second = first && this.pairs.get(this.pairAt(at + 1))
    return first && second ? first.number * this.pairs.size + second.number : -1
  }

  *findPairs(): Steps {
    const tokens = this.#tokens
    const wordCounts = new Uint32Array(this.#wordCount)
    yield* inSlices(tokens.length, (from, to) => {
      for (let at = from; at < to; at++) wordCounts[tokens[at] & WORD]++
    })
    const isFrequent = (at: number) => wordCounts[tokens[at] & WORD] >= this.#least
    const counts = yield* this.#count((at) =>
      isFrequent(at) && isFrequent(at + 1) ? this.pairAt(at) : -1,
    )
    let seen = 0
    for (const [pair, count] of counts) {
      if (++seen % ITEMS_PER_SLICE === 0) yield
      const [first, second] = [Math.floor(pair / this.#wordCount), pair % this.#wordCount]
      if (count < this.#least || first === second) continue
      const lift = (count * tokens.length) / (wordCounts[first] * wordCounts[second])
      if (log(lift) < LEAST_ASSOCIATION * log(tokens.length / count)) continue
      this.pairs.set(pair, { number: this.pairs.size, count, words: [first, second] })
    }
  }

  /** Two pairs that overlap make a triple if it accounts for half of the rarer one. */
  *findTriples(): Steps {
    const pairs = [...this.pairs.values()]
    for (const [triple, count] of yield* this.#count((at) => this.tripleAt(at))) {
      const [first, second] = [
        pairs[Math.floor(triple / pairs.length)],
        pairs[triple % pairs.length],
      ]
      if (count < Math.max(this.#least, Math.min(first.count, second.count) / 2)) continue
      this.triples.set(triple, [...first.words, second.words[1]])
    }
  }

  *#count(keyAt: (at: number) => number): Steps<Counts> {
    const counts: Counts = new Map()
    for (let at = 0; at + 1 < this.#tokens.length; at++) {
      const key = keyAt(at)
      if (key >= 0) counts.set(key, (counts.get(key) ?? 0) + 1)
      if (at % ITEMS_PER_SLICE === 0) yield
      if (counts.size > MOST_COUNTED_PAIRS) yield* forgetRarest(counts)
    }
    return counts
  }
}

/**
 * Joins phrases in place, the longest first and from the left, and clears every `FOLLOWS`.
 * `register` gives a phrase its index as a word. The result is how many tokens are left.
 */
export function* joinPhrases(
  { starts, tokens }: TokenLists,
  wordCount: number,
  register: (words: number[]) => number,
): Steps<number> {
  const finder = new PhraseFinder(tokens, wordCount)
  yield* finder.findPairs()
  yield* finder.findTriples()
  const indexOfPhrase = new Map<number[], number>()
  let kept = 0
  let document = 0
  for (let at = 0; at < tokens.length; ) {
    while (starts[document] === at) starts[document++] = kept
    const words =
      finder.triples.get(finder.tripleAt(at)) ?? finder.pairs.get(finder.pairAt(at))?.words
    if (words && !indexOfPhrase.has(words)) indexOfPhrase.set(words, register(words))
    tokens[kept++] = (words && indexOfPhrase.get(words)) ?? tokens[at] & WORD
    at += words?.length ?? 1
    if (kept % ITEMS_PER_SLICE === 0) yield
  }
  starts.fill(kept, document)
  return kept
}
