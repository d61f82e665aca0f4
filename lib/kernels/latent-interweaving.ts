// Moves of the variances, the autoregression and the knots that carry the log rates along.
//
// With normal stand-ins for the counts, the coefficients and the log rates are jointly normal. A
// move draws new coefficients from that law, and holds fixed the log rates' standardised residuals
// under it. Where counts are small those are the innovations, and where they are large the log
// rates themselves, so this spans both ends of the interweaving of Yu and Meng (2011). The ratio
// uses the exact posterior, so poor stand-ins cost only speed.

import {
  filter,
  filterBack,
  fromLogits,
  precisionBands,
  toLogits,
} from '../numeric/autoregression.js'
import {
  factoriseBands,
  solveBandsLower,
  solveBandsUpper,
  timesBandsUpper,
} from '../numeric/banded.js'
import {
  addScaled,
  dot,
  factorise,
  logProduct,
  solveLower,
  solveUpper,
  upperEntry,
} from '../numeric/dense.js'
import { exp, log } from '../numeric/elementary.js'
import { accepts, proposeJump, proposeStep } from '../numeric/proposal.js'
import type { Stream } from '../numeric/random.js'
import { drawNormal } from '../numeric/variates.js'
import { proposeKnots } from './knot-moves.js'
import {
  CoefficientPrior,
  errorsOf,
  includedCount,
  type LatentSweep,
  logLikelihood,
  PRIORS,
  SCALARS,
} from './latent-series.js'

const JUMPS = 2
const STEPS = 1

/** The joint normal law at one value of the parameters and the knots. */
class NormalLaw {
  /** log σ², log κ, and the logits of the partial autocorrelations. */
  readonly position: Float64Array
  readonly included: Uint8Array
  readonly rho: Float64Array
  readonly coefficients: Float64Array
  readonly logRates: Float64Array
  sigma2 = 0
  kappa = 0
  readonly #job: LatentSweep
  readonly #prior: CoefficientPrior
  /** The factor of the log rates' precision given the coefficients, and the roots of its 1/D. */
  readonly #bands: Float64Array
  readonly #roots: Float64Array
  /** The standardised mean of the log rates: a column for each coefficient, then a constant. */
  readonly #loadings: Float64Array
  /** The factor of the coefficients' precision, and their mean times its transpose. */
  readonly #lower: Float64Array
  readonly #whitenedMean: Float64Array
  readonly #gathered: Float64Array
  readonly #errors: Float64Array
  readonly #innovations: Float64Array
  #logJacobian = 0

  constructor(job: LatentSweep, capacity: number) {
    const stepCount = job.logRates.length
    this.#job = job
    this.position = new Float64Array(2 + job.rho.length)
    this.included = job.included.slice()
    this.rho = new Float64Array(job.rho.length)
    this.coefficients = job.coefficients.slice()
    this.logRates = job.logRates.slice()
    this.#prior = new CoefficientPrior(job, capacity)
    this.#bands = new Float64Array(stepCount * (job.rho.length + 1))
    this.#roots = new Float64Array(stepCount)
    this.#loadings = new Float64Array(stepCount * (capacity + 1))
    this.#lower = new Float64Array(capacity * capacity)
    this.#whitenedMean = new Float64Array(capacity)
    this.#gathered = new Float64Array(capacity)
    this.#errors = new Float64Array(stepCount)
    this.#innovations = new Float64Array(stepCount)
  }

