// How much each topic's top words occur in the same documents.

import { allocate } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import type { Documents } from '../../kernels/topic-arrays.js'
import { log } from '../../numeric/elementary.js'
import { wordCountOf } from '../inference.js'
import { leadingWords } from '../leading-words.js'
import type { Topics } from '../record.js'

/** A topic's words in one document are the bits of one integer. */
export const MOST_COHERENCE_WORDS = 30

const TOKENS_PER_SLICE = 1 << 15

const highestBit = (bits: number) => 31 - Math.clz32(bits)

/** For each topic, a square of how many documents have both of two words. The diagonal has one word. */
function* countPairs(lists: number[][], wordCount: number, { starts, tokens }: Documents) {
  const size = lists[0].length
  const places = new Array<{ topic: number; bit: number }[] | undefined>(wordCount).fill(undefined)
  for (const [topic, words] of lists.entries()) {
    for (const [rank, word] of words.entries()) {
      places[word] ??= []
      places[word].push({ topic, bit: 1 << rank })
    }
  }
  const together = allocate(Uint32Array, lists.length * size * size)
  const present = new Uint32Array(lists.length)
  const touched: number[] = []
  for (let document = 0; document + 1 < starts.length; document++) {
    for (let token = starts[document]; token < starts[document + 1]; token++) {
      if (token % TOKENS_PER_SLICE === 0) yield
      for (const { topic, bit } of places[tokens[token]] ?? []) {
        if (present[topic] === 0) touched.push(topic)
        present[topic] |= bit
      }
    }
    for (const topic of touched.splice(0)) {
      for (let first = present[topic]; first !== 0; first ^= 1 << highestBit(first)) {
        const row = (topic * size + highestBit(first)) * size
        for (let second = first; second !== 0; second ^= 1 << highestBit(second)) {
          together[row + highestBit(second)]++
        }
      }
      present[topic] = 0
    }
  }
  return together
}

/** Of documents: those with both words, with the lower-ranked one, with the higher, and in all. */
type Measure = (both: number, lower: number, higher: number, total: number) => number

// Where the measure has no limit at zero, a pair is counted in one more document, and so is a word.
const MEASURES = {
  /** Normalised pointwise mutual information (Bouma 2009), with its limits where it is 0/0. */
  npmi(both, lower, higher, total) {
    if (both === 0) return -1
    if (both === total) return 1
    const value = log((both * total) / (lower * higher)) / log(total / both)
    return Math.max(-1, Math.min(1, value))
  },
  pmi: (both, lower, higher, total) =>
    log(((both + 1) * (total + 1)) / ((lower + 1) * (higher + 1))),
  /** Log conditional probability (Mimno et al. 2011). */
  lcp: (both, _, higher) => log((both + 1) / (higher + 1)),
} satisfies Record<string, Measure>

export type CoherenceMeasure = keyof typeof MEASURES

export function* coherenceOf(
  topics: Topics,
  documents: Documents,
  words: number,
  measure: CoherenceMeasure = 'npmi',
): Steps<Float64Array> {
  const lists = yield* leadingWords(topics, words)
  const together = yield* countPairs(lists, wordCountOf(topics), documents)
  const size = lists[0].length
  const documentCount = documents.starts.length - 1
  return Float64Array.from(lists, (_, topic) => {
    const count = (first: number, second: number) =>
      together[(topic * size + first) * size + second]
    let total = 0
    for (let first = 1; first < size; first++) {
      for (let second = 0; second < first; second++) {
        total += MEASURES[measure](
          count(first, second),
          count(first, first),
          count(second, second),
          documentCount,
        )
      }
    }
    return size < 2 ? 0 : total / ((size * (size - 1)) / 2)
  })
}
