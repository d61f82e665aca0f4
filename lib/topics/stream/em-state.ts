// What online EM keeps between minibatches.

import * as v from 'valibot'
import { allocateShared } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { padded } from '../../numeric/lanes.js'
import { digamma } from '../../numeric/special.js'
import { sum } from '../../numeric/vectors.js'
import { isBetween, rule, wholeNumber } from '../../options.js'
import { float32s, float64s, type Inspection } from '../../store/inspection.js'
import { LARGEST_PRIOR, SMALLEST_PRIOR } from '../record.js'
import type { EmSettings } from './settings.js'

const STARTING_ALPHA = 0.1
const FIRST_HDP_ALPHA = [0.25, 0.25]
const FIRST_UNUSED_ALPHA = 0.5

const share = rule<number>('a share', (value) => isBetween(value, 0, 1))

const stateSchema = v.object({
  batches: wholeNumber(0, Number.MAX_SAFE_INTEGER),
  wordCount: wholeNumber(0),
  /** Words × padded topics. Times `scale`, it is a document's mean count of the word in the topic. */
  table: float32s,
  /** Decaying this number spares decaying the whole table. */
  scale: share,
  /** The weight that the random start still has. */
  startWeight: share,
  /** The sum of the squares of the batches' weights. One over it is their effective number. */
  squaredWeights: share,
  /** The table's sum for each topic, times `scale`. */
  totals: float64s,
  /** One for each topic, and a last one for the HDP's unused mass. Zero marks those not in use. */
  alpha: float64s,
  /** The running mean of the log of each one's share of a document. */
  logShares: float64s,
  /** How many topic numbers have been given out. */
  topicCount: wholeNumber(1),
})

export type EmState = v.InferOutput<typeof stateSchema>

export function firstEmState({ topics, method, alpha: given }: EmSettings): EmState {
  const alpha = new Float64Array(topics + 1)
  const topicCount = method === 'online-hdp' ? Math.min(topics, FIRST_HDP_ALPHA.length) : topics
  if (method === 'online-hdp') {
    alpha.set(FIRST_HDP_ALPHA.slice(0, topicCount))
    alpha[topics] = FIRST_UNUSED_ALPHA
  } else {
    alpha.fill(given === 'learn' ? STARTING_ALPHA : given, 0, topics)
  }
  const ofTotal = digamma(sum(alpha))
  return {
    batches: 0,
    wordCount: 0,
    table: allocateShared(Float32Array, 0),
    scale: 1,
    startWeight: 1,
    squaredWeights: 1,
    totals: new Float64Array(topics),
    alpha,
    logShares: alpha.map((value) => (value > 0 ? digamma(value) - ofTotal : 0)),
    topicCount,
  }
}

export function* readEmState(
  saved: unknown,
  { topics }: EmSettings,
  wordCount: number,
  check: Inspection,
): Steps<EmState> {
  const state = check.parse(stateSchema, saved)
  const { table, alpha } = state
  check.require(state.wordCount <= wordCount, 'state.wordCount')
  check.require(state.topicCount <= topics, 'state.topicCount')
  check.require(state.scale > 0 && state.squaredWeights > 0, 'state.scale')
  check.require(table.length >= state.wordCount * padded(topics), 'state.table')
  yield* check.values(table, 'state.table', table.length, 0, 1e30)
  yield* check.values(state.totals, 'state.totals', topics, 0, 1e30)
  yield* check.values(alpha, 'state.alpha', topics + 1, 0, LARGEST_PRIOR)
  check.require(sum(alpha.subarray(0, topics)) >= SMALLEST_PRIOR, 'state.alpha')
  yield* check.values(state.logShares, 'state.logShares', topics + 1, -1e30, 1)
  return state
}
