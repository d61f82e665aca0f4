// The batch fit that a token sampler starts from. May, Clemmer and Van Durme (2014) found that it
// decides the result, so several are made on most of the prefix, and judged on the rest.

import type { Steps } from '../../data/steps.js'
import type { Assignments } from '../../kernels/topic-arrays.js'
import type { Context } from '../../run/task.js'
import { completion } from '../evaluation/completion.js'
import { perplexityOf } from '../evaluation/likelihood.js'
import { ldaSampler } from '../lda/sampling/sampler.js'
import type { SamplingSettings } from '../lda/settings.js'
import { averagingTask } from '../tasks.js'
import { type Arrivals, sliceArrivals } from './learner.js'
import type { TokenSettings } from './settings.js'

const STARTS = 20
const FITTED_SHARE = 0.8
const SWEEPS = { warmup: 80, draws: 20 }

/** The prefix's first documents, and a draw of their topics. */
export function* fitPrefix(
  { topics, alpha, beta, seed }: TokenSettings,
  prefix: Arrivals,
  context: Context,
): Steps<{ fitted: Arrivals; assignments: Assignments }> {
  const count = prefix.wordCounts.length
  const cut = Math.ceil(FITTED_SHARE * count)
  const [fitted, heldOut] = [sliceArrivals(prefix, 0, cut), sliceArrivals(prefix, cut, count)]
  const wordCounts = new Uint32Array(prefix.wordCounts[count - 1])
  for (const word of fitted.tokens) wordCounts[word]++
  const settings: SamplingSettings = {
    ...SWEEPS,
    topics,
    alpha,
    beta,
    seed,
    method: 'partially-collapsed',
    kernel: 'dense',
    minDocuments: 1,
    maxDocumentShare: 1,
  }
  const problem = { documents: fitted, wordCounts, settings }
  let best: { perplexity: number; assignments: Assignments } | undefined
  // Chain 0 keys the stream's own draws.
  for (let chain = 1; chain <= STARTS; chain++) {
    const { sums, assignments } = yield* ldaSampler.run({ problem, chain }, context)
    if (cut === count) return { fitted, assignments }
    const counts = yield* averagingTask.run({ sums, topicCount: topics, ...SWEEPS }, context)
    const estimate = { ...counts, beta, alpha: new Float64Array(topics).fill(alpha) }
    const perplexity = perplexityOf(yield* completion(context, estimate, heldOut))
    if (!best || perplexity < best.perplexity) best = { perplexity, assignments }
  }
  return { fitted, assignments: best?.assignments as Assignments }
}
