// Cross-products of columns under a mixed model's precision Ω, where a group's Ω⁻¹ is
// HPH + ZΛZ': H holds the errors' standard deviations and P their correlations.
//
// An item is a chunk of whole groups. The columns are whitened against HPH, in time linear in a
// group's size where positions are times, and then the random effects are taken out by Woodbury's
// identity.

import { addScaled, dot, factorise, logProduct, solveLower } from '../numeric/dense.js'
import { exp } from '../numeric/elementary.js'

/** Rows in order of group, and then of time. Every matrix is its columns, end to end. */
export interface Groups {
  /** Where each group's rows start. */
  groupStarts: Uint32Array
  /** Z. */
  random: Float64Array
  /** The covariates of the log variance. */
  variance: Float64Array
  /** No column for independent errors, one for times, or two for places. */
  positions: Float64Array
}

export interface Covariance {
  /** Λ⁻¹. */
  randomPrecision: Float64Array
  eta: Float64Array
  /** The log of the correlation at a distance of 1. */
  logRho: number
}

export interface GroupGrams extends Groups, Covariance {
  /** Where each chunk's groups start. */
  chunkStarts: Uint32Array
  design: Float64Array
  /** The design's columns to use. The response follows them. */
  picks: Uint32Array
  response: Float64Array
  randomCount: number
  dimensions: number
  /** For each chunk: the lower triangle of a square Gram matrix, then log|Ω⁻¹| less log|Λ| a group. */
  grams: Float64Array
}

export function distanceBetween(
  a: Float64Array,
  aRow: number,
  b: Float64Array,
  bRow: number,
  dimensions: number,
): number {
  const across = a[aRow] - b[bRow]
  if (dimensions === 1) return Math.abs(across)
  const up = a[a.length / 2 + aRow] - b[b.length / 2 + bRow]
  return Math.sqrt(across * across + up * up)
}

/** 1 − exp(x), which keeps its digits as a correlation nears 1. */
function unexplained(x: number): number {
  return x > -1e-3 ? -x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x / 120)))) : 1 - exp(x)
}

class Chunk {
  readonly #job: GroupGrams
  readonly #firstGroup: number
  readonly #groupCount: number
  readonly #firstRow: number
  readonly #rowCount: number
  /** The picked columns and the response. */
  readonly #size: number
  /** Those columns and then Z, as they are whitened. */
  readonly #white: Float64Array
  #logDeterminant = 0

  constructor(job: GroupGrams, chunk: number) {
    this.#job = job
    this.#firstGroup = job.chunkStarts[chunk]
    this.#groupCount = job.chunkStarts[chunk + 1] - this.#firstGroup
    this.#firstRow = job.groupStarts[this.#firstGroup]
    this.#rowCount = this.#startOf(this.#groupCount)
    this.#size = job.picks.length + 1
    this.#white = new Float64Array((this.#size + job.randomCount) * this.#rowCount)
  }

  write(out: Float64Array): void {
    const size = this.#size
    const rows = this.#rowCount
    this.#scale()
    if (this.#job.dimensions === 1) this.#whitenTimes()
    if (this.#job.dimensions === 2) this.#whitenPlaces()
    const shared = this.#projectOnRandom()
    const length = shared.length / size
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) {
        const whole = dot(this.#white, i * rows, this.#white, j * rows, rows)
        out[i * size + j] = whole - dot(shared, i * length, shared, j * length, length)
      }
    }
    out[size * size] = this.#logDeterminant
  }

  /** Both count from the chunk's start. */
  #startOf(group: number): number {
    return this.#job.groupStarts[this.#firstGroup + group] - this.#firstRow
  }

