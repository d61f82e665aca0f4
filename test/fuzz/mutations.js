// Small random changes to bytes, and to trees of JSON and typed arrays.

import { isTypedArray } from 'node:util/types'
import { seededUniform } from '../support/statistics.js'

export function chance(seed) {
  const uniform = seededUniform(seed)
  const below = (count) => Math.floor(uniform() * count)
  return { below, pick: (items) => items[below(items.length)] }
}

const NUMBERS = [
  0,
  1,
  2,
  3,
  -1,
  0.5,
  17,
  255,
  256,
  65535,
  65536,
  1e6,
  2 ** 31 - 1,
  2 ** 31,
  2 ** 32 - 1,
  2 ** 53,
  1e-300,
  1e300,
]
const PIECES = [
  ...['\n', '\r\n', '\r', ' ', '\t', ',', ';', '|', ':', '"', "'", '.', '-', '/', '(', ')', '\0'],
  ...['\ufeff', 'é', '٣', '1e999', 'NaN', '__proto__', 'constructor', 'sep=', 'T', 'Z', '+', 'pm'],
  ...NUMBERS.map(String),
]

export function mutateBytes(original, { below, pick }) {
  let bytes = Buffer.from(original)
  for (let edits = 1 + below(3); edits > 0; edits--) {
    const from = below(bytes.length + 1)
    const inserted = pick([
      () => Buffer.alloc(0),
      () => Buffer.of(below(256)),
      () => Buffer.from(pick(PIECES)),
      () => Buffer.from(String(below(40))),
      () => bytes.subarray(below(bytes.length)).subarray(0, below(30)),
    ])()
    const removed = pick([
      0,
      1,
      1,
      inserted.length,
      inserted.length,
      below(8),
      below(20) ? 2 : Infinity,
    ])
    bytes = Buffer.concat([bytes.subarray(0, from), inserted, bytes.subarray(from + removed)])
  }
  return bytes
}

const isBranch = (value) =>
  typeof value === 'object' && value !== null && !ArrayBuffer.isView(value)

function placesIn(tree) {
  return Object.keys(tree).flatMap((key) => {
    const below = isBranch(tree[key]) ? placesIn(tree[key]) : []
    // A long list, such as the stop words, would take nearly all the changes.
    return [[tree, key], ...(Array.isArray(tree[key]) ? below.slice(0, 12) : below)]
  })
}

function mutateArray(array, { below, pick }) {
  const value = pick([...NUMBERS, NaN, Infinity, -Infinity, below(array.length + 2)])
  const at = below(array.length)
  return pick([
    () => array.fill(value, at, at + 1),
    () => array.fill(value, at, at + 1),
    () => array.fill(array[at] + pick([-1, 1]), at, at + 1),
    () => array.fill(value),
    () => array.reverse(),
    () => array.slice(0, pick([0, at, array.length - 1])),
    () => array.constructor.from([...array, value]),
    () => pick([Uint8Array, Uint16Array, Uint32Array, Float32Array, Float64Array]).from(array),
  ])()
}

/** Changes one or two places of a tree, in place. */
export function mutateTree(tree, random, extraValues = []) {
  const { below, pick } = random
  const places = placesIn(tree)
  for (let edits = 1 + below(2); edits > 0; edits--) {
    const [owner, key] = pick(places)
    const old = owner[key]
    if (below(6) === 0) {
      const [otherOwner, otherKey] = pick(places)
      const other = isBranch(otherOwner[otherKey]) ? {} : otherOwner[otherKey]
      owner[key] = pick([
        undefined,
        null,
        true,
        '',
        'constructor',
        [],
        other,
        other,
        ...extraValues,
      ])
    } else if (isTypedArray(old)) owner[key] = mutateArray(old, random)
    else if (Array.isArray(old))
      owner[key] = pick([old.slice(1), [...old, old[0]], old.toReversed(), []])
    else if (typeof old === 'number')
      owner[key] = pick([old - 1, old + 1, 2 * old, pick(NUMBERS), pick(NUMBERS)])
    else owner[key] = typeof old === 'boolean' ? !old : pick(PIECES)
  }
}
