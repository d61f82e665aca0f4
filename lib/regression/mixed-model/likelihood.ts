// A mixed model's data under one covariance, with the random effects integrated out.

import { allocate } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import type { GroupGrams } from '../../kernels/group-grams.js'
import type { SubsetSweep } from '../../kernels/subset-sweep.js'
import { factorise, solveLower } from '../../numeric/dense.js'
import { log } from '../../numeric/elementary.js'
import type { Context } from '../../run/task.js'
import { CovarianceParameters } from './covariance.js'
import type { MixedProblem } from './problem.js'

/** Chunks are fixed by the data, so that no sum depends on the threads. */
const CHUNK_ROWS = 512

function chunksOf(groupStarts: Uint32Array): Uint32Array {
  const starts = [0]
  for (let group = 1; group < groupStarts.length; group++) {
    const isFull = groupStarts[group] - groupStarts[starts[starts.length - 1]] >= CHUNK_ROWS
    if (isFull || group === groupStarts.length - 1) starts.push(group)
  }
  return Uint32Array.from(starts)
}

export class MarginalLikelihood {
  readonly covariance: CovarianceParameters
  readonly #problem: MixedProblem
  readonly #context: Context
  readonly #job: GroupGrams
  readonly #everyColumn: Uint32Array
  readonly #lower: Float64Array
  readonly #whitened: Float64Array

  constructor(problem: MixedProblem, context: Context) {
    const { groups, design, response, structure, coding } = problem
    const columnCount = coding.scales.length
    const chunkStarts = chunksOf(groups.groupStarts)
    this.covariance = new CovarianceParameters(structure)
    this.#problem = problem
    this.#context = context
    this.#everyColumn = Uint32Array.from({ length: columnCount }, (_, column) => column)
    this.#lower = new Float64Array(columnCount * columnCount)
    this.#whitened = new Float64Array(columnCount)
    this.#job = {
      ...groups,
      chunkStarts,
      design,
      response,
      picks: this.#everyColumn,
      randomCount: structure.random.length,
      dimensions: structure.positions.length,
      randomPrecision: this.covariance.randomPrecision,
      eta: this.covariance.eta,
      logRho: -0.5,
      grams: allocate(
        Float64Array,
        (chunkStarts.length - 1) * ((columnCount + 1) * (columnCount + 1) + 1),
      ),
    }
  }

  membersOf(included: Uint8Array): Uint32Array {
    return this.#everyColumn.filter((column) => included[column])
  }

  /** The log posterior of a position, with σ² and the members' coefficients integrated out. */
  *logPosterior(position: Float64Array, members: Uint32Array, kappa: number): Steps<number> {
    const { settings, response, groups } = this.#problem
    const { covariance } = this
    const size = members.length
    const sums = yield* this.#sumGrams('members', position, members)
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) this.#lower[i * size + j] = sums[i * (size + 1) + j]
      this.#whitened[i] = sums[size * (size + 1) + i]
    }
    if (factorise(this.#lower, size) < size) return -Infinity
    solveLower(this.#lower, size, size, this.#whitened)
    const flat = settings.priors.intercept === 'flat' ? 1 : 0
    const { shape, scale } = covariance.sigma2Prior(settings.priors)
    let residual = 2 * scale + sums[size * (size + 1) + size]
    for (let i = 0; i < size; i++) {
      residual -= (i < flat ? 1 : kappa / (1 + kappa)) * this.#whitened[i] * this.#whitened[i]
    }
    const groupCount = groups.groupStarts.length - 1
    const logDeterminant = sums[(size + 1) * (size + 1)] + groupCount * covariance.logDeterminant
    const total =
      covariance.logPrior(settings.priors) -
      0.5 * logDeterminant -
      flat * log(this.#lower[0]) -
      (shape + 0.5 * (response.length - flat)) * log(residual)
    return Number.isFinite(total) ? total : -Infinity
  }

  /** Fills in the cross-products of every column, and gives the response's sum of squares. */
  *whiten(position: Float64Array, { rows, diagonal, cross }: SubsetSweep): Steps<number> {
    const size = cross.length
    const sums = yield* this.#sumGrams('columns', position, this.#everyColumn)
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) {
        rows[i * size + j] = sums[i * (size + 1) + j]
        rows[j * size + i] = sums[i * (size + 1) + j]
      }
      diagonal[i] = rows[i * size + i]
      cross[i] = sums[size * (size + 1) + i]
    }
    return sums[size * (size + 1) + size]
  }

  /** Adds every chunk's results to the first's. */
  *#sumGrams(step: string, position: Float64Array, picks: Uint32Array): Steps<Float64Array> {
    const job = this.#job
    const { grams } = job
    const size = picks.length + 1
    const stride = size * size + 1
    const chunkCount = job.chunkStarts.length - 1
    this.covariance.moveTo(position)
    job.logRho = this.covariance.logRho
    job.picks = picks
    yield* this.#context.ranges(step, chunkCount, (from, to) =>
      this.#context.kernels.groupGrams(job, from, to),
    )
    for (let at = stride; at < chunkCount * stride; at += stride) {
      for (let i = 0; i < size; i++) {
        for (let cell = i * size; cell <= i * size + i; cell++) grams[cell] += grams[at + cell]
      }
      grams[stride - 1] += grams[at + stride - 1]
    }
    return grams
  }
}
