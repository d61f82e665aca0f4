// Products of tall matrices, which are stored by rows and have a column for each factor.

import { dot, factorise, solveLower, solveUpper } from '../../numeric/dense.js'

/** leftᵀ right. */
export function crossProduct(left: Float64Array, right: Float64Array, size: number): Float64Array {
  const product = new Float64Array(size * size)
  for (let row = 0; row < left.length; row += size) {
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) product[i * size + j] += left[row + i] * right[row + j]
    }
  }
  return product
}

/** The product of any matrix with a tall one. */
export function times(left: Float64Array, right: Float64Array, size: number): Float64Array {
  const inner = right.length / size
  const product = new Float64Array((left.length / inner) * size)
  for (let row = 0; row < left.length / inner; row++) {
    for (let k = 0; k < inner; k++) {
      const weight = left[row * inner + k]
      for (let j = 0; j < size; j++) product[row * size + j] += weight * right[k * size + j]
    }
  }
  return product
}

export function rowOf(matrix: Float64Array, row: number, size: number): Float64Array {
  return matrix.subarray(row * size, (row + 1) * size)
}

/** Cholesky's factor of `scale` × the matrix + `ridge` × the identity. */
export function factorOf(matrix: Float64Array, size: number, scale: number, ridge: number) {
  const lower = matrix.map((value, at) => scale * value + (at % (size + 1) === 0 ? ridge : 0))
  factorise(lower, size)
  return lower
}

/** x ← (LLᵀ)⁻¹x, in place. */
export function solved(lower: Float64Array, x: Float64Array): Float64Array {
  solveLower(lower, x.length, x.length, x)
  solveUpper(lower, x.length, x.length, x)
  return x
}

/** Each column's loadings over its uniqueness. */
export function weighted(loadings: Float64Array, uniquenesses: Float64Array): Float64Array {
  const size = loadings.length / uniquenesses.length
  return loadings.map((loading, at) => loading / uniquenesses[Math.floor(at / size)])
}

const MOST_ITERATIONS = 200

/** The orthogonal matrix nearest to a square one, by the iteration of Newton and Schulz. */
export function nearestRotation(matrix: Float64Array, size: number): Float64Array {
  const norm = Math.sqrt(dot(matrix, 0, matrix, 0, matrix.length))
  const identity = (at: number) => Number(at % (size + 1) === 0)
  // The nudge gives a singular matrix an answer too.
  let rotation: Float64Array = matrix.map((value, at) => value / (norm || 1) + 1e-12 * identity(at))
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const excess = crossProduct(rotation, rotation, size).map((value, at) => value - identity(at))
    if (excess.every((value) => Math.abs(value) < 1e-14)) break
    const correction = excess.map((value, at) => identity(at) - 0.5 * value)
    rotation = times(rotation, correction, size)
  }
  return rotation
}

/** Copies of the columns. */
export function byFactor(matrix: Float64Array, size: number): Float64Array[] {
  return Array.from({ length: size }, (_, factor) => {
    const column = new Float64Array(matrix.length / size)
    for (let row = 0; row < column.length; row++) column[row] = matrix[row * size + factor]
    return column
  })
}
