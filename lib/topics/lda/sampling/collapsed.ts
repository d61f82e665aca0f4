// Sweeps with both the mixtures and the topics integrated out, by token or by block.

import { allocateTable } from '../../../data/memory.js'
import type { Steps } from '../../../data/steps.js'
import type { Assignments } from '../../../kernels/topic-arrays.js'
import { padded } from '../../../numeric/lanes.js'
import { sum } from '../../../numeric/vectors.js'
import type { Context } from '../../../run/task.js'
import type { WordTopicCounts } from '../../topic-counts.js'
import type { Keys } from './purposes.js'
import type { LdaState, SampledPriors } from './state.js'
import { type Sweeper, tokenJob, type Workplace } from './sweep.js'

export function* collapsedTables(context: Context, byWord: WordTopicCounts, topicCount: number) {
  const stride = padded(topicCount)
  const counts = allocateTable(context.kernels, Uint32Array, byWord.wordCount * stride)
  yield* byWord.forEach((word, topic, count) => {
    counts[word * stride + topic] = count
  })
  return { counts, totals: yield* byWord.totals() }
}

export class CollapsedSweeper implements Sweeper {
  readonly #place: Workplace
  /** Built once, and then kept up to date by the kernel. */
  #tables: { counts: Uint32Array; totals: Uint32Array } | undefined

  constructor(place: Workplace) {
    this.#place = place
  }

  *sweep(state: LdaState, next: Assignments, keys: Keys): Steps<SampledPriors> {
    const { problem, context, byWord } = this.#place
    const { method, kernel } = problem.settings
    const { priors } = state
    this.#tables ??= yield* collapsedTables(context, byWord, problem.settings.topics)
    const wordPriors = priors.byWord
      ? new Float32Array(priors.byWord)
      : new Float32Array(byWord.wordCount).fill(priors.beta)
    const job = {
      ...tokenJob(problem, state, next, keys),
      ...this.#tables,
      wordPriors,
      priorTotal: sum(wordPriors),
      isNested: kernel === 'nested',
    }
    const resample = context.kernels[method === 'blocked' ? 'blockedTokens' : 'collapsedTokens']
    yield* context.ranges('tokens', problem.documents.starts, (from, to) => resample(job, from, to))
    return priors
  }
}
