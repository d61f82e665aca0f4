// Dense linear algebra in a fixed order of operations. The twin is native/numeric/dense.h.
//
// A matrix is stored by rows, `stride` apart. Of a symmetric one only the lower triangle is read.

import { log } from './elementary.js'

/** A column counts as a combination of others once they leave less than this share of it. */
export const SINGULAR = 1e-10

/** Adds in eight interleaved sums, as vector registers do. */
export function dot(a: Float64Array, aAt: number, b: Float64Array, bAt: number, count: number) {
  let s0 = 0
  let s1 = 0
  let s2 = 0
  let s3 = 0
  let s4 = 0
  let s5 = 0
  let s6 = 0
  let s7 = 0
  let i = 0
  for (; i + 8 <= count; i += 8) {
    s0 += a[aAt + i] * b[bAt + i]
    s1 += a[aAt + i + 1] * b[bAt + i + 1]
    s2 += a[aAt + i + 2] * b[bAt + i + 2]
    s3 += a[aAt + i + 3] * b[bAt + i + 3]
    s4 += a[aAt + i + 4] * b[bAt + i + 4]
    s5 += a[aAt + i + 5] * b[bAt + i + 5]
    s6 += a[aAt + i + 6] * b[bAt + i + 6]
    s7 += a[aAt + i + 7] * b[bAt + i + 7]
  }
  let total = s0 + s4 + (s2 + s6) + (s1 + s5 + (s3 + s7))
  for (; i < count; i++) total += a[aAt + i] * b[bAt + i]
  return total
}

const lanes = new Float64Array(8)

/** A sum in the order of `dot`. */
export function interleavedSum(values: Float64Array, count: number, at = 0): number {
  const whole = count - (count % 8)
  lanes.fill(0)
  for (let i = 0; i < whole; i++) lanes[i % 8] += values[at + i]
  let total =
    lanes[0] + lanes[4] + (lanes[2] + lanes[6]) + (lanes[1] + lanes[5] + (lanes[3] + lanes[7]))
  for (let i = whole; i < count; i++) total += values[at + i]
  return total
}

/** Adds `weight` times a stretch of `source` to the start of `target`. */
export function addScaled(
  target: Float64Array,
  weight: number,
  source: Float64Array,
  sourceAt: number,
  count: number,
): void {
  for (let i = 0; i < count; i++) target[i] += weight * source[sourceAt + i]
}

/**
 * Cholesky's factor, in place. It stops at a pivot of at most `tolerance` times its diagonal entry,
 * and returns the number of rows that it finished.
 */
export function factorise(matrix: Float64Array, size: number, tolerance = 0): number {
  for (let row = 0; row < size; row++) {
    const at = row * size
    const diagonal = matrix[at + row]
    let pivot = diagonal
    for (let column = 0; column < row; column++) {
      let rest = matrix[at + column]
      for (let i = 0; i < column; i++) rest -= matrix[column * size + i] * matrix[at + i]
      const entry = rest / matrix[column * size + column]
      matrix[at + column] = entry
      pivot -= entry * entry
    }
    if (!(pivot > tolerance * diagonal && pivot < Infinity)) return row
    matrix[at + row] = Math.sqrt(pivot)
  }
  return size
}

/** x ← L⁻¹x. */
export function solveLower(lower: Float64Array, stride: number, size: number, x: Float64Array) {
  for (let row = 0; row < size; row++) {
    let rest = x[row]
    for (let i = 0; i < row; i++) rest -= lower[row * stride + i] * x[i]
    x[row] = rest / lower[row * stride + row]
  }
}

/** x ← L⁻ᵀx. */
export function solveUpper(lower: Float64Array, stride: number, size: number, x: Float64Array) {
  for (let row = size - 1; row >= 0; row--) {
    const value = x[row] / lower[row * stride + row]
    x[row] = value
    for (let i = 0; i < row; i++) x[i] -= lower[row * stride + i] * value
  }
}

/** One entry of Lᵀx. */
export function upperEntry(lower: Float64Array, size: number, x: Float64Array, at: number): number {
  let total = 0
  for (let row = at; row < size; row++) total += lower[row * size + at] * x[row]
  return total
}

/** The log of the product of `count` positive values, `stride` apart, with few calls of log. */
export function logProduct(values: Float64Array, at: number, stride: number, count: number) {
  let total = 0
  let product = 1
  for (let i = 0; i < count; i++) {
    product *= values[at + i * stride]
    if (product > 1e100 || product < 1e-100) {
      total += log(product)
      product = 1
    }
  }
  return total + log(product)
}
