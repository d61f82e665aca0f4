// Builds an alias table for each of a range of words, and draws topics from one.
//
// A table's outcomes are rows of 16 topics, and one vector step then picks within the row. That
// makes the tables 16 times cheaper to build than ones over single topics.

import { AliasBuilder, readAlias } from '../numeric/alias.js'
import { LANES, padded } from '../numeric/lanes.js'
import type { Stream } from '../numeric/random.js'
import { LaneDraw } from './lane-draw.js'

/** Word w draws topic k with probability weights[w, k] · multipliers[k] / totals[w]. */
export interface Aliases {
  /** Padded with zeros. */
  multipliers: Float32Array
  tables: Uint32Array
  totals: Float32Array
}

export interface WordAliases {
  topicCount: number
  wordCount: number
  weights: Float32Array
  aliases: Aliases
}

const products = new Float32Array(LANES)
const withinRow = new LaneDraw(LANES)

function weighRow(
  { weights, aliases, topicCount }: WordAliases,
  word: number,
  row: number,
): number {
  const first = row * LANES
  const count = Math.min(LANES, topicCount - first)
  const start = word * padded(topicCount) + first
  for (let lane = 0; lane < count; lane++)
    products[lane] = weights[start + lane] * aliases.multipliers[first + lane]
  return withinRow.add(products, 0, count)
}

export function wordAliases(job: WordAliases, from: number, to: number): void {
  const rows = padded(job.topicCount) / LANES
  const builder = new AliasBuilder(rows)
  for (let word = from; word < to; word++) {
    for (let row = 0; row < rows; row++) builder.masses[row] = weighRow(job, word, row)
    job.aliases.totals[word] = builder.build(job.aliases.tables, 2 * rows * word)
  }
}

/** The first step of a draw. It comes apart, so that native code can fetch the slot early. */
export function drawSlot(job: WordAliases, stream: Stream): number {
  return stream.below(padded(job.topicCount) / LANES)
}

export function drawForWord(job: WordAliases, word: number, slot: number, stream: Stream): number {
  const rows = padded(job.topicCount) / LANES
  const row = readAlias(job.aliases.tables, 2 * rows * word, slot, stream.next())
  return row * LANES + withinRow.pick(Math.fround(weighRow(job, word, row) * stream.uniformFloat()))
}
