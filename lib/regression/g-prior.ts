// Knots and coefficients under Zellner's g-prior, given the cross-products of whitened data.

import type { Steps } from '../data/steps.js'
import { counted } from '../errors.js'
import type { Kernels } from '../kernels/contract.js'
import { type Candidates, RESULTS, type SubsetSweep } from '../kernels/subset-sweep.js'
import { log } from '../numeric/elementary.js'
import type { Stream, StreamKey } from '../numeric/random.js'
import { drawGamma } from '../numeric/variates.js'
import { type Coding, requireIndependent } from './design.js'
import type { Beta, InverseGamma } from './terms.js'

/** A knot may trade places with those this near in order. Even far ones are close substitutes. */
const SWAP_REACH = 20

export interface KnotPrior extends Candidates {
  swaps: Uint32Array
}

/** Each group has its own share of members, with a beta prior that is integrated out. */
export function betaBinomialOdds(groupStarts: Uint32Array, { a, b }: Beta): Float64Array {
  const odds = new Float64Array(groupStarts[groupStarts.length - 1])
  for (let group = 1; group < groupStarts.length; group++) {
    const start = groupStarts[group - 1]
    const size = groupStarts[group] - start
    for (let count = 0; count < size; count++)
      odds[start + count] = log((a + count) / (b + (size - count - 1)))
  }
  return odds
}

export function knotPrior(
  coding: Coding,
  prior: Beta,
  sharing: 'each-curve' | 'all-curves',
): KnotPrior {
  const curves = coding.curves.filter(({ select }) => select)
  const starts = curves.map(({ start }) => start)
  const groupStarts = Uint32Array.of(
    ...(sharing === 'each-curve' ? starts : starts.slice(0, 1)),
    coding.scales.length,
  )
  const swaps: number[] = []
  for (const { start, offsets } of curves) {
    for (let reach = 1; reach <= SWAP_REACH; reach++) {
      for (let at = 0; at + reach < offsets.length; at++) swaps.push(start + at, start + at + reach)
    }
  }
  return {
    groupStarts,
    addOdds: betaBinomialOdds(groupStarts, prior),
    swaps: Uint32Array.from(swaps),
  }
}

/** Refuses fixed columns, or curves that keep all their knots, that are collinear. */
export function* requireIdentified(
  caller: string,
  coding: Coding,
  design: Float64Array,
  rowCount: number,
): Steps {
  const names = coding.fixed.map(({ name }) => name)
  for (const { base, over, knots, select } of coding.curves) {
    const name = `${names[base]} over ${coding.variables[over].name}, with ${counted(knots.length, 'knot')}`
    if (!select) names.push(name, ...knots.map(() => name))
  }
  const advice =
    names.length > coding.fixed.length ? 'Leave one of them out, or use fewer knots.' : undefined
  yield* requireIndependent(caller, design, rowCount, names, advice)
}

/** The arrays in which a sweep works and answers. */
export function sweepArrays(columnCount: number, capacity: number) {
  return {
    members: new Uint32Array(capacity),
    lower: new Float64Array(capacity * capacity),
    whitened: new Float64Array(capacity),
    probabilities: new Float64Array(columnCount),
    results: new Float64Array(Object.keys(RESULTS).length),
  }
}

export function setShrinkage(job: SubsetSweep, g: number): void {
  job.shrink = g / (1 + g)
  job.penalty = -0.5 * log(1 + g)
}

export class GPriorSampler {
  /** Its `rows`, `diagonal` and `cross` are for the caller to fill before each sweep. */
  readonly job: SubsetSweep
  readonly #kernels: Kernels

  constructor(
    kernels: Kernels,
    knots: KnotPrior,
    flatFirst: boolean,
    { included, coefficients }: Pick<SubsetSweep, 'included' | 'coefficients'>,
  ) {
    const columnCount = included.length
    this.#kernels = kernels
    this.job = {
      ...knots,
      ...sweepArrays(columnCount, columnCount),
      columnCount,
      rows: new Float64Array(columnCount * columnCount),
      slotOf: Int32Array.from({ length: columnCount }, (_, column) => column),
      diagonal: new Float64Array(columnCount),
      cross: new Float64Array(columnCount),
      columns: new Float64Array(0),
      ridge: new Float64Array(0),
      flatFirst,
      shrink: 0.5,
      penalty: 0.5,
      total: 0.5,
      degrees: 0.5,
      key: new Uint32Array(5),
      included,
      coefficients,
    }
  }

  /**
   * Draws the knots, σ² and the coefficients, and gives σ². `prior` is that of σ², and `squares`
   * the whitened response's sum of squares over `rowCount` rows. The knots get `passes` sweeps.
   */
  sweep(
    key: StreamKey,
    kappa: number,
    prior: InverseGamma,
    squares: number,
    rowCount: number,
    passes = 1,
  ): number {
    const { job } = this
    setShrinkage(job, kappa)
    job.total = 2 * prior.scale + squares
    job.degrees = 2 * prior.shape + rowCount - Number(job.flatFirst)
    job.key = key
    this.#kernels.subsetSweep(job, 0, job.swaps.length > 0 ? passes : 1)
    return job.results[RESULTS.sigma2]
  }

  /** κ given the last sweep's draws. */
  drawKappa(stream: Stream, { shape, scale }: InverseGamma): number {
    const { results, flatFirst } = this.job
    const dimension = results[RESULTS.size] - Number(flatFirst)
    const spread = scale + (0.5 * results[RESULTS.quadratic]) / results[RESULTS.sigma2]
    // With no coefficient to learn from, a vague prior's draw can overflow.
    return Math.min(spread / drawGamma(stream, shape + 0.5 * dimension), 1e150)
  }
}

/** Whether every column that must be in a model is. */
export function keepsForced(included: Uint8Array, forced: Uint8Array): boolean {
  return forced.every((isForced, column) => isForced <= included[column])
}
