// Document completion: infer a mixture from a random half of each document, and score the rest.

import { allocate } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import type { Documents } from '../../kernels/topic-arrays.js'
import { log } from '../../numeric/elementary.js'
import { Stream, streamKey } from '../../numeric/random.js'
import { shuffle } from '../../numeric/variates.js'
import { normalised } from '../../numeric/vectors.js'
import type { Context } from '../../run/task.js'
import { inferRange, scalesOf } from '../inference.js'
import type { Topics } from '../record.js'

const SPLIT_KEY = streamKey(0, 0, 0, 0)

export interface Score {
  logLikelihood: number
  scored: number
}

/** Keyed by the words, so a document is shuffled alike in any held-out set and for any seed. */
export function shuffled(words: Uint32Array): { words: Uint32Array; hash: number } {
  const copy = words.slice().sort()
  const hash = copy.reduce((mixed, word) => Math.imul(mixed ^ word, 0x01000193), 0x811c9dc5)
  shuffle(new Stream(SPLIT_KEY, hash), copy)
  return { words: copy, hash }
}

/** The observed and the scored halves of some documents. */
export function halves({ starts, tokens }: Documents, from: number, to: number): Documents[] {
  const parts = [0, 1].map(() => ({
    starts: new Uint32Array(to - from + 1),
    tokens: allocate(Uint32Array, starts[to] - starts[from]),
  }))
  for (let row = 0; row < to - from; row++) {
    const { words } = shuffled(tokens.subarray(starts[from + row], starts[from + row + 1]))
    const half = Math.floor(words.length / 2)
    for (const [at, piece] of [words.subarray(0, half), words.subarray(half)].entries()) {
      parts[at].tokens.set(piece, parts[at].starts[row])
      parts[at].starts[row + 1] = parts[at].starts[row] + piece.length
    }
  }
  return parts
}

/** `factors` are a document's shares times the topics' scales. */
export function wordProbability({ counts, beta }: Topics, factors: Float64Array, word: number) {
  let probability = 0
  for (let topic = 0; topic < factors.length; topic++) {
    probability += (counts[word * factors.length + topic] + beta) * factors[topic]
  }
  return probability
}

export function* completion(context: Context, topics: Topics, documents: Documents): Steps<Score> {
  const scales = scalesOf(topics)
  const score = { logLikelihood: 0, scored: 0 }
  yield* context.ranges('score', documents.starts, (from, to) => {
    const [observed, { starts, tokens }] = halves(documents, from, to)
    const mixtures = inferRange(context.kernels, topics, observed, 0, to - from)
    for (let row = 0; row < to - from; row++) {
      const mixture = normalised(mixtures.subarray(row * scales.length, (row + 1) * scales.length))
      const factors = mixture.map((share, topic) => share * scales[topic])
      for (let token = starts[row]; token < starts[row + 1]; token++) {
        score.logLikelihood += log(wordProbability(topics, factors, tokens[token]))
      }
    }
    score.scored += starts[to - from]
    context.progress('scoring', to, documents.starts.length - 1)
  })
  return score
}
