// The tables of counts that shards work on. There is one for each thread, and the shards take turns
// in waves, so memory does not grow with their number.

import { allocateTable, MOST_ITEMS } from '../../data/memory.js'
import { documentKey } from '../../data/part.js'
import type { Steps } from '../../data/steps.js'
import type { ShardSweep, WordPrior } from '../../kernels/shard-sweep.js'
import type { Documents, SparseCounts } from '../../kernels/topic-arrays.js'
import { padded } from '../../numeric/lanes.js'
import type { StreamKey } from '../../numeric/random.js'
import { threadBudget } from '../../run/budget.js'
import type { Context } from '../../run/task.js'
import type { Shards } from './sharding.js'

type Common = Pick<ShardSweep, 'previous' | 'next' | 'topicCount' | 'slotCount' | 'prior' | 'key'>

/** Some shards, each with a table. */
export interface Wave {
  /** Their numbers among all shards. */
  shards: number[]
  job: ShardSweep
}

/** The same prior count for every word in every topic. */
export function flatPrior(beta: number, wordCount: number, slotCount: number): WordPrior {
  const row = (value: number) => new Float32Array(padded(slotCount)).fill(value)
  return {
    weights: row(1),
    stride: 0,
    scales: row(beta),
    totals: row(wordCount * Math.fround(beta)),
  }
}

/** How many tables a fit holds at once. No result depends on it. */
export function tableCount(shards: number | 'label', cellsEach: number): number {
  const most = Math.min(threadBudget(), Math.floor(MOST_ITEMS / cellsEach))
  return Math.max(1, shards === 'label' ? most : Math.min(shards, most))
}

export class ShardTables {
  readonly #context: Context
  readonly #documents: Documents
  readonly #shards: Shards
  readonly #wordCount: number
  #counts = new Uint32Array(0)

  constructor(context: Context, documents: Documents, shards: Shards, wordCount: number) {
    this.#context = context
    this.#documents = documents
    this.#shards = shards
    this.#wordCount = wordCount
  }

  /** This rank's shards, a wave at a time. The caller sets each table's alpha. */
  *waves(common: Common): Generator<Wave> {
    const { starts, first } = this.#shards
    const stride = padded(common.slotCount)
    const size = tableCount(starts.length - 1, this.#wordCount * stride)
    const cells = size * this.#wordCount * stride
    if (this.#counts.length < cells)
      this.#counts = allocateTable(this.#context.kernels, Uint32Array, cells)
    for (let from = 0; from < starts.length - 1; from += size) {
      const to = Math.min(from + size, starts.length - 1)
      const job = {
        ...common,
        key: this.keyed(common.key),
        documents: this.#documents,
        wordCount: this.#wordCount,
        firsts: starts.slice(from, to),
        ends: starts.slice(from + 1, to + 1),
        counts: this.#counts,
        totals: new Uint32Array((to - from) * stride),
        alpha: new Float32Array((to - from) * stride),
      }
      yield { shards: Array.from(job.firsts, (_, table) => first + from + table), job }
    }
  }

  keyed(key: StreamKey): StreamKey {
    return documentKey(this.#documents, key)
  }

  /** Fills each table with the corpus's counts, or without them with its own shard's. */
  *fill(job: ShardSweep, cells?: SparseCounts): Steps {
    this.#context.kernels.fillShards({ ...job, cells }, 0, job.firsts.length)
    yield
  }

  /** Runs a kernel over the wave's shards side by side, a part of each at a time. */
  run<Job extends ShardSweep>(
    step: string,
    kernel: (job: Job, from: number, to: number) => void,
    job: Job,
  ): Steps {
    const { firsts, ends } = job
    const parts = ends.reduce((most, end, table) => Math.max(most, end - firsts[table]), 0)
    const cutAt = (part: number) =>
      firsts.map((first, table) => first + Math.floor(((ends[table] - first) * part) / parts))
    return this.#context.ranges(step, parts, (from, to) =>
      kernel({ ...job, firsts: cutAt(from), ends: cutAt(to) }, 0, firsts.length),
    )
  }
}

/** One table's row of an array that has a row for each. */
export function rowOf<Rows extends Uint32Array | Float32Array>(
  rows: Rows,
  { slotCount }: ShardSweep,
  table: number,
): Rows {
  const first = table * padded(slotCount)
  return rows.subarray(first, first + slotCount) as Rows
}
