// Remembers a number for each run of text. A Map would need every run as a string of its own, and
// making those is most of the cost of reading a corpus.

import type { Piece } from './words.js'

const FIRST_SLOTS = 1 << 12

export class RunTable {
  readonly #valueFor: (run: string) => number
  // A random start keeps any fixed set of words from always colliding. No result depends on it.
  readonly #seed = (Math.random() * 2 ** 32) | 0
  /** Open addressing. A slot is 0, or where an entry starts in `#entries`. */
  #slots = new Uint32Array(FIRST_SLOTS)
  /** Each entry is its hash, its value, its length, and then its units. */
  #entries = new Int32Array(8 * FIRST_SLOTS)
  #used = 1
  #count = 0

  /** `valueFor` is asked once for each distinct run. */
  constructor(valueFor: (run: string) => number) {
    this.#valueFor = valueFor
  }

  get({ text, units }: Piece, from: number, to: number): number {
    let hash = this.#seed
    for (let at = from; at < to; at++) hash = Math.imul(hash ^ units[at], 0x01000193)
    hash ^= hash >>> 15
    const slots = this.#slots
    const entries = this.#entries
    const mask = slots.length - 1
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const entry = slots[slot]
      if (entry === 0) return this.#add(text.slice(from, to), hash, slot)
      if (entries[entry] !== hash || entries[entry + 2] !== to - from) continue
      const offset = entry + 3 - from
      let at = from
      while (at < to && entries[offset + at] === units[at]) at++
      if (at === to) return entries[entry + 1]
    }
  }

  #add(run: string, hash: number, slot: number): number {
    const value = this.#valueFor(run)
    const end = this.#used + 3 + run.length
    if (end > this.#entries.length) {
      const larger = new Int32Array(2 * end)
      larger.set(this.#entries)
      this.#entries = larger
    }
    this.#slots[slot] = this.#used
    this.#entries[this.#used++] = hash
    this.#entries[this.#used++] = value
    this.#entries[this.#used++] = run.length
    for (let at = 0; at < run.length; at++) this.#entries[this.#used++] = run.charCodeAt(at)
    if (2 * ++this.#count > this.#slots.length) this.#spread()
    return value
  }

  #spread(): void {
    const slots = new Uint32Array(4 * this.#slots.length)
    const mask = slots.length - 1
    for (const entry of this.#slots) {
      if (entry === 0) continue
      let slot = this.#entries[entry] & mask
      while (slots[slot] !== 0) slot = (slot + 1) & mask
      slots[slot] = entry
    }
    this.#slots = slots
  }
}
