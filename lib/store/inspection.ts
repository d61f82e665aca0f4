// Checks on a file's content. A checksum shows only that the file is as its writer left it.

import * as v from 'valibot'
import type { NumberArray } from '../data/memory.js'
import { inSlices, type Steps } from '../data/steps.js'
import type { Strings } from '../data/strings.js'
import { damaged } from './format.js'

function arrayOf<T extends NumberArray>(Type: new (length: number) => T) {
  return v.custom<T>((value) => value instanceof Type)
}

export const uint8s = arrayOf<Uint8Array>(Uint8Array)
export const uint16s = arrayOf<Uint16Array>(Uint16Array)
export const uint32s = arrayOf<Uint32Array>(Uint32Array)
export const int32s = arrayOf<Int32Array>(Int32Array)
export const float32s = arrayOf<Float32Array>(Float32Array)
export const float64s = arrayOf<Float64Array>(Float64Array)
export const stringsSchema = v.object({ starts: uint32s, bytes: uint8s })
export const warningsSchema = v.array(v.object({ code: v.string(), message: v.string() }))

export class Inspection {
  readonly #name: string

  /** `name` is the file's, for messages. */
  constructor(name: string) {
    this.#name = name
  }

  parse<Schema extends v.GenericSchema>(schema: Schema, content: unknown): v.InferOutput<Schema> {
    const result = v.safeParse(schema, content, { abortEarly: true })
    if (result.success) return result.output
    throw this.#invalid(v.getDotPath(result.issues[0]) ?? 'content')
  }

  require(condition: boolean, field: string): void {
    if (!condition) throw this.#invalid(field)
  }

  /** An array of this length, with every value from `least` to `most`. */
  *values(array: NumberArray, field: string, length: number, least: number, most: number): Steps {
    this.require(array.length === length, field)
    yield* inSlices(length, (from, to) => {
      for (let at = from; at < to; at++) {
        if (!(array[at] >= least && array[at] <= most)) throw this.#invalid(field)
      }
    })
  }

  /** Offsets that cut `total` things into `count` runs. */
  *starts(starts: Uint32Array, field: string, count: number, total: number): Steps {
    this.require(starts.length === count + 1 && starts[0] === 0 && starts[count] === total, field)
    yield* inSlices(count, (from, to) => {
      for (let at = from; at < to; at++) if (starts[at] > starts[at + 1]) throw this.#invalid(field)
    })
  }

  strings(strings: Strings, field: string, count: number): Steps {
    return this.starts(strings.starts, field, count, strings.bytes.length)
  }

  #invalid(field: string) {
    return damaged(this.#name, `its field "${field}" is missing or invalid`)
  }
}
