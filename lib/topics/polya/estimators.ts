// Four ways to fit the parameters of a Pólya (Dirichlet-multinomial) law.

import type { Steps } from '../../data/steps.js'
import { exp, log } from '../../numeric/elementary.js'
import { sum } from '../../numeric/vectors.js'
import { LARGEST_PRIOR, SMALLEST_PRIOR } from '../record.js'
import type { PolyaEvidence } from './evidence.js'

export const ESTIMATORS = ['newton', 'gibbs-newton', 'fixed-point', 'moments'] as const

export type PolyaEstimator = (typeof ESTIMATORS)[number]

/** A gamma prior on each parameter. It keeps the fit finite on empty and underdispersed columns. */
export interface GammaPrior {
  shape: number
  rate: number
}

export const FLAT_PRIOR: GammaPrior = { shape: 1, rate: 0 }

const MOST_HALVINGS = 20
// A fall within rounding is no fall.
const ROUNDING = 1e-13

export function clampPrior(value: number): number {
  return value >= SMALLEST_PRIOR ? Math.min(value, LARGEST_PRIOR) : SMALLEST_PRIOR
}

export interface MomentEstimate {
  parameters: Float64Array
  /** Whether the rows vary more than a multinomial's. If not, the likelihood has no maximum. */
  isOverdispersed: boolean
}

/** Matches factorial moments, which allows rows of unequal totals. */
export function* estimateByMoments(evidence: PolyaEvidence): Steps<MomentEstimate> {
  const [singles, pairs] = yield* evidence.cells.moments()
  const [[total], [rowPairs]] = yield* evidence.totals.moments()
  const sharing = evidence.cellsPerParameter
  const shares = singles.map((count) => count / sharing / total)
  const logs: number[] = []
  let excess = -rowPairs
  for (const [at, share] of shares.entries()) {
    if (share > 0) excess += pairs[at] / share
    const pairShare = pairs[at] / sharing / rowPairs
    const concentration = (share - pairShare) / (pairShare - share * share)
    if (concentration > 0 && concentration < Infinity) logs.push(log(concentration))
  }
  const concentration = logs.length > 0 ? exp(sum(logs) / logs.length) : shares.length * sharing
  return {
    parameters: shares.map((share) => clampPrior(share * concentration)),
    isOverdispersed: excess > ROUNDING * Math.abs(rowPairs),
  }
}

/** The log posterior at some parameters. Its Hessian is diag(curvature) + coupling · 11ᵀ. */
interface Point {
  parameters: Float64Array
  objective: number
  /** The gradient is pull − restraint. */
  pull: Float64Array
  restraint: number
  curvature: Float64Array
  coupling: number
}

function* pointAt(evidence: PolyaEvidence, prior: GammaPrior, wanted: Float64Array): Steps<Point> {
  const parameters = wanted.map(clampPrior)
  const sharing = evidence.cellsPerParameter
  const cells = yield* evidence.cells.sums(parameters, 3)
  const totals = yield* evidence.totals.sums(Float64Array.of(sharing * sum(parameters)), 3)
  const extra = prior.shape - 1
  const logPrior = sum(parameters.map((value) => extra * log(value) - prior.rate * value))
  return {
    parameters,
    objective: sum(cells[0]) - totals[0][0] + logPrior,
    pull: parameters.map((value, at) => cells[1][at] + extra / value),
    restraint: sharing * totals[1][0] + prior.rate,
    curvature: parameters.map((value, at) => cells[2][at] - extra / (value * value)),
    coupling: -sharing * sharing * totals[2][0],
  }
}

/** Minka (2000). */
function fixedPoint({ parameters, pull, restraint }: Point): Float64Array {
  return parameters.map((value, at) => (value * pull[at]) / restraint)
}

/** A step that would leave the positive numbers halves the value. */
function stepped(value: number, step: number): number {
  return value - step > 0 ? value - step : value / 2
}

/** Khalifa, Corne and Chantler (2015). An empty column curves upward, where their step diverges. */
function gibbsNewton(point: Point): Float64Array {
  const { parameters, pull, restraint, curvature, coupling } = point
  return fixedPoint(point).map((safe, at) => {
    const own = curvature[at] + coupling
    return own < 0 ? stepped(parameters[at], (pull[at] - restraint) / own) : safe
  })
}

/** Blei, Ng and Jordan (2003), over the columns that are not empty. */
function newton(point: Point): Float64Array {
  const { parameters, pull, restraint, curvature, coupling } = point
  let slopes = 0
  let inverses = 0
  for (const [at, own] of curvature.entries()) {
    if (!(own < 0)) continue
    slopes += (pull[at] - restraint) / own
    inverses += 1 / own
  }
  const concavity = 1 + coupling * inverses
  if (!(concavity > 0)) return gibbsNewton(point)
  const shared = (coupling * slopes) / concavity
  return fixedPoint(point).map((safe, at) =>
    curvature[at] < 0
      ? stepped(parameters[at], (pull[at] - restraint - shared) / curvature[at])
      : safe,
  )
}

const STEPS = { newton, 'gibbs-newton': gibbsNewton, 'fixed-point': fixedPoint }

export interface Search {
  estimator: PolyaEstimator
  prior: GammaPrior
  iterations: number
  /** On every parameter's change, as a share of its value. */
  tolerance: number
}

export interface Found {
  parameters: Float64Array
  iterations: number
  converged: boolean
}

/** Climbs from `start`. A step that would descend gives way to the fixed point, then to less of it. */
export function* fitParameters(
  evidence: PolyaEvidence,
  start: Float64Array,
  { estimator, prior, iterations, tolerance }: Search,
): Steps<Found> {
  if (estimator === 'moments') {
    const { parameters } = yield* estimateByMoments(evidence)
    return { parameters, iterations: 0, converged: true }
  }
  let point = yield* pointAt(evidence, prior, start)
  for (let done = 1; done <= iterations; done++) {
    const { parameters, objective } = point
    const climbs = (next: Point) => next.objective >= objective - ROUNDING * Math.abs(objective)
    let next = yield* pointAt(evidence, prior, STEPS[estimator](point))
    // The fixed point itself can descend where counts are fractions.
    for (let halvings = 0, safe = fixedPoint(point); !climbs(next); halvings++) {
      if (halvings > MOST_HALVINGS) return { parameters, iterations: done, converged: true }
      next = yield* pointAt(evidence, prior, safe)
      safe = safe.map((value, at) => (value + parameters[at]) / 2)
    }
    point = next
    const isStill = (value: number, at: number) =>
      Math.abs(value - parameters[at]) <= tolerance * value
    if (next.parameters.every(isStill)) {
      return { parameters: next.parameters, iterations: done, converged: true }
    }
  }
  return { parameters: point.parameters, iterations, converged: false }
}
