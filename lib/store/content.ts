// What a file can hold: JSON with typed arrays among its leaves.

import { createHash } from 'node:crypto'
import { type ArrayType, allocate, bytesOf, type NumberArray } from '../data/memory.js'
import { inSlices, type Steps } from '../data/steps.js'

export const ARRAY_TYPES = {
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
} satisfies Record<string, ArrayType>

export type ArrayTypeName = keyof typeof ARRAY_TYPES

export type Path = (string | number)[]

export const BYTES_PER_SLICE = 1 << 20

export function typeNameOf(array: NumberArray): ArrayTypeName {
  const names = Object.keys(ARRAY_TYPES) as ArrayTypeName[]
  return names.find((name) => array instanceof ARRAY_TYPES[name]) as ArrayTypeName
}

/** A copy of the tree with each typed array replaced by what `replace` returns. */
export function mapArrays(
  tree: unknown,
  replace: (array: NumberArray, path: Path) => unknown,
  path: Path = [],
): unknown {
  if (ArrayBuffer.isView(tree)) return replace(tree as NumberArray, path)
  if (typeof tree === 'number' && !Number.isFinite(tree)) {
    throw new TypeError(`JSON cannot hold ${tree} at ${path.join('.')}; use a Float64Array`)
  }
  if (typeof tree !== 'object' || tree === null) return tree
  if (Array.isArray(tree)) return tree.map((item, at) => mapArrays(item, replace, [...path, at]))
  return Object.fromEntries(
    Object.entries(tree).map(([key, item]) => [key, mapArrays(item, replace, [...path, key])]),
  )
}

/** Takes the arrays out of a tree, leaving nulls. */
export function separateArrays(tree: unknown) {
  const arrays: { path: Path; array: NumberArray }[] = []
  const json = mapArrays(tree, (array, path) => {
    arrays.push({ path, array })
    return null
  })
  return { json, arrays }
}

/** A deep copy whose arrays own unshared buffers, which can be moved to another thread. */
export function* copyContent(tree: unknown): Steps<unknown> {
  const pairs: [NumberArray, NumberArray][] = []
  const copy = mapArrays(tree, (array) => {
    const target = allocate<NumberArray>(ARRAY_TYPES[typeNameOf(array)], array.length)
    pairs.push([array, target])
    return target
  })
  for (const [array, target] of pairs) {
    const copyRange = (from: number, to: number) => target.set(array.subarray(from, to), from)
    yield* inSlices(array.length, copyRange, BYTES_PER_SLICE / 8)
  }
  return copy
}

export function* hashContent(tree: unknown): Steps<string> {
  const { json, arrays } = separateArrays(tree)
  const hash = createHash('sha256')
  hash.update(JSON.stringify([json, arrays.map(({ array }) => array.byteLength)]))
  for (const { array } of arrays) {
    const hashRange = (from: number, to: number) => hash.update(bytesOf(array, from, to))
    yield* inSlices(array.byteLength, hashRange, BYTES_PER_SLICE)
  }
  return hash.digest('hex')
}
