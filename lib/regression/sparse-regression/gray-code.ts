// Every subset of the candidates in Gray-code order, so that each differs from the last by one column.

import { SubsetFactor } from '../../kernels/subset-factor.js'
import type { SubsetSweep } from '../../kernels/subset-sweep.js'
import { log } from '../../numeric/elementary.js'

/** The factor is rebuilt for each block, so that rounding cannot build up and any block can be revisited. */
const BLOCK_SIZE = 256

export function blockCountOf(candidateCount: number): number {
  return Math.ceil((1 << candidateCount) / BLOCK_SIZE)
}

export class GrayCodeWalk {
  readonly factor: SubsetFactor
  /** Of the present subset, as `subsetSweep` defines it. */
  residual = 0
  readonly #job: SubsetSweep
  readonly #forcedCount: number

  constructor(job: SubsetSweep) {
    this.#job = job
    this.#forcedCount = job.groupStarts[0]
    this.factor = new SubsetFactor(job, job)
  }

  /** Shows each subset of a block that is not singular: its candidates as bits, and its log weight. */
  visit(block: number, see: (bits: number, logWeight: number) => void): void {
    const { factor } = this
    const end = Math.min((block + 1) * BLOCK_SIZE, 1 << (this.#job.columnCount - this.#forcedCount))
    let isWhole = false
    for (let index = block * BLOCK_SIZE; index < end; index++) {
      const bits = index ^ (index >> 1)
      const changed = index & -index
      const column = this.#forcedCount + 31 - Math.clz32(changed)
      if (!isWhole) isWhole = this.#rebuild(bits)
      else if (bits & changed) isWhole = this.#add(column)
      else factor.drop(factor.positionOf(column))
      if (isWhole) see(bits, this.#weigh())
    }
  }

  #add(column: number): boolean {
    const fits = this.factor.tryColumn(column)
    if (fits) this.factor.add(column)
    return fits
  }

  /** The columns that change most often go last, where they are cheapest to drop. */
  #rebuild(bits: number): boolean {
    this.factor.size = 0
    for (let column = 0; column < this.#forcedCount; column++) this.#add(column)
    for (let column = this.#job.columnCount - 1; column >= this.#forcedCount; column--) {
      if (bits & (1 << (column - this.#forcedCount)) && !this.#add(column)) return false
    }
    return true
  }

  #weigh(): number {
    const { total, shrink, penalty, degrees, addOdds, ridge } = this.#job
    const { size, whitened, lower, members, capacity } = this.factor
    let explained = 0
    let logWeight = size * penalty
    let determinantRatio = 1
    for (let i = 0; i < size; i++) {
      explained += whitened[i] * whitened[i]
      if (i >= this.#forcedCount) logWeight += addOdds[i]
      if (ridge.length === 0) continue
      determinantRatio *= lower[i * capacity + i] / Math.sqrt(ridge[members[i]])
      if (determinantRatio < 1e100) continue
      logWeight -= log(determinantRatio)
      determinantRatio = 1
    }
    this.residual = Math.max(total - shrink * explained, 1e-15 * total)
    return logWeight - log(determinantRatio) - 0.5 * degrees * log(this.residual)
  }
}
