// The state of a sparse model's sampler between sweeps. A topic keeps its slot for as long as it lives.

import * as v from 'valibot'
import { allocateShared } from '../../data/memory.js'
import { inSlices, type Steps } from '../../data/steps.js'
import { type Assignments, assignmentType } from '../../kernels/topic-arrays.js'
import { wordsFor } from '../../numeric/bit-rows.js'
import { numberIn, wholeNumber } from '../../options.js'
import { float32s, type Inspection, uint8s, uint16s, uint32s } from '../../store/inspection.js'
import type { Counted } from '../evaluation/split.js'
import { traceSchema } from '../lda/trace.js'
import type { Rates } from './buffet.js'
import { heldTopics, heldWords } from './masks.js'
import {
  type BuffetSettings,
  LEARNED_RANGE,
  type SparseTopicsSettings,
  slotCountOf,
} from './settings.js'

export interface SparseProblem extends Counted {
  start: Assignments
  settings: SparseTopicsSettings
  rates: Record<'topics' | 'words', Rates>
}

/** Weak, and at the scale of real corpora. */
export const USUAL_RATES: SparseProblem['rates'] = {
  topics: { weight: 1, mass: 0.1, concentration: 0.1 },
  words: { weight: 1, mass: 0.001, concentration: 0.1 },
}

const weightRule = numberIn(LEARNED_RANGE.least / 2, 2 * LEARNED_RANGE.most)
export const buffetSchema = v.object({
  mass: numberIn(0, 1e12),
  concentration: numberIn(-1, 2 * LEARNED_RANGE.most),
})

export const sparseTraceSchema = v.array(
  v.object({
    ...traceSchema.item.entries,
    topicCount: wholeNumber(0),
    emptyTopics: wholeNumber(0),
  }),
)

const sideSchema = v.object({ ...buffetSchema.entries, masks: uint32s })

const stateSchema = v.object({
  sweep: wholeNumber(0),
  assignments: v.union([uint8s, uint16s]),
  alpha: weightRule,
  beta: weightRule,
  /** Documents × slots of topics. */
  topicBuffet: v.optional(sideSchema),
  /** Slots of topics × slots of words. In LIDA, words that no document has follow the vocabulary. */
  wordBuffet: v.optional(v.object({ ...sideSchema.entries, slotCount: wholeNumber(1) })),
  /** Slots × words: counts plus their prior, summed over the draws since the topic was last empty. */
  sums: float32s,
  /** How many draws those are. */
  ages: uint32s,
  wasCapped: v.boolean(),
  trace: sparseTraceSchema,
})

export type SparseState = v.InferOutput<typeof stateSchema>

const orElse = (value: number | 'learn', start: number) => (value === 'learn' ? start : value)

function firstBuffet({ mass, concentration }: BuffetSettings) {
  return { mass: orElse(mass, 10), concentration: orElse(concentration, 1) }
}

/** Each mask starts with just the entries that hold tokens. */
export function* firstState({
  documents,
  wordCounts,
  start,
  settings,
}: SparseProblem): Steps<SparseState> {
  const { topicBuffet, wordBuffet } = settings
  const slots = slotCountOf(settings)
  const assignments = allocateShared<Assignments>(assignmentType(slots), start.length)
  assignments.set(start)
  const slotCount = wordCounts.length
  return {
    sweep: 0,
    assignments,
    alpha: orElse(settings.alpha, 0.1),
    beta: orElse(settings.beta, 0.1),
    topicBuffet: topicBuffet && {
      ...firstBuffet(topicBuffet),
      masks: yield* heldTopics(documents, assignments, slots),
    },
    wordBuffet: wordBuffet && {
      ...firstBuffet(wordBuffet),
      masks: yield* heldWords(documents, assignments, { rowCount: slots, slotCount }),
      slotCount,
    },
    sums: allocateShared(Float32Array, slots * wordCounts.length),
    ages: new Uint32Array(slots),
    wasCapped: false,
    trace: [],
  }
}

function* checkMasks(inspection: Inspection, masks: Uint32Array, held: Uint32Array): Steps {
  inspection.require(masks.length === held.length, 'masks')
  yield* inSlices(held.length, (from, to) => {
    for (let at = from; at < to; at++) inspection.require((held[at] & ~masks[at]) === 0, 'masks')
  })
}

export function* readState(
  saved: unknown,
  { documents, wordCounts, settings }: SparseProblem,
  inspection: Inspection,
): Steps<SparseState> {
  const state = inspection.parse(stateSchema, saved)
  const { assignments, topicBuffet, wordBuffet } = state
  const slots = slotCountOf(settings)
  inspection.require(state.sweep <= settings.warmup + settings.draws, 'sweep')
  inspection.require(assignments instanceof assignmentType(slots), 'assignments')
  for (const side of ['topicBuffet', 'wordBuffet'] as const) {
    const [own, given] = [state[side], settings[side]]
    inspection.require(own && given ? own.concentration + given.discount > 0 : !own && !given, side)
  }
  yield* inspection.values(assignments, 'assignments', documents.tokens.length, 0, slots - 1)
  yield* inspection.values(state.sums, 'sums', slots * wordCounts.length, 0, 1e30)
  yield* inspection.values(state.ages, 'ages', slots, 0, settings.draws)
  if (topicBuffet)
    yield* checkMasks(
      inspection,
      topicBuffet.masks,
      yield* heldTopics(documents, assignments, slots),
    )
  if (wordBuffet) {
    const { masks, slotCount } = wordBuffet
    inspection.require(
      slotCount >= wordCounts.length && masks.length === slots * wordsFor(slotCount),
      'slotCount',
    )
    yield* checkMasks(
      inspection,
      masks,
      yield* heldWords(documents, assignments, { rowCount: slots, slotCount }),
    )
  }
  return state
}
