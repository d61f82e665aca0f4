// The law over subsets of columns that every method but mean-field works with, and averages under it.

import { allocate } from '../../data/memory.js'
import type { SubsetFactor } from '../../kernels/subset-factor.js'
import type { SubsetSweep } from '../../kernels/subset-sweep.js'
import { digamma, logGamma } from '../../numeric/special.js'
import { sum } from '../../numeric/vectors.js'
import { betaBinomialOdds, setShrinkage, sweepArrays } from '../g-prior.js'
import { MOST_DENSE, type SelectionProblem } from './problem.js'

export const PURPOSES = { subsets: 0, scales: 1, intercept: 2, draws: 3, prediction: 4, copies: 5 }

const MOST_MEMBERS = 1000

export function lambdaOf({ settings: { slab } }: SelectionProblem): number {
  return 'lambda' in slab ? slab.lambda : 0
}

/** Larger models have no prior weight. Only a problem of many columns has such a limit. */
function capacityOf({ cross, response, forcedCount }: SelectionProblem): number {
  const limit = Math.max(MOST_DENSE, Math.min(response.length, MOST_MEMBERS), forcedCount + 1)
  return Math.min(cross.length, limit)
}

export function subsetJob(problem: SelectionProblem, included: Uint8Array): SubsetSweep {
  const { settings, gram, diagonal, cross, total, swaps, forcedCount, response } = problem
  const columnCount = cross.length
  const capacity = capacityOf(problem)
  const isDense = gram.length > 0
  const groupStarts = Uint32Array.of(forcedCount, columnCount)
  const job = {
    ...sweepArrays(columnCount, capacity),
    columnCount,
    rows: isDense ? gram : allocate(Float64Array, capacity * columnCount),
    slotOf: Int32Array.from(cross, (_, column) => (isDense ? column : -1)),
    columns: isDense ? new Float64Array(0) : problem.columns,
    diagonal,
    cross,
    ridge: new Float64Array('g' in settings.slab ? 0 : columnCount),
    groupStarts,
    addOdds:
      settings.modelPrior === 'uniform'
        ? new Float64Array(columnCount)
        : betaBinomialOdds(groupStarts, settings.modelPrior),
    swaps,
    flatFirst: false,
    shrink: 1,
    penalty: 0,
    total,
    degrees: response.length - 1,
    key: new Uint32Array(5),
    included,
    coefficients: new Float64Array(columnCount),
  }
  job.probabilities.fill(1, 0, forcedCount)
  if ('g' in settings.slab) setShrinkage(job, settings.slab.g)
  return job
}

/** What the variational methods keep of q(τ²) and q(ρ). */
export interface Factors {
  /** Each E[θ²/σ²], which sets q(τ²). */
  scales: Float64Array
  /** The expected number of candidates that are in, which sets q(ρ). */
  expectedSize: number
}

/** These leave the prior as it is: each E[τ⁻²] is λ². */
export function priorFactors(problem: SelectionProblem): Factors {
  const { modelPrior } = problem.settings
  const lambda = lambdaOf(problem) || 1
  const share = modelPrior === 'uniform' ? 0.5 : modelPrior.a / (modelPrior.a + modelPrior.b)
  return {
    scales: new Float64Array(problem.cross.length).fill(1 / (lambda * lambda)),
    expectedSize: share * (problem.cross.length - problem.forcedCount),
  }
}

/** E[logit ρ], and the log normaliser of q(ρ). */
export function shareFactor(
  { settings: { modelPrior }, cross, forcedCount }: SelectionProblem,
  expectedSize: number,
) {
  if (modelPrior === 'uniform') return { logOdds: 0, logNormaliser: 0 }
  const a = modelPrior.a + expectedSize
  const b = modelPrior.b + Math.max(cross.length - forcedCount - expectedSize, 0)
  return {
    logOdds: digamma(a) - digamma(b),
    logNormaliser: logGamma(a) + logGamma(b) - logGamma(a + b),
  }
}

/** The part of the bound that comes from q(τ²) and q(ρ) alone. */
export function factorsBound(problem: SelectionProblem, { scales, expectedSize }: Factors): number {
  return (
    shareFactor(problem, expectedSize).logNormaliser -
    0.5 * lambdaOf(problem) * sum(scales.map(Math.sqrt))
  )
}

/** Makes the job's law the structured q(γ) that these factors imply. */
export function applyFactors(
  job: SubsetSweep,
  problem: SelectionProblem,
  { scales, expectedSize }: Factors,
): void {
  const lambda = lambdaOf(problem)
  for (let column = 0; column < scales.length; column++)
    job.ridge[column] = lambda / Math.sqrt(scales[column])
  job.addOdds.fill(shareFactor(problem, expectedSize).logOdds)
}

/** Weighted sums over subsets, for each column: 1, θ, θ² and θ²/σ² where it is in. */
export function emptyMoments(columnCount: number) {
  const zeros = () => new Float64Array(columnCount)
  return { present: zeros(), first: zeros(), second: zeros(), scaled: zeros() }
}

export type Moments = ReturnType<typeof emptyMoments>

export function scaleMoments({ present, first, second, scaled }: Moments, factor: number): void {
  for (const sums of [present, first, second, scaled]) {
    for (let column = 0; column < sums.length; column++) sums[column] *= factor
  }
}

/** Adds one subset's exact moments, which are less noisy than a draw. */
export function addMoments(
  moments: Moments,
  job: SubsetSweep,
  factor: SubsetFactor,
  residual: number,
  weight: number,
): void {
  const { shrink, degrees } = job
  for (let position = 0; position < factor.size; position++) {
    const column = factor.members[position]
    const centre = shrink * factor.weigh(position)
    const spread = shrink / factor.pivot
    moments.present[column] += weight
    moments.first[column] += weight * centre
    moments.second[column] += weight * (centre * centre + (spread * residual) / (degrees - 2))
    moments.scaled[column] += weight * (spread + (degrees * centre * centre) / residual)
  }
}

/** A column that is out keeps the variance of its prior. */
export function scalesFrom(
  { present, scaled }: Moments,
  weight: number,
  ridge: Float64Array,
): Float64Array {
  return scaled.map(
    (total, column) => total / weight + Math.max(1 - present[column] / weight, 0) / ridge[column],
  )
}

const LEAST_GAIN = 1e-6

export function hasLevelled(bound: Float64Array): boolean {
  return bound[bound.length - 1] - bound[bound.length - 2] < LEAST_GAIN
}
