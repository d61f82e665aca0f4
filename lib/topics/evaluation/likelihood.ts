// How well fixed topics predict held-out documents, by three protocols.

import { allocate } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { CollapsarError } from '../../errors.js'
import type { HeldOut } from '../../kernels/held-out.js'
import type { Documents } from '../../kernels/topic-arrays.js'
import { exp } from '../../numeric/elementary.js'
import { streamKey } from '../../numeric/random.js'
import { oneOf, optional, optionGroup, wholeNumber } from '../../options.js'
import { type RunOptions, runOptionRules, seedRule } from '../../run/run-options.js'
import type { Context, Task } from '../../run/task.js'
import { scalesOf, wordCountOf } from '../inference.js'
import type { Topics } from '../record.js'
import { completion, type Score, shuffled } from './completion.js'

const PROTOCOLS = ['completion', 'bound', 'left-to-right'] as const

export interface LikelihoodOptions extends RunOptions {
  /**
   * `'completion'` infers a mixture from a random half of each document and scores the rest.
   * `'left-to-right'` estimates each whole document's probability, and `'bound'` is the variational
   * lower bound on that. Their results are not comparable. Default: `'completion'`.
   */
  method?: (typeof PROTOCOLS)[number]
  /** For `'left-to-right'`, whose error shrinks to nothing as they grow. Default: 100. */
  particles?: number
  /** For `'left-to-right'`. Default: 0. */
  seed?: number
}

export interface Likelihood {
  method: (typeof PROTOCOLS)[number]
  /** Per scored token. Lower is better. */
  perplexity: number
  /** Of the scored tokens, in nats. */
  logLikelihood: number
  /** How many tokens were scored. */
  scored: number
  /** How many were outside the vocabulary, and so left out. */
  unknown: number
}

export const likelihoodOptions = optionGroup({
  ...optional({ method: oneOf(...PROTOCOLS), particles: wholeNumber(1, 1e6), seed: seedRule }),
  ...runOptionRules,
})

export interface Scoring extends Pick<LikelihoodOptions, 'method' | 'particles' | 'seed'> {
  topics: Topics
  documents: Documents
}

function* wholeDocuments(context: Context, scoring: Scoring): Steps<Score> {
  const { topics, documents, method, particles = 100, seed = 0 } = scoring
  const topicCount = topics.alpha.length
  const fixed = { ...topics, topicCount, wordCount: wordCountOf(topics), smoothing: topics.beta }
  const scales = scalesOf(topics)
  let logLikelihood = 0
  yield* context.ranges('score', documents.starts, (from, to) => {
    const first = documents.starts[from]
    const starts = documents.starts.slice(from, to + 1).map((start) => start - first)
    const tokens = documents.tokens.slice(first, documents.starts[to])
    const scores = new Float64Array(to - from)
    const job: HeldOut = { ...fixed, scales, documents: { starts, tokens }, scores }
    if (method === 'bound') {
      const expected = allocate(Float64Array, scores.length * topicCount)
      context.kernels.documentBounds({ ...job, expected }, 0, scores.length)
    } else {
      // A bag of words comes sorted, which would lead the particles astray.
      const items = new Uint32Array(scores.length).map((_, row) => {
        const { words, hash } = shuffled(tokens.subarray(starts[row], starts[row + 1]))
        tokens.set(words, starts[row])
        return hash
      })
      const key = streamKey(seed, 0, 0, 1)
      context.kernels.leftToRight({ ...job, particles, key, items }, 0, scores.length)
    }
    for (const score of scores) logLikelihood += score
    context.progress('scoring', to, documents.starts.length - 1)
  })
  return { logLikelihood, scored: documents.tokens.length }
}

export function requireKnownWords(caller: string, { tokens }: Documents): void {
  if (tokens.length > 0) return
  const message = `${caller}: the held-out documents have no words from the model's vocabulary.`
  throw new CollapsarError('empty-corpus', message)
}

export function perplexityOf({ logLikelihood, scored }: Score): number {
  return exp(-logLikelihood / scored)
}

export const likelihoodTask: Task<Scoring, Omit<Likelihood, 'unknown'>> = {
  name: 'topics/likelihood',
  *run(scoring, context) {
    const { method = 'completion', topics, documents } = scoring
    const score = yield* method === 'completion'
      ? completion(context, topics, documents)
      : wholeDocuments(context, scoring)
    return { method, perplexity: perplexityOf(score), ...score }
  },
}
