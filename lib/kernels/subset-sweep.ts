// Gibbs sweeps over which columns are in a Gaussian regression, with the coefficients and σ²
// integrated out, each followed by a draw of both. An item is one whole sweep.
//
// With w = L⁻¹X'y, a subset's weight is its prior × exp(penalty × size) × residual^(−degrees/2),
// where residual = total − shrink × w'w. A ridge V adds the factor √(|V| / |X'X + V|).

import { solveUpper } from '../numeric/dense.js'
import { exp, log } from '../numeric/elementary.js'
import { Stream, type StreamKey } from '../numeric/random.js'
import { drawGamma, drawNormal } from '../numeric/variates.js'
import { type FactorArrays, type Gram, SubsetFactor } from './subset-factor.js'

/** Which columns may come and go, and at what prior odds. */
export interface Candidates {
  /** Cuts the candidates into groups. The columns before the first group are always in. */
  groupStarts: Uint32Array
  /** At a group's start plus J: the prior log odds of one more member, when it has J. */
  addOdds: Float64Array
}

/** Indices into `results`. `quadratic` is the exponent of the coefficients' g-prior, times 2κσ². */
export const RESULTS = { size: 0, residual: 1, sigma2: 2, quadratic: 3 }

export interface SubsetSweep extends Gram, FactorArrays, Candidates {
  /** Pairs of near substitutes, both in one group, that may trade places. */
  swaps: Uint32Array
  /** Whether the first column has a flat prior, and so is not shrunk. */
  flatFirst: boolean
  shrink: number
  penalty: number
  total: number
  degrees: number
  key: StreamKey
  included: Uint8Array
  /** Each candidate's probability of being in, given the others, when its turn came. */
  probabilities: Float64Array
  coefficients: Float64Array
  results: Float64Array
}

/** Rounding may not take a residual below this share of the total. */
const LEAST_RESIDUAL = 1e-15

class Sweep {
  readonly #job: SubsetSweep
  readonly #factor: SubsetFactor
  readonly #stream: Stream
  #residual: number

  constructor(job: SubsetSweep, item: number) {
    this.#job = job
    this.#factor = new SubsetFactor(job, job)
    this.#stream = new Stream(job.key, item)
    this.#residual = job.total
  }

  run(): void {
    const { columnCount, included, groupStarts, swaps } = this.#job
    for (let column = 0; column < columnCount; column++) {
      if (included[column]) this.#admit(column)
    }
    for (let group = 1; group < groupStarts.length; group++) {
      this.#flipGroup(groupStarts[group - 1], groupStarts[group])
    }
    for (let at = 0; at + 1 < swaps.length; at += 2) {
      const first = swaps[at]
      const second = swaps[at + 1]
      if (included[first] && !included[second]) this.#swap(first, second)
      else if (included[second] && !included[first]) this.#swap(second, first)
    }
    this.#draw()
  }

  /** Adds a column that is already accepted, unless rounding has left nothing of it. */
  #admit(column: number): void {
    const fits = this.#factor.tryColumn(column, 0)
    if (fits) this.#factor.add(column)
    this.#job.included[column] = fits ? 1 : 0
    this.#refresh()
  }

  #remove(column: number): void {
    this.#factor.drop(this.#factor.positionOf(column))
    this.#job.included[column] = 0
    this.#refresh()
  }

  #shrinkAt(position: number): number {
    return position === 0 && this.#job.flatFirst ? 1 : this.#job.shrink
  }

  #floored(residual: number): number {
    return Math.max(residual, LEAST_RESIDUAL * this.#job.total)
  }

  #refresh(): void {
    const { whitened, total } = this.#job
    let residual = total
    for (let i = 0; i < this.#factor.size; i++) {
      residual -= this.#shrinkAt(i) * whitened[i] * whitened[i]
    }
    this.#residual = this.#floored(residual)
  }

  /** The log Bayes factor of the column last tried or weighed, given the residual without it. */
  #evidence(column: number, without: number): number {
    const { penalty, degrees, shrink, ridge } = this.#job
    const { gain, pivot } = this.#factor
    const fit = penalty - 0.5 * degrees * log(this.#floored(without - shrink * gain) / without)
    return ridge.length > 0 ? fit - 0.5 * log(pivot / ridge[column]) : fit
  }

  #flipGroup(start: number, end: number): void {
    const { included, addOdds, probabilities, shrink } = this.#job
    const factor = this.#factor
    let count = 0
    for (let column = start; column < end; column++) count += included[column]
    for (let column = start; column < end; column++) {
      const wasIn = included[column] !== 0
      if (wasIn) {
        factor.weigh(factor.positionOf(column))
        count--
      } else if (!factor.tryColumn(column)) {
        probabilities[column] = 0
        continue
      }
      const without = wasIn ? this.#residual + shrink * factor.gain : this.#residual
      const logOdds = addOdds[start + count] + this.#evidence(column, without)
      probabilities[column] = 1 / (1 + exp(-logOdds))
      const isIn = this.#stream.uniform() < probabilities[column]
      if (isIn && !wasIn) this.#admit(column)
      if (wasIn && !isIn) this.#remove(column)
      count += included[column]
    }
  }

  #swap(member: number, outsider: number): void {
    const factor = this.#factor
    factor.weigh(factor.positionOf(member))
    const staying = this.#evidence(member, this.#residual + this.#job.shrink * factor.gain)
    this.#remove(member)
    const joining = factor.tryColumn(outsider)
      ? this.#evidence(outsider, this.#residual)
      : -Infinity
    this.#admit(this.#stream.uniform() < 1 / (1 + exp(staying - joining)) ? outsider : member)
  }

  #draw(): void {
    const { degrees, flatFirst, coefficients, results } = this.#job
    const { size, members, lower, whitened, capacity } = this.#factor
    const residual = this.#residual
    const sigma2 = (0.5 * residual) / drawGamma(this.#stream, 0.5 * degrees)
    const drawn = new Float64Array(size)
    let quadratic = 0
    for (let i = 0; i < size; i++) {
      const shrink = this.#shrinkAt(i)
      drawn[i] = shrink * whitened[i] + Math.sqrt(shrink * sigma2) * drawNormal(this.#stream)
      if (i > 0 || !flatFirst) quadratic += drawn[i] * drawn[i]
    }
    solveUpper(lower, capacity, size, drawn)
    coefficients.fill(0)
    for (let i = 0; i < size; i++) coefficients[members[i]] = drawn[i]
    results[RESULTS.size] = size
    results[RESULTS.residual] = residual
    results[RESULTS.sigma2] = sigma2
    results[RESULTS.quadratic] = quadratic
  }
}

export function subsetSweep(job: SubsetSweep, from: number, to: number): void {
  for (let item = from; item < to; item++) new Sweep(job, item).run()
}
