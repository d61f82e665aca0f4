// Settles a corpus's vocabulary once all its tokens are in: merges stems, counts and orders.

import type { Documents as TokenLists } from '../kernels/topic-arrays.js'
import { ALONE, type Ranks } from '../mpi/ranks.js'
import { allocateShared } from './memory.js'
import { inSlices, type Steps } from './steps.js'
import { compareCodePoints, packStrings } from './strings.js'

const STEMS_PER_SLICE = 256

export function* countWords(tokens: Uint32Array, wordCount: number): Steps<Uint32Array> {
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

type Tally = { words: string[]; counts: Uint32Array }

function addTallies(tallies: Tally[]): Tally {
  const totals = new Map<string, number>()
  for (const { words, counts } of tallies) {
    for (const [at, word] of words.entries()) totals.set(word, (totals.get(word) ?? 0) + counts[at])
  }
  return { words: [...totals.keys()], counts: Uint32Array.from(totals.values()) }
}

/** All ranks' words. Each word is added up on one rank, so that none receives every rank's list. */
function poolWords({ words, counts }: Tally, ranks: Ranks): Tally {
  const byOwner = Array.from({ length: ranks.count }, (): number[] => [])
  for (const [at, word] of words.entries()) {
    let hash = 0
    for (let unit = 0; unit < word.length; unit++) hash = (31 * hash + word.charCodeAt(unit)) >>> 0
    byOwner[hash % ranks.count].push(at)
  }
  const parcels = byOwner.map((own) => ({
    words: own.map((at) => words[at]),
    counts: Uint32Array.from(own, (at) => counts[at]),
  }))
  return addTallies(ranks.share(addTallies(ranks.exchange(parcels) as Tally[])))
}

/** Renumbers the tokens in place, from indices into `ownWords` to places in order of frequency. */
export function* settleVocabulary(
  { starts, tokens }: TokenLists,
  ownWords: string[],
  stemOf?: (word: string) => string,
  ranks = ALONE,
) {
  const own = { words: ownWords, counts: yield* countWords(tokens, ownWords.length) }
  const { words, counts } = ranks === ALONE ? own : poolWords(own, ranks)
  const leaders = stemOf && (yield* mergeForms(words, counts, stemOf))
  const order = byFrequency(words, counts)
  yield
  const positions = new Uint32Array(words.length)
  const wordCounts = allocateShared(Uint32Array, order.length)
  order.forEach((word, position) => {
    positions[word] = position
    wordCounts[position] = counts[word]
  })
  let newIndex = leaders?.map((leader) => positions[leader]) ?? positions
  if (ranks !== ALONE) {
    const byWord = new Map(words.map((word, at) => [word, newIndex[at]]))
    newIndex = Uint32Array.from(ownWords, (word) => byWord.get(word) as number)
  }
  const documentFrequencies = allocateShared(Uint32Array, order.length)
  const lastSeenIn = new Uint32Array(order.length)
  let nextDocument = 1
  yield* inSlices(tokens.length, (from, to) => {
    for (let at = from; at < to; at++) {
      while (starts[nextDocument] <= at) nextDocument++
      const word = newIndex[tokens[at]]
      tokens[at] = word
      if (lastSeenIn[word] !== nextDocument) documentFrequencies[word]++
      lastSeenIn[word] = nextDocument
    }
  })
  ranks.sum(documentFrequencies)
  const vocabulary = yield* packStrings(order.length, (position) => words[order[position]])
  return { vocabulary, wordCounts, documentFrequencies }
}
