// Each HD-LDA shard's version of the topics: its own counts, plus each parent at its strength.

import { isDeepStrictEqual } from 'node:util'
import type { Label } from '../../data/documents.js'
import { allocateShared } from '../../data/memory.js'
import { CollapsarError, describe } from '../../errors.js'
import { bindKernels, chooseBackend } from '../../kernels/backend.js'
import { exp, log } from '../../numeric/elementary.js'
import { normalised, sum } from '../../numeric/vectors.js'
import { inferRange, wordCountOf } from '../inference.js'
import type { Topics } from '../record.js'
import type { Hierarchy, Shard } from './hierarchy.js'

export interface ShardInfo {
  /** The documents' label, or the shard's number where `shards` was a number. */
  label: Label
  documentCount: number
  tokenCount: number
  /** The prior weight of each topic in the shard's documents. */
  alpha: number
  /** Each topic's share of the shard's tokens. */
  topicShares: Float64Array
}

export interface ShardInference {
  label: Label
  /** The chance that the document is from this shard, if all were equally likely beforehand. */
  probability: number
  topics: Float64Array
}

export function requireHierarchy(caller: string, hierarchy: Hierarchy | undefined): Hierarchy {
  if (hierarchy) return hierarchy
  const message = `${caller} needs a whole model that was fitted with the method 'hd-lda'.`
  throw new CollapsarError('not-available', message)
}

export function shardNamed(shards: Shard[], label: unknown): Shard {
  const found = shards.find((shard) => isDeepStrictEqual(shard.label, label))
  if (found) return found
  const labels = describe(shards.map((shard) => shard.label))
  const message = `shardModel: no shard has the label ${describe(label)}. The labels are ${labels}.`
  throw new CollapsarError('invalid-argument', message)
}

const sizesByShard = new WeakMap<Shard, Float64Array>()

/** Each topic's tokens in the shard. */
function sizesIn(shard: Shard, topicCount: number): Float64Array {
  const known = sizesByShard.get(shard)
  if (known) return known
  const sizes = new Float64Array(topicCount)
  for (const [at, cell] of shard.cells.entries()) sizes[cell % topicCount] += shard.counts[at]
  sizesByShard.set(shard, sizes)
  return sizes
}

export function shardInfos({ strengths, shards }: Hierarchy): ShardInfo[] {
  return shards.map((shard) => {
    const sizes = sizesIn(shard, strengths.length)
    const tokenCount = sum(sizes)
    const { label, documentCount, alpha } = shard
    const topicShares = sizes.map((size) => size / Math.max(1, tokenCount))
    return { label: structuredClone(label), documentCount, tokenCount, alpha, topicShares }
  })
}

function firstAtLeast(ascending: Uint32Array, least: number): number {
  let [low, high] = [0, ascending.length]
  while (low < high) {
    const middle = (low + high) >>> 1
    if (ascending[middle] < least) low = middle + 1
    else high = middle
  }
  return low
}

/** With `words`, the table has a row for each of those alone. */
export function topicsOfShard(
  parents: Topics,
  strengths: Float64Array,
  shard: Shard,
  words: Uint32Array = new Uint32Array(wordCountOf(parents)).map((_, word) => word),
): Topics {
  const topicCount = strengths.length
  const scales = strengths.map((strength, topic) => strength / parents.totals[topic])
  const counts = allocateShared(Float32Array, words.length * topicCount)
  for (const [row, word] of words.entries()) {
    const first = word * topicCount
    let at = firstAtLeast(shard.cells, first)
    for (let topic = 0; topic < topicCount; topic++) {
      const own = shard.cells[at] === first + topic ? shard.counts[at++] : 0
      counts[row * topicCount + topic] = own + parents.counts[first + topic] * scales[topic]
    }
  }
  const totals = sizesIn(shard, topicCount).map((size, topic) => size + strengths[topic])
  return { counts, totals, alpha: new Float64Array(topicCount).fill(shard.alpha), beta: 0 }
}

/** Folds the tokens into each shard, and weighs the shards by the likelihood that each then gives. */
export function inferInShards(
  parents: Topics,
  { strengths, shards }: Hierarchy,
  tokens: Uint32Array,
): ShardInference[] {
  const kernels = bindKernels(chooseBackend(), () => 1)
  // A table needs a row, even for a document with no known word.
  const words = tokens.length > 0 ? Uint32Array.from(new Set(tokens)).sort() : Uint32Array.of(0)
  const rows = tokens.map((word) => firstAtLeast(words, word))
  const documents = { starts: Uint32Array.of(0, rows.length), tokens: rows }
  const folded = shards.map((shard) => {
    const own = topicsOfShard(parents, strengths, shard, words)
    const topics = normalised(inferRange(kernels, own, documents, 0, 1))
    const weights = topics.map((share, topic) => share / own.totals[topic])
    const logChances = Float64Array.from(words, (_, row) =>
      log(sum(weights.map((weight, topic) => weight * own.counts[row * weights.length + topic]))),
    )
    return { topics, logLikelihood: rows.reduce((total, row) => total + logChances[row], 0) }
  })
  const best = folded.reduce((most, { logLikelihood }) => Math.max(most, logLikelihood), -Infinity)
  const chances = normalised(
    Float64Array.from(folded, ({ logLikelihood }) => exp(logLikelihood - best)),
  )
  return shards
    .map(({ label }, at) => ({
      label: structuredClone(label),
      probability: chances[at],
      topics: folded[at].topics,
    }))
    .sort((a, b) => b.probability - a.probability)
}
