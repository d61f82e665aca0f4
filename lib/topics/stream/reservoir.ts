// The tokens that are retained for redrawing (May, Clemmer and Van Durme 2014), and the rows of
// counts that their documents need.

import { allocate } from '../../data/memory.js'
import { NONE } from '../../kernels/filter-tokens.js'
import { Stream, type StreamKey } from '../../numeric/random.js'
import type { FilterState } from './filter-state.js'
import { type Arrivals, withRoom } from './learner.js'
import type { ParticleRows } from './particle-rows.js'

/** Opens the stream of an item whose number may pass 2^32. */
export function openAt(stream: Stream, key: StreamKey, item: number): Stream {
  stream.open(key, item % 0x100000000, Math.floor(item / 0x100000000))
  return stream
}

export class Reservoir {
  readonly #state: FilterState
  readonly #size: number
  readonly #documents: ParticleRows
  readonly #slots: ParticleRows
  readonly #freeRows: number[] = []
  readonly #dropped: number[] = []

  constructor(
    state: FilterState,
    size: number,
    tables: Record<'documents' | 'slots', ParticleRows>,
  ) {
    this.#state = state
    this.#size = size
    this.#documents = tables.documents
    this.#slots = tables.slots
    this.#freeFrom(0)
  }

  /** The slot that each token will take, if any. Token i ends up retained with the chance size / i. */
  chooseSlots({ starts, tokens }: Arrivals, key: StreamKey): Uint32Array {
    const state = this.#state
    const slots = allocate(Uint32Array, tokens.length).fill(NONE)
    const stream = new Stream(key)
    for (let document = 0; document + 1 < starts.length && this.#size > 0; document++) {
      openAt(stream, key, state.documentCount + document)
      for (let token = starts[document]; token < starts[document + 1]; token++) {
        const before = state.tokenCount + token
        const slot = before < this.#size ? before : Math.floor(stream.uniform() * (before + 1))
        if (slot < this.#size) slots[token] = slot
      }
    }
    const needed = Math.min(this.#size, state.tokenCount + tokens.length)
    this.#slots.reserve(needed)
    state.slotWords = withRoom(state.slotWords, needed)
    state.slotDocuments = withRoom(state.slotDocuments, needed)
    return slots
  }

  /** A row of zeros for a new document. */
  openDocument(): number {
    const state = this.#state
    if (this.#freeRows.length === 0) {
      const count = state.references.length
      state.references = withRoom(state.references, count + 1)
      this.#documents.reserve(state.references.length)
      this.#freeFrom(count)
    }
    const row = this.#freeRows.pop() as number
    state.references[row] = 1
    return row
  }

  /** Counts a token, and retains it if it has a slot. */
  take(word: number, row: number, slot: number, endsDocument: boolean): void {
    const state = this.#state
    if (slot !== NONE) {
      state.references[row]++
      if (state.tokenCount >= this.#size) this.#drop(state.slotDocuments[slot])
      state.slotWords[slot] = word
      state.slotDocuments[slot] = row
    }
    state.tokenCount++
    if (!endsDocument) return
    state.documentCount++
    this.#drop(row)
  }

  /** A slot at random. The choice never looks at a topic, which would bias the draws. */
  pickSlot(stream: Stream): number {
    return stream.below(Math.min(this.#size, this.#state.tokenCount))
  }

  /** Frees the rows that nothing refers to. No move that is still to run may use them. */
  tidy(): void {
    for (let row = this.#dropped.pop(); row !== undefined; row = this.#dropped.pop()) {
      this.#documents.clear(row)
      this.#freeRows.push(row)
    }
  }

  #drop(row: number): void {
    if (--this.#state.references[row] === 0) this.#dropped.push(row)
  }

  #freeFrom(first: number): void {
    const { references } = this.#state
    for (let row = references.length - 1; row >= first; row--) {
      if (references[row] === 0) this.#freeRows.push(row)
    }
  }
}
