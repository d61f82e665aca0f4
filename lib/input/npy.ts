// NumPy's .npy format: a header that is a Python literal, and then one array.

import { describe } from '../errors.js'
import type { Input } from './input.js'

export const NPY_MAGIC = Buffer.from('\x93NUMPY', 'latin1')

export interface NpyArray {
  shape: number[]
  /** The vector along the last axis, at this position along the others. */
  vectorAt(position: number[]): Float64Array
}

function halfFloat(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024]
  if (exponent === 31) return fraction === 0 ? sign * Infinity : NaN
  return (sign * (exponent === 0 ? 2 * fraction : 1 + fraction) * (1 << exponent)) / 32768
}

type Reader = (view: DataView, at: number, isLittle: boolean) => number

const READERS: Record<string, Reader> = {
  f2: (view, at, isLittle) => halfFloat(view.getUint16(at, isLittle)),
  f4: (view, at, isLittle) => view.getFloat32(at, isLittle),
  f8: (view, at, isLittle) => view.getFloat64(at, isLittle),
  i1: (view, at) => view.getInt8(at),
  i2: (view, at, isLittle) => view.getInt16(at, isLittle),
  i4: (view, at, isLittle) => view.getInt32(at, isLittle),
  i8: (view, at, isLittle) => Number(view.getBigInt64(at, isLittle)),
  u1: (view, at) => view.getUint8(at),
  u2: (view, at, isLittle) => view.getUint16(at, isLittle),
  u4: (view, at, isLittle) => view.getUint32(at, isLittle),
  u8: (view, at, isLittle) => Number(view.getBigUint64(at, isLittle)),
}

const LONGEST_HEADER = 1 << 16

export function parseNpy(input: Input, bytes: Uint8Array): NpyArray {
  const refuse = (problem: string) => input.malformed(undefined, problem)
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  const version = bytes[6]
  if (bytes.length < 12) throw refuse('the .npy file is cut short')
  if (version < 1 || version > 3) throw refuse(`version ${version} of .npy is not known`)
  const [start, length] =
    version === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)]
  const header = Buffer.from(
    bytes.subarray(start, start + Math.min(length, LONGEST_HEADER)),
  ).toString('latin1')
  const field = (name: string, value: string) =>
    new RegExp(`['"]${name}['"] ?: ?${value}`).exec(header)?.[1]
  const sizes = field('shape', '\\(([\\dL, ]{0,200})\\)')
  const order = field('fortran_order', '(True|False)')
  if (sizes === undefined || order === undefined)
    throw refuse(`the .npy header ${describe(header)} is damaged`)
  const type = field('descr', `['"]([<>|]\\w{1,9})['"]`) ?? 'records'
  if (!Object.hasOwn(READERS, type.slice(1))) {
    throw refuse(`the array holds ${describe(type)}, not plain numbers. Save an array of floats`)
  }

  const shape = (sizes.match(/\d+/g) ?? []).map(Number)
  const strides = shape.map(() => 0)
  let size = Number(type[2])
  for (const axis of order === 'True' ? shape.keys() : [...shape.keys()].reverse()) {
    strides[axis] = size
    size *= shape[axis]
  }
  const first = start + length
  if (first + size !== bytes.length) {
    throw refuse(
      `an array of ${shape.join(' × ')} needs ${size} bytes, but the file has ${Math.max(0, bytes.length - first)}`,
    )
  }
  const read = READERS[type.slice(1)]
  const last = shape.length - 1
  return {
    shape,
    vectorAt(position) {
      const offset = position.reduce((total, index, axis) => total + index * strides[axis], first)
      return new Float64Array(shape[last]).map((_, at) =>
        read(view, offset + at * strides[last], type[0] !== '>'),
      )
    },
  }
}
