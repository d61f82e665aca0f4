// What the token samplers keep between documents. o-LDA and incremental Gibbs have one particle.

import * as v from 'valibot'
import { allocateShared } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { sum } from '../../numeric/vectors.js'
import { wholeNumber } from '../../options.js'
import { float64s, type Inspection, uint32s } from '../../store/inspection.js'
import { emptyRows, lineageSchema, ParticleRows, rowsSchema } from './particle-rows.js'
import type { TokenSettings } from './settings.js'

// Doubles count exactly far past 2^32.
const MOST = Number.MAX_SAFE_INTEGER

const stateSchema = v.object({
  documentCount: wholeNumber(0, MOST),
  tokenCount: wholeNumber(0, MOST),
  moveCount: wholeNumber(0, MOST),
  wordCount: wholeNumber(0),
  logEvidence: v.number(),
  weights: float64s,
  /** Particles × topics. */
  totals: float64s,
  lineage: lineageSchema,
  words: rowsSchema,
  /** The counts of the documents that have a retained token. */
  documents: rowsSchema,
  /** The topics of the retained tokens. Every particle retains the same ones. */
  slots: rowsSchema,
  /** For each slot, its token's word, and its document's row. */
  slotWords: uint32s,
  slotDocuments: uint32s,
  /** For each row of `documents`, how many slots refer to it, plus one while it is being read. */
  references: uint32s,
})

export type FilterState = v.InferOutput<typeof stateSchema>

export function reservoirSize({ reservoir = 0 }: TokenSettings): number {
  return reservoir === 'all' ? Infinity : reservoir
}

export function tablesOf({ topics, particles = 1 }: TokenSettings, state: FilterState) {
  return {
    words: new ParticleRows(state.words, state.lineage, particles, topics),
    documents: new ParticleRows(state.documents, state.lineage, particles, topics),
    slots: new ParticleRows(state.slots, state.lineage, particles, 1),
  }
}

export function firstFilterState({ topics, particles = 1 }: TokenSettings): FilterState {
  return {
    documentCount: 0,
    tokenCount: 0,
    moveCount: 0,
    wordCount: 0,
    logEvidence: 0,
    weights: allocateShared(Float64Array, particles).fill(1 / particles),
    totals: allocateShared(Float64Array, particles * topics),
    lineage: { epoch: 0, ancestors: [] },
    words: emptyRows(),
    documents: emptyRows(),
    slots: emptyRows(),
    slotWords: allocateShared(Uint32Array, 0),
    slotDocuments: allocateShared(Uint32Array, 0),
    references: allocateShared(Uint32Array, 0),
  }
}

export function* readFilterState(
  saved: unknown,
  settings: TokenSettings,
  wordCount: number,
  check: Inspection,
): Steps<FilterState> {
  const { topics, particles = 1 } = settings
  const state = check.parse(stateSchema, saved)
  const retained = Math.min(state.tokenCount, reservoirSize(settings))
  const rowCount = state.references.length
  check.require(state.wordCount <= wordCount, 'state.wordCount')
  yield* check.values(state.weights, 'state.weights', particles, 0, 1)
  check.require(sum(state.weights) > 0.5, 'state.weights')
  yield* check.values(state.totals, 'state.totals', particles * topics, 0, MOST)
  for (const line of state.lineage.ancestors) {
    yield* check.values(line, 'state.lineage', particles, 0, particles - 1)
  }
  const { words, documents, slots } = tablesOf(settings, state)
  yield* words.check(check, 'state.words', state.wordCount, MOST)
  yield* documents.check(check, 'state.documents', rowCount, MOST)
  yield* slots.check(check, 'state.slots', retained, topics - 1)
  const [slotWords, slotDocuments] = [state.slotWords, state.slotDocuments].map((values) =>
    values.subarray(0, retained),
  )
  yield* check.values(slotWords, 'state.slotWords', retained, 0, state.wordCount - 1)
  yield* check.values(slotDocuments, 'state.slotDocuments', retained, 0, rowCount - 1)
  return state
}
