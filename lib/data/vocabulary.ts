// Settles a corpus's vocabulary once all its tokens are in: merges stems, counts and orders.

import type { Documents as TokenLists } from '../kernels/topic-arrays.js'
import { allocateShared } from './memory.js'
import { inSlices, type Steps } from './steps.js'
import { compareCodePoints, packStrings } from './strings.js'

const STEMS_PER_SLICE = 256

function* countWords(tokens: Uint32Array, wordCount: number): Steps<Uint32Array> {
  const counts = new Uint32Array(wordCount)
  yield* inSlices(tokens.length, (from, to) => {
    for (let at = from; at < to; at++) counts[tokens[at]]++
  })
  return counts
}

function byFrequency(words: string[], counts: Uint32Array): number[] {
  const order = Array.from(words.keys()).filter((word) => counts[word] > 0)
  // Without surrogates, the much quicker `<` orders by code point too.
  const compare = words.some((word) => /[\ud800-\udfff]/.test(word))
    ? compareCodePoints
    : (a: string, b: string) => (a < b ? -1 : 1)
  return order.sort((a, b) => counts[b] - counts[a] || compare(words[a], words[b]))
}

/** For each word, the commonest one with its stem, which takes over its count. */
function* mergeForms(words: string[], counts: Uint32Array, stemOf: (word: string) => string) {
  const order = byFrequency(words, counts)
  const leaders = new Uint32Array(words.length)
  const leaderOfStem = new Map<string, number>()
  const mergeRange = (from: number, to: number) => {
    for (const word of order.slice(from, to)) {
      const stem = stemOf(words[word])
      leaders[word] = leaderOfStem.get(stem) ?? word
      leaderOfStem.set(stem, leaders[word])
      if (leaders[word] === word) continue
      counts[leaders[word]] += counts[word]
      counts[word] = 0
    }
  }
  yield* inSlices(order.length, mergeRange, STEMS_PER_SLICE)
  return leaders
}

/** Renumbers the tokens in place, from indices into `words` to ranks by frequency. */
export function* settleVocabulary(
  { starts, tokens }: TokenLists,
  words: string[],
  stemOf?: (word: string) => string,
) {
  const counts = yield* countWords(tokens, words.length)
  const leaders = stemOf && (yield* mergeForms(words, counts, stemOf))
  const order = byFrequency(words, counts)
  yield
  const ownRank = new Uint32Array(words.length)
  const wordCounts = allocateShared(Uint32Array, order.length)
  order.forEach((word, position) => {
    ownRank[word] = position
    wordCounts[position] = counts[word]
  })
  const rank = leaders?.map((leader) => ownRank[leader]) ?? ownRank
  const documentFrequencies = allocateShared(Uint32Array, order.length)
  const lastSeenIn = new Uint32Array(order.length)
  let nextDocument = 1
  yield* inSlices(tokens.length, (from, to) => {
    for (let at = from; at < to; at++) {
      while (starts[nextDocument] <= at) nextDocument++
      const word = rank[tokens[at]]
      tokens[at] = word
      if (lastSeenIn[word] !== nextDocument) documentFrequencies[word]++
      lastSeenIn[word] = nextDocument
    }
  })
  const vocabulary = yield* packStrings(order.length, (position) => words[order[position]])
  return { vocabulary, wordCounts, documentFrequencies }
}
