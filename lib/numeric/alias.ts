// Walker's alias method, built as by Vose (1991). The twin is native/numeric/alias.h.
//
// A table has two words for each outcome: a cutoff out of 2^32, and the outcome to take instead
// when the coin is not below it.

import { sum } from './vectors.js'

export class AliasBuilder {
  readonly masses: Float64Array
  readonly #light: Uint32Array
  readonly #heavy: Uint32Array

  constructor(count: number) {
    this.masses = new Float64Array(count)
    this.#light = new Uint32Array(count)
    this.#heavy = new Uint32Array(count)
  }

  /** Makes a table at `first` from `masses`, which it uses up, and gives their total. */
  build(table: Uint32Array, first: number): number {
    const { masses } = this
    const total = sum(masses)
    const scale = masses.length / total
    let lights = 0
    let heavies = 0
    for (let outcome = 0; outcome < masses.length; outcome++) {
      masses[outcome] *= scale
      // Rounding can empty one list first. Whatever is left over is then its own alias.
      table[first + 2 * outcome + 1] = outcome
      if (masses[outcome] < 1) this.#light[lights++] = outcome
      else this.#heavy[heavies++] = outcome
    }
    while (lights > 0 && heavies > 0) {
      const donor = this.#heavy[--heavies]
      while (lights > 0 && masses[donor] >= 1) {
        const taker = this.#light[--lights]
        table[first + 2 * taker] = masses[taker] * 4294967296
        table[first + 2 * taker + 1] = donor
        masses[donor] -= 1 - masses[taker]
      }
      if (masses[donor] < 1) this.#light[lights++] = donor
    }
    return total
  }
}

/** `slot` is a uniform outcome, and `coin` is 32 more random bits. */
export function readAlias(table: Uint32Array, first: number, slot: number, coin: number): number {
  return coin >>> 0 < table[first + 2 * slot] ? slot : table[first + 2 * slot + 1]
}
