// Finds topics that are copies of each other. Moving one token at a time, a chain takes thousands
// of sweeps to join two such, so the warm-up joins them outright.

import { inSlices, type Steps } from '../../data/steps.js'
import { logGamma } from '../../numeric/special.js'
import type { WordTopicCounts } from '../topic-counts.js'

// Only the oldest are compared, which bounds the table of pairs.
const MOST_COMPARED = 1024
const TABULATED_COUNTS = 4096
// A newborn of a few tokens cannot show this much, and so gets its time to grow.
const LEAST_GAIN = 10

/** For each pair of topics, how much the log probability of the words rises if they are one. */
function* gainsOfJoining(
  byWord: WordTopicCounts,
  count: number,
  beta: number,
): Steps<Float64Array> {
  const { cellStarts, lengths, topics, counts } = byWord.cells
  const rise = (tokens: number) => logGamma(tokens + beta) - logGamma(beta)
  const rises = new Float64Array(TABULATED_COUNTS).map((_, tokens) => rise(tokens))
  const riseOf = (tokens: number) => (tokens < TABULATED_COUNTS ? rises[tokens] : rise(tokens))
  const gains = new Float64Array(count * count)
  const addWords = (from: number, to: number) => {
    for (let word = from; word < to; word++) {
      const end = cellStarts[word] + lengths[word]
      for (let cell = cellStarts[word]; cell < end && topics[cell] < count; cell++) {
        const [row, own] = [topics[cell] * count, counts[cell]]
        const alone = riseOf(own)
        for (let other = cellStarts[word]; other < cell; other++) {
          gains[row + topics[other]] += riseOf(own + counts[other]) - alone - riseOf(counts[other])
        }
      }
    }
  }
  yield* inSlices(byWord.wordCount, addWords, 64)

  const totals = yield* byWord.totals()
  const ofTotal = (tokens: number) => logGamma(tokens + byWord.wordCount * beta)
  const ofNone = ofTotal(0)
  const apart = Float64Array.from(totals.subarray(0, count), ofTotal)
  for (let topic = 0; topic < count; topic++) {
    for (let other = 0; other < topic; other++) {
      // The totals' term is negative, so it could only confirm a pair that has too little.
      if (gains[topic * count + other] < LEAST_GAIN) continue
      const joined = ofTotal(totals[topic] + totals[other])
      gains[topic * count + other] += apart[topic] + apart[other] - joined - ofNone
    }
    yield
  }
  return gains
}

/** Each topic's number once the best disjoint pairs are joined, or undefined if none is worth it. */
export function* joinDuplicates(
  byWord: WordTopicCounts,
  topicCount: number,
  beta: number,
): Steps<Uint16Array | undefined> {
  const count = Math.min(topicCount, MOST_COMPARED)
  const gains = yield* gainsOfJoining(byWord, count, beta)
  const pairs: number[] = []
  for (let pair = 0; pair < gains.length; pair++) if (gains[pair] >= LEAST_GAIN) pairs.push(pair)
  if (pairs.length === 0) return undefined
  const partners = new Int32Array(topicCount).fill(-1)
  for (const pair of pairs.sort((a, b) => gains[b] - gains[a])) {
    const [younger, older] = [Math.floor(pair / count), pair % count]
    if (partners[younger] >= 0 || partners[older] >= 0) continue
    partners[younger] = older
    partners[older] = younger
  }
  const topicOf = new Uint16Array(topicCount)
  let kept = 0
  for (const [topic, partner] of partners.entries()) {
    topicOf[topic] = partner >= 0 && partner < topic ? topicOf[partner] : kept++
  }
  return topicOf
}
