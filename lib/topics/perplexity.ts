// Document completion: infer a mixture from a random half of each document, and score the rest.

import { allocate } from '../data/memory.js'
import { CollapsarError } from '../errors.js'
import type { Documents } from '../kernels/topic-arrays.js'
import { exp, log } from '../numeric/elementary.js'
import { Stream, streamKey } from '../numeric/random.js'
import { shuffle } from '../numeric/variates.js'
import { normalised } from '../numeric/vectors.js'
import type { Task } from '../run/task.js'
import { inferRange, scalesOf } from './inference.js'
import type { Topics } from './record.js'

const SPLIT_KEY = streamKey(0, 0, 0, 0)

/** Keyed by the words, so a document is split alike in any held-out set and for any seed. */
function shuffled(words: Uint32Array): Uint32Array {
  const copy = words.slice().sort()
  const hash = copy.reduce((mixed, word) => Math.imul(mixed ^ word, 0x01000193), 0x811c9dc5)
  shuffle(new Stream(SPLIT_KEY, hash), copy)
  return copy
}

function splitRange({ starts, tokens }: Documents, from: number, to: number) {
  const observed = {
    starts: new Uint32Array(to - from + 1),
    tokens: allocate(Uint32Array, starts[to] - starts[from]),
  }
  const scored: Uint32Array[] = []
  for (let row = 0; row < to - from; row++) {
    const words = shuffled(tokens.subarray(starts[from + row], starts[from + row + 1]))
    const half = Math.floor(words.length / 2)
    observed.tokens.set(words.subarray(0, half), observed.starts[row])
    observed.starts[row + 1] = observed.starts[row] + half
    scored.push(words.subarray(half))
  }
  return { observed, scored }
}

function logProbability(
  { counts, beta }: Topics,
  factors: Float64Array,
  words: Uint32Array,
): number {
  let total = 0
  for (const word of words) {
    let probability = 0
    for (let topic = 0; topic < factors.length; topic++) {
      probability += (counts[word * factors.length + topic] + beta) * factors[topic]
    }
    total += log(probability)
  }
  return total
}

export const perplexityTask: Task<{ topics: Topics; documents: Documents }, number> = {
  name: 'topics/perplexity',
  *run({ topics, documents }, context) {
    if (documents.tokens.length === 0) {
      const message =
        "perplexity: the held-out documents have no words from the model's vocabulary."
      throw new CollapsarError('empty-corpus', message)
    }
    const scales = scalesOf(topics)
    let total = 0
    let scoredTokens = 0
    yield* context.ranges('score', documents.starts, (from, to) => {
      const { observed, scored } = splitRange(documents, from, to)
      const mixtures = inferRange(context.kernels, topics, observed, 0, to - from)
      for (const [row, words] of scored.entries()) {
        const mixture = normalised(
          mixtures.subarray(row * scales.length, (row + 1) * scales.length),
        )
        total += logProbability(
          topics,
          mixture.map((share, topic) => share * scales[topic]),
          words,
        )
        scoredTokens += words.length
      }
      context.progress('scoring', to, documents.starts.length - 1)
    })
    return exp(-total / scoredTokens)
  },
}
