// Allocation that fails with a clear error, in memory that threads can share where possible.

import { totalmem } from 'node:os'
import { CollapsarError } from '../errors.js'
import type { Kernels } from '../kernels/contract.js'

export type NumberArray =
  Uint8Array | Uint16Array | Uint32Array | Int32Array | Float32Array | Float64Array

export interface ArrayType<T extends NumberArray = NumberArray> {
  new (buffer: ArrayBufferLike, byteOffset?: number, length?: number): T
  readonly BYTES_PER_ELEMENT: number
}

/** The most items in one array, and so the most tokens in a corpus. */
export const MOST_ITEMS = 2 ** 31 - 1

export const canShareMemory = typeof SharedArrayBuffer === 'function'

// Electron aborts on a larger allocation, with nothing to catch.
const LARGEST_BUFFER = process.versions.electron ? 2 ** 31 - 2 ** 22 : Infinity

export function formatBytes(bytes: number): string {
  return bytes < 1e9 ? `${Math.ceil(bytes / 1e6)} MB` : `${(bytes / 1e9).toFixed(1)} GB`
}

/** Refuses work that cannot fit in this machine or container. */
export function requireMemory(bytes: number, what: string, advice: string): void {
  const limit = Math.min(totalmem(), process.constrainedMemory?.() || Infinity)
  if (bytes <= limit) return
  const sizes = `needs about ${formatBytes(bytes)} of memory, but there is ${formatBytes(limit)}`
  throw new CollapsarError('too-large', `${what} ${sizes}. ${advice}`)
}

function allocateIn<T extends NumberArray>(
  Memory: new (bytes: number) => ArrayBufferLike,
  Type: ArrayType<T>,
  length: number,
): T {
  const bytes = length * Type.BYTES_PER_ELEMENT
  try {
    if (bytes > LARGEST_BUFFER) throw new RangeError('Electron allows 2 GB in one array')
    return new Type(new Memory(bytes))
  } catch (cause) {
    const message = `Cannot allocate an array of ${formatBytes(bytes)}. Use less data or a smaller model.`
    throw new CollapsarError('too-large', message, { cause })
  }
}

/** For an array that stays on one thread. The collector frees these sooner than shared ones. */
export function allocate<T extends NumberArray>(Type: ArrayType<T>, length: number): T {
  return allocateIn(ArrayBuffer, Type, length)
}

/** For an array that crosses threads, which then copies nothing. */
export function allocateShared<T extends NumberArray>(Type: ArrayType<T>, length: number): T {
  return allocateIn(canShareMemory ? SharedArrayBuffer : ArrayBuffer, Type, length)
}

class ResizableBuffer extends ArrayBuffer {
  constructor(bytes: number) {
    super(bytes, { maxByteLength: bytes })
  }
}

/** For an array that is slower to use, but whose memory `buffer.resize(0)` gives back at once. */
export function allocateReleasable<T extends NumberArray>(Type: ArrayType<T>, length: number): T {
  return allocateIn(ResizableBuffer, Type, length)
}

/** For a table whose rows a kernel reads at random: each row of lanes is one cache line. */
export function allocateTable<T extends NumberArray>(
  kernels: Kernels,
  Type: ArrayType<T>,
  length: number,
): T {
  const { buffer } = allocate(Type, length + 64 / Type.BYTES_PER_ELEMENT)
  const head = new Uint8Array(buffer, 0, Math.min(buffer.byteLength, 2 ** 32 - 1))
  return new Type(buffer, kernels.prepareTable(head), length)
}

export function bytesOf(array: NumberArray, from = 0, to = array.byteLength): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset + from, to - from)
}
