// Draws an index in proportion to masses that lie in rows of 16 lanes: sums down the columns,
// picks a column from the running sums across them, and then picks the row within it.

import { LANES, prefixSum } from '../numeric/lanes.js'

const f32 = Math.fround

export class LaneDraw {
  readonly #running: Float32Array
  readonly #laneSums = new Float32Array(LANES)
  #count = 0

  constructor(capacity: number) {
    this.#running = new Float32Array(capacity)
  }

  /** Takes in `count` masses from `first` on, and gives their sum. */
  add(masses: Float32Array, first: number, count: number): number {
    const running = this.#running
    const laneSums = this.#laneSums
    for (let lane = 0; lane < LANES; lane++) {
      let column = 0
      for (let at = lane; at < count; at += LANES) {
        column = f32(column + masses[first + at])
        running[at] = column
      }
      laneSums[lane] = column
    }
    prefixSum(laneSums)
    this.#count = count
    return laneSums[LANES - 1]
  }

  /** The threshold at which `pick` moves on from this index. */
  sumThrough(index: number): number {
    const lane = index % LANES
    return f32((lane === 0 ? 0 : this.#laneSums[lane - 1]) + this.#running[index])
  }

  /** The index at which the masses pass `threshold`, a float32 below their sum. */
  pick(threshold: number): number {
    const count = this.#count
    const laneSums = this.#laneSums
    // Both searches stop at the last real index, where rounding could carry them into the padding.
    const lastLane = Math.min(count, LANES) - 1
    let lane = 0
    while (lane < lastLane && laneSums[lane] <= threshold) lane++
    const rest = lane === 0 ? threshold : f32(threshold - laneSums[lane - 1])
    let index = lane
    while (index + LANES < count && this.#running[index] <= rest) index += LANES
    return index
  }
}
