// Keyed random streams. The twin is native/numeric/random.h.
//
// Threefry-4x32-20 (Salmon et al. 2011) hashes a key and an item into the state of a xoshiro128++
// generator (Blackman and Vigna 2021). So any item's stream can be opened directly, by any thread,
// and both algorithms need only 32-bit additions and rotations, which JavaScript does exactly.

import { LANES } from './lanes.js'

const TWO_TO_32 = 4294967296
const FLOAT_STEP = 1 / 8388608

/** The seed's two halves, the chain, the purpose, the sweep, and the number of item 0. */
export type StreamKey = Uint32Array

/** A model numbers its own purposes, one for each use of randomness in a sweep. */
export function streamKey(seed: number, chain: number, sweep: number, purpose: number): StreamKey {
  return Uint32Array.of(seed % TWO_TO_32, Math.floor(seed / TWO_TO_32), chain, purpose, sweep, 0)
}

/** The key for a part of the items, whose item 0 is `firstItem` of the whole. */
export function keyFrom(key: StreamKey, firstItem: number): StreamKey {
  return Uint32Array.of(...key.subarray(0, 5), firstItem)
}

function rotateLeft(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits))
}

const ROTATIONS = Uint8Array.of(10, 26, 11, 21, 13, 27, 23, 5, 6, 20, 17, 11, 25, 10, 18, 20)
const schedule = new Int32Array(5)

/** Encrypts the four words of `block` in place, under the first four words of `key`. */
export function threefry(key: Uint32Array, block: Int32Array): void {
  schedule[4] = 0x1bd11bda
  for (let i = 0; i < 4; i++) {
    schedule[i] = key[i]
    schedule[4] ^= key[i]
  }
  let a = (block[0] + schedule[0]) | 0
  let b = (block[1] + schedule[1]) | 0
  let c = (block[2] + schedule[2]) | 0
  let d = (block[3] + schedule[3]) | 0
  for (let group = 1; group <= 5; group++) {
    const first = group % 2 === 1 ? 0 : 8
    for (let at = first; at < first + 8; at += 4) {
      a = (a + b) | 0
      b = rotateLeft(b, ROTATIONS[at]) ^ a
      c = (c + d) | 0
      d = rotateLeft(d, ROTATIONS[at + 1]) ^ c
      a = (a + d) | 0
      d = rotateLeft(d, ROTATIONS[at + 2]) ^ a
      c = (c + b) | 0
      b = rotateLeft(b, ROTATIONS[at + 3]) ^ c
    }
    a = (a + schedule[group % 5]) | 0
    b = (b + schedule[(group + 1) % 5]) | 0
    c = (c + schedule[(group + 2) % 5]) | 0
    d = (d + schedule[(group + 3) % 5] + group) | 0
  }
  block[0] = a
  block[1] = b
  block[2] = c
  block[3] = d
}

export class Stream {
  readonly #state = new Int32Array(4)

  constructor(key: StreamKey, item = 0, lane = 0) {
    this.open(key, item, lane)
  }

  /** Moves to the start of another item's stream, which spares hot loops an allocation. */
  open(key: StreamKey, item: number, lane = 0): void {
    const state = this.#state
    state[0] = key[4]
    state[1] = item + (key[5] ?? 0)
    state[2] = lane
    state[3] = 0
    threefry(key, state)
  }

  /** 32 random bits, as a signed integer. */
  next(): number {
    const state = this.#state
    const result = (rotateLeft((state[0] + state[3]) | 0, 7) + state[0]) | 0
    const shifted = state[1] << 9
    state[2] ^= state[0]
    state[3] ^= state[1]
    state[1] ^= state[2]
    state[0] ^= state[3]
    state[2] ^= shifted
    state[3] = rotateLeft(state[3], 11)
    return result
  }

  /** 52 random bits, strictly between 0 and 1. */
  uniform(): number {
    const high = this.next() >>> 6
    const low = this.next() >>> 6
    return (high * 67108864 + low + 0.5) / 4503599627370496
  }

  /** 23 random bits, strictly between 0 and 1. */
  uniformFloat(): number {
    return ((this.next() >>> 9) + 0.5) * FLOAT_STEP
  }

  /** Uniform on 0 to count - 1, within count / 2^32. */
  below(count: number): number {
    // floor(word * count / 2^32), in halves because the product can pass 2^53.
    const word = this.next()
    const carry = Math.floor(((word & 0xffff) * count) / 65536)
    return Math.floor(((word >>> 16) * count + carry) / 65536)
  }
}

/** Sixteen streams, lanes 1 to 16 of one item, that advance together. */
export class LaneStreams {
  readonly #streams: Stream[]

  constructor(key: StreamKey, item: number) {
    this.#streams = Array.from({ length: LANES }, (_, lane) => new Stream(key, item, lane + 1))
  }

  /** Writes one uniform from each lane, starting at `at`. */
  uniform(out: Float32Array, at = 0): void {
    for (let lane = 0; lane < LANES; lane++) out[at + lane] = this.#streams[lane].uniformFloat()
  }
}
