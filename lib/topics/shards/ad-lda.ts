// AD-LDA (Newman et al. 2009): each shard runs collapsed Gibbs on its own copy of the counts, and
// the copies are added up after every sweep. With more than one shard that is an approximation.

import type { Steps } from '../../data/steps.js'
import type { Assignments } from '../../kernels/topic-arrays.js'
import type { Keys } from '../lda/sampling/purposes.js'
import type { LdaState, SampledPriors } from '../lda/sampling/state.js'
import type { Sweeper, Workplace } from '../lda/sampling/sweep.js'
import { flatPrior, rowOf, ShardTables } from './shard-tables.js'
import type { Shards } from './sharding.js'

export class ShardedSweeper implements Sweeper {
  readonly #place: Workplace
  readonly #tables: ShardTables

  constructor(place: Workplace, shards: Shards) {
    const { documents, wordCounts } = place.problem
    this.#place = place
    this.#tables = new ShardTables(place.context, documents, shards, wordCounts.length)
  }

  *sweep({ assignments, priors }: LdaState, next: Assignments, keys: Keys): Steps<SampledPriors> {
    const { problem, context, byWord } = this.#place
    const { topics } = problem.settings
    const waves = this.#tables.waves({
      previous: assignments,
      next,
      topicCount: topics,
      slotCount: topics,
      prior: flatPrior(priors.beta, byWord.wordCount, topics),
      key: keys('tokens'),
    })
    for (const { shards, job } of waves) {
      for (const table of shards.keys()) rowOf(job.alpha, job, table).set(priors.alpha)
      yield* this.#tables.fill(job, byWord.cells)
      yield* this.#tables.run('tokens', context.kernels.shardTokens, job)
    }
    return priors
  }
}
