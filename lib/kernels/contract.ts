// Every kernel, by name. The TypeScript twins give the types, and the addon has the same names.
//
// A kernel is `(job, from, to) => void`: it does items `from` up to `to` of one step, reading and
// writing only the job's typed arrays. Where the ranges are cut never changes the result.

import { addCounts } from './add-counts.js'
import { automatonSweep } from './automaton-sweep.js'
import { blendTopics } from './blend-topics.js'
import { blockedTokens } from './blocked-tokens.js'
import { buffetMasks } from './buffet-masks.js'
import { classifyDocuments } from './classify-documents.js'
import { collapsedCells } from './collapsed-cells.js'
import { collapsedTokens } from './collapsed-tokens.js'
import { countTopics } from './count-topics.js'
import { denseTokens } from './dense-tokens.js'
import { documentBounds } from './document-bounds.js'
import { drawGroups } from './draw-groups.js'
import { drawTopics } from './draw-topics.js'
import { drawUneven } from './draw-uneven.js'
import { drawWeights } from './draw-weights.js'
import { dualCells } from './dual-cells.js'
import { dualTokens } from './dual-tokens.js'
import { expectTopics } from './expect-topics.js'
import { factorRows } from './factor-rows.js'
import { fillShards } from './fill-shards.js'
import { filterTokens } from './filter-tokens.js'
import { groupGrams } from './group-grams.js'
import { hmmSweep } from './hmm-sweep.js'
import { inferMasked } from './infer-masked.js'
import { inferMixtures } from './infer-mixtures.js'
import { latentSweep } from './latent-sweep.js'
import { leftToRight } from './left-to-right.js'
import { lightTokens } from './light-tokens.js'
import { marginSweep } from './margin-sweep.js'
import { maskedTokens } from './masked-tokens.js'
import { memoizerPass } from './memoizer-pass.js'
import { memoizerSweep } from './memoizer-sweep.js'
import { mixtureTokens } from './mixture-tokens.js'
import { numerics } from './numerics.js'
import { packCounts } from './pack-counts.js'
import { polyaColumns } from './polya-columns.js'
import { seatTokens } from './seat-tokens.js'
import { seatVectors } from './seat-vectors.js'
import { shardTokens } from './shard-tokens.js'
import { smoothTopics } from './smooth-topics.js'
import { sparseTokens } from './sparse-tokens.js'
import { sparseWarmup } from './sparse-warmup.js'
import { stateBeliefs } from './state-beliefs.js'
import { subsetSweep } from './subset-sweep.js'
import { sumCells } from './sum-cells.js'
import { supervisedLight } from './supervised-light.js'
import { supervisedTokens } from './supervised-tokens.js'
import { treeTokens } from './tree-tokens.js'
import { weighRows } from './weigh-rows.js'
import { weighVectors } from './weigh-vectors.js'
import { wordAliases } from './word-aliases.js'

export const twins = {
  addCounts,
  automatonSweep,
  blendTopics,
  blockedTokens,
  buffetMasks,
  classifyDocuments,
  collapsedCells,
  collapsedTokens,
  countTopics,
  denseTokens,
  documentBounds,
  drawGroups,
  drawTopics,
  drawUneven,
  drawWeights,
  dualCells,
  dualTokens,
  expectTopics,
  factorRows,
  fillShards,
  filterTokens,
  groupGrams,
  hmmSweep,
  inferMasked,
  inferMixtures,
  latentSweep,
  leftToRight,
  lightTokens,
  marginSweep,
  maskedTokens,
  memoizerPass,
  memoizerSweep,
  mixtureTokens,
  numerics,
  packCounts,
  polyaColumns,
  seatTokens,
  seatVectors,
  shardTokens,
  smoothTopics,
  sparseTokens,
  sparseWarmup,
  stateBeliefs,
  subsetSweep,
  sumCells,
  supervisedLight,
  supervisedTokens,
  treeTokens,
  weighRows,
  weighVectors,
  wordAliases,
}

export type KernelName = keyof typeof twins

export type Kernels = typeof twins & {
  /** Readies zeroed bytes to hold a hot table, and gives the offset at which to start it. */
  prepareTable(bytes: Uint8Array): number
}
