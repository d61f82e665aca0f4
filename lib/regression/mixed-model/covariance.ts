// The covariance's parameters, as one vector on which a sampler can move freely.
//
// First comes the Cholesky factor of Λ, row by row: the entries as multiples of the row's diagonal,
// then the log of that. Then logit ρ, if errors are correlated, and η.

import type { Covariance } from '../../kernels/group-grams.js'
import { dot, solveLower, solveUpper } from '../../numeric/dense.js'
import { exp, log } from '../../numeric/elementary.js'
import type { InverseGamma } from '../terms.js'
import type { MixedModelPriors } from './settings.js'
import type { Structure } from './structure.js'

/** A variance term this many standard deviations from 0, such as a year, has no meaning there. */
const FAR_FROM_ZERO = 10

/** log(1 + exp(x)). */
function softPlus(x: number): number {
  const small = exp(-Math.abs(x))
  return Math.max(x, 0) + (small < 1e-6 ? small * (1 - small / 2) : log(1 + small))
}

export function covarianceNames({ random, variance, positions }: Structure): string[] {
  return [
    'sigma2',
    ...random.flatMap((_, i) => random.map((_, j) => `lambda[${i + 1},${j + 1}]`)),
    ...(positions.length > 0 ? ['rho'] : []),
    ...variance.map(({ name }) => `eta[${name}]`),
  ]
}

export function positionSize({ random, variance, positions }: Structure): number {
  return (random.length * (random.length + 1)) / 2 + Math.min(positions.length, 1) + variance.length
}

export class CovarianceParameters implements Covariance {
  readonly lambda: Float64Array
  readonly randomPrecision: Float64Array
  readonly eta: Float64Array
  logRho = 0
  /** log|Λ|. */
  logDeterminant = 0
  readonly #structure: Structure
  readonly #lower: Float64Array
  readonly #column: Float64Array
  #logitRho = 0

  constructor(structure: Structure) {
    const size = structure.random.length
    this.#structure = structure
    this.#lower = new Float64Array(size * size)
    this.#column = new Float64Array(size)
    this.lambda = new Float64Array(size * size)
    this.randomPrecision = new Float64Array(size * size)
    this.eta = new Float64Array(structure.variance.length)
  }

  /** Takes the position that starts at `start`. */
  moveTo(position: Float64Array, start = 0): void {
    const size = this.#column.length
    const lower = this.#lower
    let at = start
    this.logDeterminant = 0
    for (let i = 0; i < size; i++, at += i) {
      const diagonal = exp(position[at + i])
      this.logDeterminant += 2 * position[at + i]
      for (let j = 0; j <= i; j++)
        lower[i * size + j] = j < i ? position[at + j] * diagonal : diagonal
    }
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++)
        this.lambda[i * size + j] = dot(lower, i * size, lower, j * size, size)
      this.#column.fill(0)[i] = 1
      solveLower(lower, size, size, this.#column)
      solveUpper(lower, size, size, this.#column)
      this.randomPrecision.set(this.#column, i * size)
    }
    if (this.#structure.positions.length > 0) {
      this.#logitRho = position[at++]
      this.logRho = -softPlus(-this.#logitRho)
    }
    for (let term = 0; term < this.eta.length; term++) this.eta[term] = position[at++]
  }

  /** The log prior with its Jacobian, but for the part that `sigma2Prior` holds. */
  logPrior({ random, rho, eta }: MixedModelPriors): number {
    let total = -0.5 * random.degrees * this.logDeterminant
    if (this.#structure.positions.length > 0)
      total += rho.a * this.logRho - rho.b * softPlus(this.#logitRho)
    return total - (0.5 * dot(this.eta, 0, this.eta, 0, this.eta.length)) / (eta.sd * eta.sd)
  }

  /** The inverse Wishart is on σ²Λ, so it adds to the prior of σ². */
  sigma2Prior({ sigma2, random }: MixedModelPriors): InverseGamma {
    const columns = this.#structure.random
    let trace = 0
    for (const [i, { scale }] of columns.entries()) {
      const given = typeof random.scale === 'number' ? random.scale : random.scale[i]
      trace += given * scale * scale * this.randomPrecision[i * columns.length + i]
    }
    return {
      shape: sigma2.shape + 0.5 * random.degrees * columns.length,
      scale: sigma2.scale + 0.5 * trace,
    }
  }

  /** The values of `covarianceNames` in the data's units, with σ² where the variance terms are 0. */
  reported(sigma2: number): number[] {
    const { random, variance, positions } = this.#structure
    let shift = 0
    for (const [term, { centre, scale }] of variance.entries()) {
      if (Math.abs(centre) < FAR_FROM_ZERO * scale) shift += (this.eta[term] * centre) / scale
    }
    const ratio = exp(shift)
    const values = [sigma2 / ratio]
    for (const [i, row] of random.entries()) {
      for (const [j, column] of random.entries()) {
        values.push((this.lambda[i * random.length + j] * ratio) / (row.scale * column.scale))
      }
    }
    if (positions.length > 0) values.push(exp(this.logRho))
    for (const [term, { scale }] of variance.entries()) values.push(this.eta[term] / scale)
    return values
  }
}
