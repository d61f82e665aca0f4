// Users' sequences as one text of codes: 0 before the first and after each, and symbols from 1.

import { GrowingArray } from '../data/growing-array.js'
import { inSlices, type Steps } from '../data/steps.js'
import { CollapsarError, describe } from '../errors.js'
import { isRecord } from '../options.js'

export type SequenceSymbol = string | number

/** A list of symbols, a string of characters, or bytes. */
export type Sequence = readonly SequenceSymbol[] | string | Uint8Array

export interface NamedSequence {
  /** What lists and reports call it. Default: its index. */
  id?: string | number
  symbols: Sequence
}

/** Any number of sequences. A bare string or array of bytes is one sequence. */
export type Sequences = Iterable<Sequence | NamedSequence> | string | Uint8Array

export interface StoredAlphabet {
  symbols: SequenceSymbol[]
  /** Then `symbols` has all 256, and no other can come. */
  isBytes: boolean
}

export interface EncodedSequences {
  text: Uint32Array
  /** Absent if no sequence has one. */
  ids?: (string | number | null)[]
}

export const END = 0

export function isSymbol(value: unknown): value is SequenceSymbol {
  return typeof value === 'string' || Number.isFinite(value)
}

/** The end, the symbols, and one code for every symbol that was never seen. */
export function codeCount({ symbols, isBytes }: StoredAlphabet): number {
  return symbols.length + (isBytes ? 1 : 2)
}

/** The position of the end before each sequence, and that of the last end. */
export function boundsOf(text: Uint32Array): number[] {
  const bounds: number[] = []
  for (let at = 0; at >= 0; at = text.indexOf(END, at + 1)) bounds.push(at)
  return bounds
}

/** A text of some of another's sequences, in this order. */
export function selectSequences(text: Uint32Array, bounds: number[], indices: number[]) {
  const lengthOf = (index: number) => bounds[index + 1] - bounds[index]
  const selected = new Uint32Array(indices.reduce((total, index) => total + lengthOf(index), 1))
  let at = 0
  for (const index of indices) {
    selected.set(text.subarray(bounds[index], bounds[index + 1]), at)
    at += lengthOf(index)
  }
  return selected
}

function invalid(caller: string, problem: string): CollapsarError {
  return new CollapsarError('invalid-sequence', `${caller}: ${problem}`)
}

export class Alphabet {
  readonly stored: StoredAlphabet
  readonly #codes = new Map<unknown, number>()
  #isLearning: boolean
  #hasWords = false

  /** With no argument, it learns the symbols of the first sequences that it encodes. */
  constructor(stored?: StoredAlphabet) {
    this.stored = stored ?? { symbols: [], isBytes: false }
    this.#isLearning = stored === undefined
    for (const [index, symbol] of this.stored.symbols.entries()) {
      this.#codes.set(symbol, index + 1)
      this.#hasWords ||= typeof symbol !== 'string' || !/^.$/su.test(symbol)
    }
  }

  /** The end is null, and a symbol that was never seen is undefined. */
  symbolOf(code: number): SequenceSymbol | null | undefined {
    return code === END ? null : this.stored.symbols[code - 1]
  }

  /** One sequence's codes, without an end. */
  encodeOne(caller: string, sequence: unknown): number[] {
    const symbols = this.#listOf(caller, 'the sequence', sequence)
    return Array.from(symbols, (symbol, at) => this.#codeOf(caller, 'the sequence', symbol, at))
  }

  *encode(caller: string, sequences: unknown): Steps<EncodedSequences> {
    const isOne = typeof sequences === 'string' || sequences instanceof Uint8Array
    if (!isOne && !(Symbol.iterator in Object(sequences))) {
      const message = `${caller} needs a list of sequences, but got ${describe(sequences)}.`
      throw new CollapsarError('invalid-argument', message)
    }
    const text = new GrowingArray<Uint32Array>(Uint32Array, 'symbols')
    const ids: (string | number | null)[] = []
    text.push(END)
    for (const item of isOne ? [sequences] : (sequences as Iterable<unknown>)) {
      const place = `the sequence at index ${ids.length}`
      const { id = null, symbols: given } =
        isRecord(item) && 'symbols' in item ? item : { symbols: item }
      if (id !== null && !isSymbol(id)) {
        throw invalid(
          caller,
          `the id of ${place} must be a string or a number, but is ${describe(id)}.`,
        )
      }
      if (this.#isLearning && ids.length === 0 && given instanceof Uint8Array) this.#takeBytes()
      const symbols = this.#listOf(caller, place, given)
      yield* inSlices(symbols.length, (from, to) => {
        for (let at = from; at < to; at++) text.push(this.#codeOf(caller, place, symbols[at], at))
      })
      text.push(END)
      ids.push(id)
    }
    if (ids.length === 0) throw invalid(caller, 'there are no sequences.')
    this.#isLearning = false
    return { text: yield* text.finish(), ids: ids.some((id) => id !== null) ? ids : undefined }
  }

  #takeBytes(): void {
    for (let byte = 0; byte < 256; byte++) this.#codes.set(byte, this.stored.symbols.push(byte))
    this.stored.isBytes = true
  }

  #listOf(caller: string, place: string, sequence: unknown): ArrayLike<unknown> {
    if (typeof sequence === 'string') {
      if (this.stored.isBytes) return Buffer.from(sequence)
      if (this.#hasWords && sequence !== '') {
        const advice = `Write it as a list, such as [${describe(sequence)}].`
        throw invalid(caller, `${place} is a string, but the symbols are not characters. ${advice}`)
      }
      return /[\ud800-\udfff]/.test(sequence) ? Array.from(sequence) : sequence
    }
    if (Array.isArray(sequence) || (ArrayBuffer.isView(sequence) && 'length' in sequence)) {
      return sequence as ArrayLike<unknown>
    }
    const expected = 'a list of symbols, a string or bytes'
    throw invalid(caller, `${place} must be ${expected}, but is ${describe(sequence)}.`)
  }

  #codeOf(caller: string, place: string, symbol: unknown, at: number): number {
    const code = this.#codes.get(symbol)
    if (code !== undefined) return code
    const { symbols, isBytes } = this.stored
    if (isBytes || !isSymbol(symbol)) {
      const expected = isBytes ? 'a byte, like the others' : 'a string or a finite number'
      throw invalid(
        caller,
        `${place} has ${describe(symbol)} at index ${at}. A symbol must be ${expected}.`,
      )
    }
    if (!this.#isLearning) return symbols.length + 1
    this.#codes.set(symbol, symbols.push(symbol))
    return symbols.length
  }
}
