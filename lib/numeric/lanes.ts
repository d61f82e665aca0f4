// The logical vector of 16 float32 lanes. The twin is native/numeric/lanes.h.

export const LANES = 16

export function padded(values: number): number {
  return Math.ceil(values / LANES) * LANES
}

/**
 * Running sums of 16 lanes, in place, in an order that every register width can follow: within
 * each quarter by two shifted additions, then across the quarters of a half, then across halves.
 */
export function prefixSum(lanes: Float32Array): void {
  for (let quarter = 0; quarter < LANES; quarter += 4) {
    lanes[quarter + 3] += lanes[quarter + 2]
    lanes[quarter + 2] += lanes[quarter + 1]
    lanes[quarter + 1] += lanes[quarter]
    lanes[quarter + 3] += lanes[quarter + 1]
    lanes[quarter + 2] += lanes[quarter]
  }
  for (let lane = 4; lane < 8; lane++) {
    lanes[lane] += lanes[3]
    lanes[lane + 8] += lanes[11]
  }
  for (let lane = 8; lane < LANES; lane++) lanes[lane] += lanes[7]
}

/** Overwrites the lanes. */
export function sumOfLanes(lanes: Float32Array): number {
  prefixSum(lanes)
  return lanes[LANES - 1]
}

/** The values as float32, followed by zeros up to a whole number of lanes. */
export function paddedFloats(values: ArrayLike<number>): Float32Array {
  const floats = new Float32Array(padded(values.length))
  floats.set(values)
  return floats
}