  #scale(): void {
    const { design, picks, response, random, randomCount, variance, eta } = this.#job
    const rows = this.#rowCount
    const scales = new Float64Array(rows)
    for (let term = 0; term < eta.length; term++) {
      addScaled(scales, eta[term], variance, term * response.length + this.#firstRow, rows)
    }
    for (let row = 0; row < rows; row++) {
      this.#logDeterminant += scales[row]
      scales[row] = eta.length > 0 ? exp(-0.5 * scales[row]) : 1
    }
    const load = (column: number, source: Float64Array, sourceColumn: number) => {
      const at = sourceColumn * response.length + this.#firstRow
      for (let row = 0; row < rows; row++)
        this.#white[column * rows + row] = source[at + row] * scales[row]
    }
    for (let i = 0; i < picks.length; i++) load(i, design, picks[i])
    load(picks.length, response, 0)
    for (let i = 0; i < randomCount; i++) load(this.#size + i, random, i)
  }

  #whitenTimes(): void {
    const { positions, logRho } = this.#job
    const white = this.#white
    const rows = this.#rowCount
    const carried = new Float64Array(rows)
    const stretches = new Float64Array(rows).fill(1)
    let gap = NaN
    let correlation = 0
    let stretch = 1
    for (let group = 0; group < this.#groupCount; group++) {
      for (let row = this.#startOf(group) + 1; row < this.#startOf(group + 1); row++) {
        const next = positions[this.#firstRow + row] - positions[this.#firstRow + row - 1]
        if (next !== gap) {
          gap = next
          correlation = exp(gap * logRho)
          stretch = 1 / Math.sqrt(unexplained(2 * gap * logRho))
        }
        carried[row] = correlation
        stretches[row] = stretch
      }
    }
    this.#logDeterminant -= 2 * logProduct(stretches, 0, 1, rows)
    for (let at = 0; at < white.length; at += rows) {
      for (let row = rows - 1; row > 0; row--) {
        white[at + row] = (white[at + row] - carried[row] * white[at + row - 1]) * stretches[row]
      }
    }
  }

  #whitenPlaces(): void {
    const { positions, logRho } = this.#job
    for (let group = 0; group < this.#groupCount; group++) {
      const start = this.#startOf(group)
      const size = this.#startOf(group + 1) - start
      const first = this.#firstRow + start
      const lower = new Float64Array(size * size)
      for (let i = 0; i < size; i++) {
        for (let j = 0; j <= i; j++) {
          lower[i * size + j] = exp(
            logRho * distanceBetween(positions, first + i, positions, first + j, 2),
          )
        }
      }
      this.#factorise(lower, size)
      for (let at = 0; at < this.#white.length; at += this.#rowCount) {
        solveLower(lower, size, size, this.#white.subarray(at + start))
      }
    }
  }

  /** For each column and group, L⁻¹Z'x, where LL' = Λ⁻¹ + Z'Z. */
  #projectOnRandom(): Float64Array {
    const { randomCount, randomPrecision } = this.#job
    const white = this.#white
    const rows = this.#rowCount
    const length = this.#groupCount * randomCount
    const shared = new Float64Array(this.#size * length)
    const lower = new Float64Array(randomCount * randomCount)
    const projection = new Float64Array(randomCount)
    for (let group = 0; group < this.#groupCount && randomCount > 0; group++) {
      const start = this.#startOf(group)
      const count = this.#startOf(group + 1) - start
      const product = (effect: number, column: number) =>
        dot(white, (this.#size + effect) * rows + start, white, column * rows + start, count)
      for (let i = 0; i < randomCount; i++) {
        for (let j = 0; j <= i; j++) {
          lower[i * randomCount + j] =
            randomPrecision[i * randomCount + j] + product(i, this.#size + j)
        }
      }
      this.#factorise(lower, randomCount)
      for (let column = 0; column < this.#size; column++) {
        for (let i = 0; i < randomCount; i++) projection[i] = product(i, column)
        solveLower(lower, randomCount, randomCount, projection)
        for (let i = 0; i < randomCount; i++)
          shared[column * length + group * randomCount + i] = projection[i]
      }
    }
    return shared
  }

  /** A matrix that is not positive definite makes the determinant infinite, and so is rejected. */
  #factorise(matrix: Float64Array, size: number): void {
    const isWhole = factorise(matrix, size) === size
    this.#logDeterminant += isWhole ? 2 * logProduct(matrix, 0, size + 1, size) : Infinity
  }
}

export function groupGrams(job: GroupGrams, from: number, to: number): void {
  const stride = (job.picks.length + 1) * (job.picks.length + 1) + 1
  for (let chunk = from; chunk < to; chunk++)
    new Chunk(job, chunk).write(job.grams.subarray(chunk * stride))
}
