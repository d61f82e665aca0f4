// The step between sweeps that adds up the ranks' counts of topics by word.

import { allocate } from '../data/memory.js'
import type { Steps } from '../data/steps.js'
import type { PackCounts } from '../kernels/pack-counts.js'
import type { Ranks } from '../mpi/ranks.js'
import type { Context } from '../run/task.js'

export class CountReduction {
  readonly #context: Context
  readonly #ranks: Ranks
  readonly #job: Omit<PackCounts, 'unpacks'>

  /** `ownCounts` has this rank's tokens of each word. */
  constructor(
    context: Context,
    ranks: Ranks,
    layout: Pick<PackCounts, 'cells' | 'topicCount'>,
    ownCounts: Uint32Array,
  ) {
    const packed = allocate(Uint32Array, layout.cells.cellStarts[ownCounts.length])
    this.#context = context
    this.#ranks = ranks
    this.#job = { ...layout, packed, offsets: ranks.sumBefore(ownCounts) }
  }

  /** Turns this rank's counts into those of all ranks. */
  *addUp(): Steps {
    if (this.#ranks.count === 1) return
    yield* this.#convert('pack counts', false)
    this.#ranks.sum(this.#job.packed)
    yield* this.#convert('unpack counts', true)
  }

  #convert(step: string, unpacks: boolean): Steps {
    const job = { ...this.#job, unpacks }
    return this.#context.ranges(step, job.cells.cellStarts, (from, to) =>
      this.#context.kernels.packCounts(job, from, to),
    )
  }
}
