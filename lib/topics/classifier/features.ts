// Mixtures of topics as features whose dot product is the histogram-intersection kernel, Σ min(a, b),
// to within a step of a fixed ladder (Maji and Berg 2009). So a linear machine can stand for that one.

import { GrowingArray } from '../../data/growing-array.js'
import type { Steps } from '../../data/steps.js'
import { CollapsarError, describe } from '../../errors.js'
import type { FeatureRows } from '../../kernels/margin-sweep.js'
import { isBetween } from '../../options.js'

/** Each document's share of each topic, as `topicFeatures` gives them. */
export type TopicFeatures = readonly ArrayLike<number>[]

/** Step b ends at (b / STEPS)², since most shares are small. */
const STEPS = 32

/** The last feature is the constant 1. */
export const featureCountFor = (topics: number) => topics * STEPS + 1

export function checkFeatures(caller: string, rows: unknown): asserts rows is TopicFeatures {
  if (Array.isArray(rows)) return
  const message = `${caller} needs a list with each document's shares of the topics, as topicFeatures gives, but got ${describe(rows)}.`
  throw new CollapsarError('invalid-argument', message)
}

/** `positions` are the rows to take. */
export function* featureRows(
  caller: string,
  rows: TopicFeatures,
  positions: Iterable<number>,
  topics: number,
): Steps<FeatureRows> {
  const starts = new GrowingArray(Uint32Array, 'documents')
  const columns = new GrowingArray(Uint32Array, 'features')
  const values = new GrowingArray(Float64Array, 'features')
  starts.push(0)
  for (const position of positions) {
    const row = rows[position]
    const shares =
      Array.isArray(row) || ArrayBuffer.isView(row) ? Array.from(row as ArrayLike<number>) : []
    if (
      shares.length === 0 ||
      shares.length !== topics ||
      !shares.every((share) => isBetween(share, 0, 1 + 1e-6))
    ) {
      const message = `${caller}: row ${position} must have ${topics || 'some'} shares from 0 to 1, but is ${describe(shares.length > 0 ? shares : row)}.`
      throw new CollapsarError('invalid-data', message)
    }
    for (const [topic, share] of shares.entries()) {
      for (let step = 0; step < STEPS && step * step < share * STEPS * STEPS; step++) {
        const [low, width] = [(step * step) / (STEPS * STEPS), (2 * step + 1) / (STEPS * STEPS)]
        columns.push(topic * STEPS + step)
        values.push(Math.min(share - low, width) / Math.sqrt(width))
      }
    }
    columns.push(topics * STEPS)
    values.push(1)
    starts.push(values.length)
    yield
  }
  const arrays = {
    starts: yield* starts.finish(),
    columns: yield* columns.finish(),
    values: yield* values.finish(),
  }
  return { ...arrays, featureCount: featureCountFor(topics) }
}
