// Documents that are near one another in their topics, and words that a document lacks.

import { inSlices, type Steps } from '../data/steps.js'
import { indicesOfLargest } from '../numeric/vectors.js'
import { wordProbability } from './evaluation/completion.js'
import { scalesOf, wordCountOf } from './inference.js'
import type { Topics } from './record.js'

const CELLS_PER_SLICE = 1 << 17

/** The `count` rows of unnormalised mixtures that are nearest by Hellinger distance. */
export function* nearestRows(
  mixtures: Float32Array,
  shares: Float64Array,
  count: number,
  isWanted: (row: number) => boolean,
): Steps<{ row: number; distance: number }[]> {
  const width = shares.length
  const nearest: { row: number; distance: number }[] = []
  let cutoff = Infinity
  const trim = () => {
    nearest.sort((a, b) => a.distance - b.distance || a.row - b.row).splice(count)
    cutoff = nearest[count - 1]?.distance ?? Infinity
  }
  const scan = (from: number, to: number) => {
    for (let row = from; row < to; row++) {
      let overlap = 0
      let total = 0
      for (let topic = 0; topic < width; topic++) {
        overlap += Math.sqrt(shares[topic] * mixtures[row * width + topic])
        total += mixtures[row * width + topic]
      }
      const distance = Math.sqrt(Math.max(1 - overlap / Math.sqrt(total), 0))
      if (distance < cutoff && isWanted(row) && nearest.push({ row, distance }) > 2 * count) trim()
    }
  }
  yield* inSlices(mixtures.length / width, scan, Math.ceil(CELLS_PER_SLICE / width))
  trim()
  return nearest
}

/** The likeliest words under a mixture, but for those in `seen`. */
export function likeliestUnseen(
  topics: Topics,
  shares: Float64Array,
  seen: Uint32Array,
  count: number,
) {
  const factors = scalesOf(topics).map((scale, topic) => scale * shares[topic])
  const probabilities = new Float64Array(wordCountOf(topics)).map((_, word) =>
    wordProbability(topics, factors, word),
  )
  for (const word of seen) probabilities[word] = -1
  return indicesOfLargest(probabilities, count)
    .map((word) => ({ word, probability: probabilities[word] }))
    .filter(({ probability }) => probability >= 0)
}
