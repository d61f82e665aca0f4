import { CollapsarError } from '../errors.js'
import {
  type ArrayType,
  allocate,
  allocateReleasable,
  allocateShared,
  MOST_ITEMS,
  type NumberArray,
} from './memory.js'
import type { Steps } from './steps.js'

const FIRST_CHUNK = 256
const LARGEST_CHUNK = 1 << 20

/** A typed array of unknown final length. It grows by chunks, and needs little more than its size. */
export class GrowingArray<T extends NumberArray> {
  readonly #Type: ArrayType<T>
  readonly #contents: string
  readonly #full: T[] = []
  #chunk: T
  #used = 0
  #before = 0

  /** `contents` names the items, for the error when there are too many. */
  constructor(Type: ArrayType<T>, contents: string) {
    this.#Type = Type
    this.#contents = contents
    this.#chunk = allocate(Type, FIRST_CHUNK)
  }

  get length(): number {
    return this.#before + this.#used
  }

  push(value: number): void {
    if (this.#used === this.#chunk.length) this.#grow()
    this.#chunk[this.#used++] = value
  }

  append(values: T): void {
    for (let from = 0; from < values.length; ) {
      if (this.#used === this.#chunk.length) this.#grow()
      const count = Math.min(values.length - from, this.#chunk.length - this.#used)
      this.#chunk.set(values.subarray(from, from + count), this.#used)
      this.#used += count
      from += count
    }
  }

  /** Joins the chunks in shared memory and lets go of them. */
  *finish(): Steps<T> {
    const whole = allocateShared(this.#Type, this.length)
    whole.set(this.#chunk.subarray(0, this.#used), this.#before)
    for (let end = this.#before; end > 0; ) {
      const chunk = this.#full.pop() as T
      end -= chunk.length
      whole.set(chunk, end)
      if (chunk.buffer instanceof ArrayBuffer && chunk.buffer.resizable) chunk.buffer.resize(0)
      yield
    }
    return whole
  }

  #grow(): void {
    if (this.length === MOST_ITEMS) {
      const message = `The input has more than ${MOST_ITEMS} ${this.#contents}. Split it.`
      throw new CollapsarError('too-large', message)
    }
    const isLargest = this.#chunk.length === LARGEST_CHUNK
    this.#full.push(isLargest ? this.#releasableCopy() : this.#chunk)
    this.#before += this.#used
    this.#used = 0
    const size = Math.min(this.#before, LARGEST_CHUNK, MOST_ITEMS - this.#before)
    if (!isLargest || size < LARGEST_CHUNK) this.#chunk = allocate(this.#Type, size)
  }

  #releasableCopy(): T {
    const copy = allocateReleasable(this.#Type, this.#chunk.length)
    copy.set(this.#chunk)
    return copy
  }
}
