// A table of masks, with what its sampler needs to know of it.

import { allocate } from '../../data/memory.js'
import { inSlices, type Steps } from '../../data/steps.js'
import type { Assignments, Documents } from '../../kernels/topic-arrays.js'
import { forEachBit, setBit, wordsFor } from '../../numeric/bit-rows.js'

export interface Masks {
  masks: Uint32Array
  rowCount: number
  slotCount: number
}

const WORDS_PER_SLICE = 1 << 14

/** How many rows have each slot on, and how many slots each row has. */
export function* margins({
  masks,
  rowCount,
  slotCount,
}: Masks): Steps<{ popularity: Uint32Array; entries: Uint32Array }> {
  const width = wordsFor(slotCount)
  const popularity = new Uint32Array(slotCount)
  const entries = new Uint32Array(rowCount)
  const countRows = (from: number, to: number) => {
    for (let row = from; row < to; row++) {
      forEachBit(masks, row * width, width, (slot) => {
        popularity[slot]++
        entries[row]++
      })
    }
  }
  yield* inSlices(rowCount, countRows, Math.ceil(WORDS_PER_SLICE / width))
  return { popularity, entries }
}

/** A copy that has only these rows, and room for this many slots. */
export function* copyRows(old: Masks, rows: Uint32Array, slotCount = old.slotCount): Steps<Masks> {
  const [oldWidth, width] = [wordsFor(old.slotCount), wordsFor(slotCount)]
  const masks = allocate(Uint32Array, old.rowCount * width)
  const copyRange = (from: number, to: number) => {
    for (const row of rows.subarray(from, to)) {
      masks.set(old.masks.subarray(row * oldWidth, (row + 1) * oldWidth), row * width)
    }
  }
  yield* inSlices(rows.length, copyRange, Math.ceil(WORDS_PER_SLICE / width))
  return { masks, rowCount: old.rowCount, slotCount }
}

/** The topics in which each document has tokens. */
export function* heldTopics(
  { starts }: Documents,
  assignments: Assignments,
  slotCount: number,
): Steps<Uint32Array> {
  const width = wordsFor(slotCount)
  const held = allocate(Uint32Array, (starts.length - 1) * width)
  let document = 0
  yield* inSlices(assignments.length, (from, to) => {
    for (let token = from; token < to; token++) {
      while (starts[document + 1] <= token) document++
      setBit(held, document * width, assignments[token])
    }
  })
  return held
}

/** The words of which each topic has tokens. */
export function* heldWords(
  { tokens }: Documents,
  assignments: Assignments,
  { rowCount, slotCount }: Omit<Masks, 'masks'>,
): Steps<Uint32Array> {
  const width = wordsFor(slotCount)
  const held = allocate(Uint32Array, rowCount * width)
  yield* inSlices(tokens.length, (from, to) => {
    for (let token = from; token < to; token++)
      setBit(held, assignments[token] * width, tokens[token])
  })
  return held
}

/** The indices at which a test holds. */
export function indicesWhere(length: number, holds: (index: number) => boolean): Uint32Array {
  return new Uint32Array(length).map((_, index) => index).filter(holds)
}
