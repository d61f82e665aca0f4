// Every kernel, by name. The TypeScript twins give the types, and the addon has the same names.
//
// A kernel is `(job, from, to) => void`: it does items `from` up to `to` of one step, reading and
// writing only the job's typed arrays. Where the ranges are cut never changes the result.

import { addCounts } from './add-counts.js'
import { blendTopics } from './blend-topics.js'
import { countTopics } from './count-topics.js'
import { denseTokens } from './dense-tokens.js'
import { drawTopics } from './draw-topics.js'
import { expectTopics } from './expect-topics.js'
import { filterTokens } from './filter-tokens.js'
import { groupGrams } from './group-grams.js'
import { inferMixtures } from './infer-mixtures.js'
import { latentSweep } from './latent-sweep.js'
import { lightTokens } from './light-tokens.js'
import { numerics } from './numerics.js'
import { smoothTopics } from './smooth-topics.js'
import { sparseTokens } from './sparse-tokens.js'
import { sparseWarmup } from './sparse-warmup.js'
import { subsetSweep } from './subset-sweep.js'
import { wordAliases } from './word-aliases.js'

export const twins = {
  addCounts,
  blendTopics,
  countTopics,
  denseTokens,
  drawTopics,
  expectTopics,
  filterTokens,
  groupGrams,
  inferMixtures,
  latentSweep,
  lightTokens,
  numerics,
  smoothTopics,
  sparseTokens,
  sparseWarmup,
  subsetSweep,
  wordAliases,
}

export type KernelName = keyof typeof twins

export type Kernels = typeof twins & {
  /** Readies zeroed bytes to hold a hot table, and gives the offset at which to start it. */
  prepareTable(bytes: Uint8Array): number
}
