// Squared distances from one vector to many centres. The twin is native/kernels/distances.h.

import { LANES } from '../numeric/lanes.js'

const f32 = Math.fround

/** Document d has the vectors from starts[d] up to starts[d + 1], each of `dimensions` values. */
export interface VectorBags {
  starts: Uint32Array
  values: Float32Array
  dimensions: number
}

/** Centres lie 16 abreast, a row of lanes for each dimension. */
export function placeOf(centre: number, dimension: number, dimensions: number): number {
  return (centre - (centre % LANES)) * dimensions + dimension * LANES + (centre % LANES)
}

export function squaredDistances(
  { values, dimensions }: VectorBags,
  vector: number,
  centres: Float32Array,
  out: Float32Array,
): void {
  for (let centre = 0; centre < out.length; centre++) {
    const first = placeOf(centre, 0, dimensions)
    let total = 0
    for (let at = 0; at < dimensions; at++) {
      const gap = f32(centres[first + at * LANES] - values[vector * dimensions + at])
      total = f32(total + f32(gap * gap))
    }
    out[centre] = total
  }
}

/** A weighted set of vectors is summed as its count, its squared lengths, and then its values. */
export const SUMS_BEFORE_VALUES = 2

/** A vector's own row of sums. They are taken about `origin`, so that they cancel little. */
export function sumsOf(
  { values, dimensions }: VectorBags,
  vector: number,
  origin: Float64Array,
  out: Float64Array,
): void {
  out[0] = 1
  out[1] = 0
  for (let at = 0; at < dimensions; at++) {
    const value = values[vector * dimensions + at] - origin[at]
    out[SUMS_BEFORE_VALUES + at] = value
    out[1] += value * value
  }
}
