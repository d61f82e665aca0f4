// A series of Poisson counts whose log rates are a regression plus autoregressive errors: the job
// of latent-sweep.ts, and the densities that its stages share.

import { addScaled, factorise, logProduct, SINGULAR, upperEntry } from '../numeric/dense.js'
import { exp } from '../numeric/elementary.js'
import type { Proposal } from '../numeric/proposal.js'
import type { StreamKey } from '../numeric/random.js'
import type { Candidates } from './subset-sweep.js'

/** Indices into `scalars`. The last two are outputs. */
export const SCALARS = { sigma2: 0, kappa: 1, acceptedShare: 2, total: 3 }

/** Indices into `priors`: two inverse gammas, and a normal for each autoregressive coefficient. */
export const PRIORS = {
  sigma2Shape: 0,
  sigma2Scale: 1,
  kappaShape: 2,
  kappaScale: 3,
  rhoMean: 4,
  rhoPrecision: 5,
}

export interface LatentSweep extends Candidates, Proposal {
  /** Each step's count, or -1 where there is none. */
  counts: Float64Array
  /** log(count / exposure), with a count of 0 taken as 1. */
  centres: Float64Array
  /** The design's columns, end to end. */
  design: Float64Array
  /** Square blocks whose sum, weighted by `lagWeights`, is the Gram matrix of the filtered design. */
  lagGrams: Float64Array
  flatFirst: boolean
  priors: Float64Array
  /** Normal stand-ins for the counts, which shape the proposals: their precisions and values. */
  weights: Float64Array
  targets: Float64Array
  blockLength: number
  knotMoves: number
  key: StreamKey
  logRates: Float64Array
  rho: Float64Array
  included: Uint8Array
  coefficients: Float64Array
  scalars: Float64Array
  /** Outputs: the cross-products of the filtered design and log rates. */
  rows: Float64Array
  diagonal: Float64Array
  cross: Float64Array
}

/** The Poisson log likelihood, less its largest value, which keeps huge counts accurate. */
export function logLikelihood({ counts, centres }: LatentSweep, step: number, logRate: number) {
  const count = counts[step]
  if (count < 0) return 0
  const gap = logRate - centres[step]
  if (count === 0) return -exp(gap)
  if (gap > -1e-3 && gap < 1e-3) {
    return -count * gap * gap * (1 / 2 + gap * (1 / 6 + gap * (1 / 24 + gap / 120)))
  }
  return -count * (exp(gap) - 1 - gap)
}

/** out ← logRates − design × coefficients. */
export function errorsOf(
  { design }: LatentSweep,
  logRates: Float64Array,
  coefficients: Float64Array,
  out: Float64Array,
): void {
  out.set(logRates)
  for (let column = 0; column < coefficients.length; column++) {
    if (coefficients[column] === 0) continue
    addScaled(out, -coefficients[column], design, column * out.length, out.length)
  }
}

export function lagBlockCount(order: number): number {
  return 1 + ((order + 1) * (order + 2)) / 2
}

/**
 * The filter is written as (1 − Σρ) times a value, plus tail sums of ρ times its past differences.
 * Unlike lagged values, those do not cancel for smooth columns as ρ nears 1.
 */
export function lagWeights(rho: Float64Array): Float64Array {
  const taps = new Float64Array(rho.length + 1)
  let tail = 0
  for (let lag = rho.length; lag >= 1; lag--) {
    tail += rho[lag - 1]
    taps[lag] = tail
  }
  taps[0] = 1 - tail
  const weights = new Float64Array(lagBlockCount(rho.length))
  let block = 0
  weights[block++] = 1
  for (let i = 0; i < taps.length; i++) {
    for (let j = 0; j <= i; j++) weights[block++] = taps[i] * taps[j]
  }
  return weights
}

/** The g-prior on the included columns' coefficients, which depends on ρ. */
export class CoefficientPrior {
  size = 0
  readonly members: Uint32Array
  readonly gram: Float64Array
  readonly #job: LatentSweep
  readonly #lower: Float64Array
  readonly #gathered: Float64Array

  constructor(job: LatentSweep, capacity: number) {
    this.#job = job
    this.members = new Uint32Array(capacity)
    this.gram = new Float64Array(capacity * capacity)
    this.#lower = new Float64Array(capacity * capacity)
    this.#gathered = new Float64Array(capacity)
  }

  /** False if the columns are singular. */
  prepare(included: Uint8Array, rho: Float64Array): boolean {
    const { members, gram } = this
    const { lagGrams } = this.#job
    const columnCount = included.length
    let size = 0
    for (let column = 0; column < columnCount; column++) {
      if (included[column]) members[size++] = column
    }
    this.size = size
    const weights = lagWeights(rho)
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) {
        let entry = 0
        for (let block = 0; block < weights.length; block++) {
          entry +=
            weights[block] * lagGrams[(block * columnCount + members[i]) * columnCount + members[j]]
        }
        gram[i * size + j] = entry
        this.#lower[i * size + j] = entry
      }
    }
    return factorise(this.#lower, size, SINGULAR) === size
  }

  /** The log density, but for its power of `variance`, which is κσ². */
  logDensity(coefficients: Float64Array, variance: number): number {
    const { size } = this
    const flat = this.#job.flatFirst ? 1 : 0
    for (let i = 0; i < size; i++) this.#gathered[i] = coefficients[this.members[i]]
    let quadratic = 0
    for (let i = flat; i < size; i++) {
      const entry = upperEntry(this.#lower, size, this.#gathered, i)
      quadratic += entry * entry
    }
    const logDeterminant = logProduct(this.#lower, flat * (size + 1), size + 1, size - flat)
    return logDeterminant - (0.5 * quadratic) / variance
  }
}

export function includedCount(included: Uint8Array, from: number, to: number): number {
  let count = 0
  for (let column = from; column < to; column++) count += included[column]
  return count
}
