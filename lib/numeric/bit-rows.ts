// Rows of bits, 32 to a word. The twin is native/numeric/bit-rows.h.

export function wordsFor(bits: number): number {
  return Math.ceil(bits / 32)
}

/** `first` is the row's first word. */
export function hasBit(words: Uint32Array, first: number, bit: number): boolean {
  return ((words[first + (bit >>> 5)] >>> (bit & 31)) & 1) === 1
}

export function setBit(words: Uint32Array, first: number, bit: number): void {
  words[first + (bit >>> 5)] |= 1 << (bit & 31)
}

export function flipBit(words: Uint32Array, first: number, bit: number): void {
  words[first + (bit >>> 5)] ^= 1 << (bit & 31)
}

/** Visits the set bits of a row of `width` words, in order. */
export function forEachBit(
  words: Uint32Array,
  first: number,
  width: number,
  visit: (bit: number) => void,
): void {
  for (let at = 0; at < width; at++) {
    for (let rest = words[first + at] | 0; rest !== 0; rest &= rest - 1) {
      visit(32 * at + 31 - Math.clz32(rest & -rest))
    }
  }
}