  /** Works out the law at `position` and `included`. False if they are singular. */
  prepare(): boolean {
    this.sigma2 = exp(this.position[0])
    this.kappa = exp(this.position[1])
    for (let i = 0; i < this.rho.length; i++) this.rho[i] = this.position[2 + i]
    this.#logJacobian = fromLogits(this.rho)
    if (!this.#prior.prepare(this.included, this.rho)) return false
    this.#prepareLogRates()
    return this.#prepareCoefficients()
  }

  #prepareLogRates(): void {
    const { design, weights, targets } = this.#job
    const { size, members } = this.#prior
    const { rho, sigma2 } = this
    const bands = this.#bands
    const roots = this.#roots
    const loadings = this.#loadings
    const stepCount = roots.length
    const width = rho.length + 1
    precisionBands(rho, sigma2, stepCount, bands)
    for (let t = 0; t < stepCount; t++) bands[t * width] += weights[t]
    factoriseBands(bands, stepCount, rho.length)
    for (let t = 0; t < stepCount; t++) roots[t] = Math.sqrt(bands[t * width])
    for (let i = 0; i < size; i++) {
      filter(rho, design, members[i] * stepCount, stepCount, this.#innovations)
      filterBack(rho, this.#innovations, stepCount, loadings, i * stepCount)
    }
    for (let t = 0; t < stepCount; t++) loadings[size * stepCount + t] = weights[t] * targets[t]
    solveBandsLower(bands, stepCount, rho.length, loadings, size + 1)
    for (let i = 0; i <= size; i++) {
      const scale = i < size ? 1 / sigma2 : 1
      for (let t = 0; t < stepCount; t++) loadings[i * stepCount + t] *= scale * roots[t]
    }
  }

  #prepareCoefficients(): boolean {
    const { size, gram } = this.#prior
    const loadings = this.#loadings
    const stepCount = this.#roots.length
    const overlap = (i: number, j: number) =>
      dot(loadings, i * stepCount, loadings, j * stepCount, stepCount)
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) {
        const entry = gram[i * size + j]
        const flatPart = this.#job.flatFirst ? (gram[i * size] * gram[j * size]) / gram[0] : 0
        this.#lower[i * size + j] =
          (entry + (entry - flatPart) / this.kappa) / this.sigma2 - overlap(i, j)
      }
      this.#whitenedMean[i] = overlap(i, size)
    }
    if (factorise(this.#lower, size) < size) return false
    solveLower(this.#lower, size, size, this.#whitenedMean)
    return true
  }

  #addMean(sign: number, out: Float64Array): void {
    const { size, members } = this.#prior
    for (let i = 0; i <= size; i++) {
      const weight = i < size ? sign * this.coefficients[members[i]] : sign
      addScaled(out, weight, this.#loadings, i * out.length, out.length)
    }
  }

  standardise(residuals: Float64Array): void {
    residuals.set(this.logRates)
    timesBandsUpper(this.#bands, residuals.length, this.rho.length, residuals)
    for (let t = 0; t < residuals.length; t++) residuals[t] /= this.#roots[t]
    this.#addMean(-1, residuals)
  }

  /** Draws the coefficients, and sets the log rates that have these residuals. */
  realise(stream: Stream, residuals: Float64Array): void {
    const { size, members } = this.#prior
    const { logRates, coefficients } = this
    for (let i = 0; i < size; i++) this.#gathered[i] = this.#whitenedMean[i] + drawNormal(stream)
    solveUpper(this.#lower, size, size, this.#gathered)
    coefficients.fill(0)
    for (let i = 0; i < size; i++) coefficients[members[i]] = this.#gathered[i]
    logRates.set(residuals)
    this.#addMean(1, logRates)
    for (let t = 0; t < logRates.length; t++) logRates[t] *= this.#roots[t]
    solveBandsUpper(this.#bands, logRates.length, this.rho.length, logRates)
  }

  /** The log of the posterior over the density of `realise`, leaving out the knots' prior. */
  score(): number {
    const { size, members } = this.#prior
    const { logRates, coefficients, position, sigma2 } = this
    const stepCount = logRates.length
    let total = 0
    for (let t = 0; t < stepCount; t++) total += logLikelihood(this.#job, t, logRates[t])
    errorsOf(this.#job, logRates, coefficients, this.#errors)
    filter(this.rho, this.#errors, 0, stepCount, this.#innovations)
    const squares = dot(this.#innovations, 0, this.#innovations, 0, stepCount)
    total -= 0.5 * (stepCount * position[0] + squares / sigma2)
    total += this.#prior.logDensity(coefficients, this.kappa * sigma2)
    total -= 0.5 * (this.#job.flatFirst ? size - 1 : size) * (position[0] + position[1])
    for (let i = 0; i < size; i++) this.#gathered[i] = coefficients[members[i]]
    for (let i = 0; i < size; i++) {
      const deviate = upperEntry(this.#lower, size, this.#gathered, i) - this.#whitenedMean[i]
      total += 0.5 * deviate * deviate
    }
    total += logProduct(this.#roots, 0, 1, stepCount) - logProduct(this.#lower, 0, size + 1, size)
    return total + this.#logPrior()
  }

  #logPrior(): number {
    const { priors } = this.#job
    let total = this.#logJacobian
    total -=
      priors[PRIORS.sigma2Shape] * this.position[0] + priors[PRIORS.sigma2Scale] / this.sigma2
    total -= priors[PRIORS.kappaShape] * this.position[1] + priors[PRIORS.kappaScale] / this.kappa
    for (const value of this.rho) {
      const gap = value - priors[PRIORS.rhoMean]
      total -= 0.5 * priors[PRIORS.rhoPrecision] * gap * gap
    }
    return total
  }
}

/** Writes the coordinates in which the parameters move. False if ρ is not stationary. */
export function locate(scalars: Float64Array, rho: Float64Array, position: Float64Array): boolean {
  position[0] = log(scalars[SCALARS.sigma2])
  position[1] = log(scalars[SCALARS.kappa])
  position.set(rho, 2)
  return toLogits(position.subarray(2))
}

export function interweave(job: LatentSweep, stream: Stream): void {
  const { included, knotMoves, scalars } = job
  const capacity = Math.min(
    included.length,
    includedCount(included, 0, included.length) + knotMoves,
  )
  let current = new NormalLaw(job, capacity)
  let proposed = new NormalLaw(job, capacity)
  if (!locate(scalars, job.rho, current.position) || !current.prepare()) return
  const residuals = new Float64Array(job.logRates.length)
  const scratch = new Float64Array(current.position.length)
  current.standardise(residuals)
  let score = current.score()

  for (let move = 0; move < JUMPS + STEPS + knotMoves; move++) {
    let logRatio = 0
    proposed.included.set(current.included)
    proposed.position.set(current.position)
    if (move < JUMPS)
      logRatio = proposeJump(stream, job, current.position, proposed.position, scratch)
    else if (move < JUMPS + STEPS) proposeStep(stream, job, current.position, proposed.position)
    else logRatio = proposeKnots(stream, job, proposed.included)
    if (logRatio === -Infinity || !proposed.prepare()) continue
    proposed.realise(stream, residuals)
    const proposedScore = proposed.score()
    if (!accepts(stream, logRatio + proposedScore - score)) continue
    const former = current
    current = proposed
    proposed = former
    score = proposedScore
  }

  scalars[SCALARS.sigma2] = current.sigma2
  scalars[SCALARS.kappa] = current.kappa
  job.rho.set(current.rho)
  included.set(current.included)
  job.coefficients.set(current.coefficients)
  job.logRates.set(current.logRates)
}
