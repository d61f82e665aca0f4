// The three ways to resample every token given the topics, each with the tables that it needs.

import { allocate, allocateTable } from '../data/memory.js'
import { partOf } from '../data/part.js'
import type { Steps } from '../data/steps.js'
import type { Documents, SparseCounts, TokenSweep } from '../kernels/topic-arrays.js'
import type { Aliases } from '../kernels/word-aliases.js'
import { AliasBuilder } from '../numeric/alias.js'
import { LANES, padded } from '../numeric/lanes.js'
import type { Context } from '../run/task.js'

export const TOKEN_KERNELS = ['dense', 'sparse', 'light'] as const

export type TokenKernel = (typeof TOKEN_KERNELS)[number]

/**
 * The crossover that bench/lda/kernels.bench.mjs shows. Long documents move it up, since they hold
 * more topics and their repeated words keep the dense kernel's rows in cache.
 */
export function fasterKernel(documents: Documents, topicCount: number): TokenKernel {
  const { tokenCount, documentCount } = partOf(documents)
  const meanLength = tokenCount / documentCount
  return topicCount > 400 + Math.min(meanLength / 6, 200) ? 'sparse' : 'dense'
}

export class TokenSweeper {
  readonly #context: Context
  readonly #kernel: TokenKernel
  #storage: Omit<Aliases, 'multipliers'> | undefined

  constructor(context: Context, kernel: TokenKernel) {
    this.#context = context
    this.#kernel = kernel
  }

  /** The sparse kernel warms up on the counts' own cells, with no dense table. */
  get warmsUpDensely(): boolean {
    return this.#kernel !== 'sparse'
  }

  warmUp(sweep: TokenSweep, cells: SparseCounts): Steps {
    if (this.warmsUpDensely) return this.resample(sweep)
    return this.#overDocuments(this.#context.kernels.sparseWarmup, { ...sweep, cells })
  }

  *resample(sweep: TokenSweep): Steps {
    const { kernels } = this.#context
    const { alpha, scales, topicCount } = sweep
    if (this.#kernel === 'dense') return yield* this.#overDocuments(kernels.denseTokens, sweep)
    if (this.#kernel === 'sparse') {
      const multipliers = alpha.map((weight, topic) => weight * scales[topic])
      const aliases = yield* this.#buildAliases(sweep, multipliers)
      return yield* this.#overDocuments(kernels.sparseTokens, { ...sweep, aliases })
    }
    const aliases = yield* this.#buildAliases(sweep, scales)
    const alphaTable = new Uint32Array(2 * topicCount)
    const builder = new AliasBuilder(topicCount)
    builder.masses.set(alpha.subarray(0, topicCount))
    const alphaSum = builder.build(alphaTable, 0)
    yield* this.#overDocuments(kernels.lightTokens, { ...sweep, aliases, alphaTable, alphaSum })
  }

  #overDocuments<Job extends TokenSweep>(
    kernel: (job: Job, from: number, to: number) => void,
    job: Job,
  ): Steps {
    return this.#context.ranges('tokens', job.documents.starts, (from, to) => kernel(job, from, to))
  }

  *#buildAliases(sweep: TokenSweep, multipliers: Float32Array): Steps<Aliases> {
    const { kernels } = this.#context
    const { topicCount, wordCount, weights } = sweep
    this.#storage ??= {
      tables: allocateTable(kernels, Uint32Array, (2 * wordCount * padded(topicCount)) / LANES),
      totals: allocate(Float32Array, wordCount),
    }
    const job = { topicCount, wordCount, weights, aliases: { ...this.#storage, multipliers } }
    yield* this.#context.ranges('aliases', wordCount, (from, to) =>
      kernels.wordAliases(job, from, to),
    )
    return job.aliases
  }
}
