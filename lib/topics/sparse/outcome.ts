// The last state as topics. Each is averaged over the draws since it was last empty.

import { allocate, allocateShared } from '../../data/memory.js'
import { inSlices, type Steps } from '../../data/steps.js'
import { counted, type Warning } from '../../errors.js'
import { type Assignments, assignmentType } from '../../kernels/topic-arrays.js'
import { forEachBit, setBit, wordsFor } from '../../numeric/bit-rows.js'
import { indicesOfLargest } from '../../numeric/vectors.js'
import type { Context, Task } from '../../run/task.js'
import { withPriorFolded } from '../folding.js'
import type { Priors } from '../lda/priors.js'
import { clampPrior } from '../polya/estimators.js'
import type { Topics } from '../record.js'
import { type Masks, margins } from './masks.js'
import { slotCountOf } from './settings.js'
import type { SparseProblem, SparseState } from './state.js'

export interface SparseOutcome extends Pick<SparseState, 'trace'> {
  topics: Topics
  priors: Priors
  assignments: Assignments
  warnings: Warning[]
  /** Documents × topics, and topics × words, in bits. */
  documentMasks?: Uint32Array
  wordMasks?: Uint32Array
}

/** The masks with their rows in this order, and each slot moved to its new place or dropped. */
function* rearranged(
  old: Masks,
  rows: ArrayLike<number>,
  slotCount: number,
  placeOf: (slot: number) => number,
): Steps<Uint32Array> {
  const [oldWidth, width] = [wordsFor(old.slotCount), wordsFor(slotCount)]
  const masks = allocateShared(Uint32Array, rows.length * width)
  const moveRows = (from: number, to: number) => {
    for (let at = from; at < to; at++) {
      forEachBit(old.masks, rows[at] * oldWidth, oldWidth, (slot) => {
        if (placeOf(slot) < slotCount) setBit(masks, at * width, placeOf(slot))
      })
    }
  }
  yield* inSlices(rows.length, moveRows, Math.ceil(4096 / oldWidth))
  return masks
}

function* meanTopics(
  context: Context,
  state: SparseState,
  order: number[],
  totals: Float64Array,
  wordMasks?: Masks,
) {
  const wordCount = state.sums.length / state.ages.length
  const popularity = wordMasks && (yield* margins(wordMasks)).popularity
  const weigh = (_: number, word: number, topic: number) => {
    const [summed, age] = [state.sums[order[topic] * wordCount + word], state.ages[order[topic]]]
    // One more draw from the prior keeps a word that was never on from being impossible.
    const chance = popularity ? popularity[word] / order.length / age : 1
    return summed / age + chance * state.beta
  }
  const blank = { counts: allocate(Float32Array, wordCount * order.length), totals }
  return yield* withPriorFolded(context, blank, weigh)
}

export const sparseOutcomeTask: Task<
  { problem: SparseProblem; state: SparseState },
  SparseOutcome
> = {
  name: 'sparse-topics/outcome',
  *run({ problem: { documents, wordCounts, settings }, state }, context) {
    const { topicBuffet, wordBuffet, trace } = state
    const slotCount = slotCountOf(settings)
    const sizes = new Float64Array(slotCount)
    yield* inSlices(state.assignments.length, (from, to) => {
      for (let token = from; token < to; token++) sizes[state.assignments[token]]++
    })
    const order = indicesOfLargest(sizes, slotCount).filter(
      (slot) => !topicBuffet || sizes[slot] > 0,
    )
    const topicOf = new Uint32Array(slotCount).fill(slotCount)
    for (const [topic, slot] of order.entries()) topicOf[slot] = topic
    const assignments = allocateShared<Assignments>(
      assignmentType(order.length),
      state.assignments.length,
    )
    yield* inSlices(assignments.length, (from, to) => {
      for (let token = from; token < to; token++)
        assignments[token] = topicOf[state.assignments[token]]
    })

    const wordShape = { rowCount: order.length, slotCount: wordCounts.length }
    const wordMasks =
      wordBuffet &&
      (yield* rearranged(
        { ...wordBuffet, rowCount: slotCount },
        order,
        wordCounts.length,
        (word) => word,
      ))
    const totals = Float64Array.from(order, (slot) => sizes[slot])
    const folded = yield* meanTopics(
      context,
      state,
      order,
      totals,
      wordMasks && { ...wordShape, masks: wordMasks },
    )
    const priors = { alpha: totals.map(() => clampPrior(state.alpha)), beta: state.beta }
    const message = `The sampler reached its limit of ${counted(slotCount, 'topic')}, which changes the model. Raise "maxTopics", or lower the discount.`
    const warnings = state.wasCapped ? [{ code: 'topic-limit', message }] : []
    const common = { priors, assignments, trace, warnings, ...(wordMasks && { wordMasks }) }
    if (!topicBuffet) return { ...common, topics: { ...folded, alpha: priors.alpha } }

    const rows = documents.starts.subarray(1).map((_, document) => document)
    const old = { masks: topicBuffet.masks, rowCount: rows.length, slotCount }
    const documentMasks = yield* rearranged(old, rows, order.length, (slot) => topicOf[slot])
    const { popularity, entries } = yield* margins({
      ...old,
      masks: documentMasks,
      slotCount: order.length,
    })
    const others = entries.filter((count) => count > 0).length
    const discount = settings.topicBuffet?.discount ?? 0
    const odds = Float64Array.from(
      popularity,
      (count) => (count - discount) / (others - count + topicBuffet.concentration + discount),
    )
    const alpha = odds.map((each) => clampPrior((state.alpha * each) / (1 + each)))
    return {
      ...common,
      documentMasks,
      topics: { ...folded, alpha, buffet: { odds, prior: state.alpha } },
    }
  },
}
