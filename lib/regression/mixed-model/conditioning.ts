// What a group's residuals say of its random effects, and of new rows in it.
//
// In each draw, a quantity with variance σ²v and covariance σ²k with the group's rows is normal
// given their residuals r, with mean k'Ωr and variance σ²(v − k'Ωk).

import type { Steps } from '../../data/steps.js'
import type { DrawTable } from '../../diagnostics/draw-table.js'
import type { Estimate } from '../../diagnostics/quantiles.js'
import { distanceBetween, type GroupGrams, type Groups } from '../../kernels/group-grams.js'
import { addScaled } from '../../numeric/dense.js'
import { exp } from '../../numeric/elementary.js'
import type { Context, Task } from '../../run/task.js'
import { linearPredictor } from '../design.js'
import { spacedDraws } from '../posterior.js'
import { mixtureEstimate, spreadDeviates } from '../prediction.js'
import type { Query } from '../regression-model.js'
import { CovarianceParameters } from './covariance.js'
import type { drawLayout } from './problem.js'
import { PURPOSES } from './sampler.js'
import type { Covariates, Structure } from './structure.js'

const MOST_DRAWS = 1000
const BATCH_ROWS = 2048
const BATCH_TARGETS = 256

export interface Conditioning extends Query {
  table: DrawTable
  layout: ReturnType<typeof drawLayout>
  structure: Structure
  fitted: Groups & { design: Float64Array; response: Float64Array }
  /** Each target's group, or -1 for a new one. */
  targets: Int32Array
  /** With these, a target gives its row's expected value and a new value. Without, its group's effects. */
  rows?: Covariates & { design: Float64Array }
}

type Answer = Estimate & { sd: number }

function gather(matrix: Float64Array, rowCount: number, rows: readonly number[]): Float64Array {
  const gathered = new Float64Array((matrix.length / rowCount) * rows.length)
  for (let from = 0, at = 0; from < matrix.length; from += rowCount) {
    for (const row of rows) gathered[at++] = matrix[from + row]
  }
  return gathered
}

/** Some targets, each with its own copy of its group's rows as one chunk of a kernel's job. */
class Batch {
  readonly #input: Conditioning
  readonly #first: number
  readonly #covariance: CovarianceParameters
  readonly #design: Float64Array
  readonly #observed: Float64Array
  /** Its design holds each quantity's k, and its response the residuals. */
  readonly #job: GroupGrams
  readonly #priorMeans: Float64Array
  readonly #priorVariances: Float64Array

  constructor(input: Conditioning, first: number) {
    const { fitted, targets, structure } = input
    const rows: number[] = []
    const starts = [0]
    for (const group of targets.subarray(first, first + BATCH_TARGETS)) {
      for (
        let row = fitted.groupStarts[group];
        group >= 0 && row < fitted.groupStarts[group + 1];
        row++
      )
        rows.push(row)
      starts.push(rows.length)
      if (rows.length >= BATCH_ROWS) break
    }
    const pick = (matrix: Float64Array) => gather(matrix, fitted.response.length, rows)
    const size = input.rows ? 2 : structure.random.length
    this.#input = input
    this.#first = first
    this.#covariance = new CovarianceParameters(structure)
    this.#design = pick(fitted.design)
    this.#observed = pick(fitted.response)
    this.#priorMeans = new Float64Array(starts.length - 1)
    this.#priorVariances = new Float64Array((starts.length - 1) * size)
    this.#job = {
      groupStarts: Uint32Array.from(starts),
      chunkStarts: Uint32Array.from(starts.keys()),
      random: pick(fitted.random),
      variance: pick(fitted.variance),
      positions: pick(fitted.positions),
      design: new Float64Array(size * rows.length),
      response: new Float64Array(rows.length),
      picks: Uint32Array.from({ length: size }, (_, column) => column),
      randomCount: structure.random.length,
      dimensions: structure.positions.length,
      randomPrecision: this.#covariance.randomPrecision,
      eta: this.#covariance.eta,
      logRho: -0.5,
      grams: new Float64Array((starts.length - 1) * ((size + 1) * (size + 1) + 1)),
    }
  }

  *answer(context: Context, draws: Uint32Array, deviates: Float64Array): Steps<Answer[][]> {
    const { table, layout, probability } = this.#input
    const job = this.#job
    const size = job.picks.length
    const count = this.#priorMeans.length
    const means = Array.from(this.#priorVariances, () => new Float64Array(draws.length))
    const variances = means.map(() => new Float64Array(draws.length))
    for (const [draw, start] of draws.entries()) {
      this.#load(start)
      yield* context.ranges('condition', count, (from, to) =>
        context.kernels.groupGrams(job, from, to),
      )
      for (let at = 0; at < means.length; at++) {
        const [target, quantity] = [Math.floor(at / size), at % size]
        const gram = target * ((size + 1) * (size + 1) + 1)
        means[at][draw] = this.#priorMeans[target] + job.grams[gram + size * (size + 1) + quantity]
        const left = this.#priorVariances[at] - job.grams[gram + quantity * (size + 2)]
        variances[at][draw] = table.draws[start + layout.sigma2] * Math.max(left, 0)
      }
    }
    const answers = means.map((_, at) =>
      mixtureEstimate(means[at], variances[at], deviates, probability),
    )
    return Array.from({ length: count }, (_, target) =>
      answers.slice(target * size, (target + 1) * size),
    )
  }

  #load(start: number): void {
    const { table, layout, rows, targets } = this.#input
    const { response, design, randomCount } = this.#job
    this.#covariance.moveTo(table.draws, start + layout.position)
    this.#job.logRho = this.#covariance.logRho
    response.set(this.#observed)
    for (let column = 0; column < layout.sigma2 - layout.coefficients; column++) {
      const coefficient = table.draws[start + layout.coefficients + column]
      if (coefficient !== 0)
        addScaled(response, -coefficient, this.#design, column * response.length, response.length)
    }
    design.fill(0)
    for (let target = 0; target < this.#priorMeans.length; target++) {
      if (rows) {
        const row = this.#first + target
        this.#priorMeans[target] = linearPredictor(
          rows.design,
          targets.length,
          row,
          table.draws,
          start + layout.coefficients,
        )
        for (const quantity of [0, 1])
          this.#addEffects(target, quantity, (effect) => rows.random[effect * targets.length + row])
        this.#addError(target, rows)
        continue
      }
      for (let quantity = 0; quantity < randomCount; quantity++) {
        this.#addEffects(target, quantity, (effect) => Number(effect === quantity))
      }
    }
  }

  /** Makes a quantity this weighted sum of the group's random effects. */
  #addEffects(target: number, quantity: number, weightOf: (effect: number) => number): void {
    const { design, random, randomCount, groupStarts, response, picks } = this.#job
    let variance = 0
    for (let i = 0; i < randomCount; i++) {
      let covariance = 0
      for (let j = 0; j < randomCount; j++)
        covariance += this.#covariance.lambda[i * randomCount + j] * weightOf(j)
      variance += covariance * weightOf(i)
      for (let row = groupStarts[target]; row < groupStarts[target + 1]; row++) {
        design[quantity * response.length + row] += covariance * random[i * response.length + row]
      }
    }
    this.#priorVariances[target * picks.length + quantity] = variance
  }

  /** Adds a new row's error to its second quantity. */
  #addError(target: number, rows: Covariates): void {
    const { design, variance, positions, dimensions, groupStarts, response, eta, logRho } =
      this.#job
    const newRow = this.#first + target
    const logVariance = linearPredictor(rows.variance, this.#input.targets.length, newRow, eta, 0)
    this.#priorVariances[2 * target + 1] += exp(logVariance)
    for (let row = groupStarts[target]; dimensions > 0 && row < groupStarts[target + 1]; row++) {
      const distance = distanceBetween(rows.positions, newRow, positions, row, dimensions)
      const logScales =
        0.5 * (logVariance + linearPredictor(variance, response.length, row, eta, 0))
      design[response.length + row] += exp(logScales + logRho * distance)
    }
  }
}

export const conditioningTask: Task<Conditioning, Answer[][]> = {
  name: 'mixed-model/condition',
  *run(input, context) {
    const draws = spacedDraws(input.table, MOST_DRAWS)
    const deviates = spreadDeviates(draws.length, input.seed, PURPOSES.prediction)
    const answers: Answer[][] = []
    while (answers.length < input.targets.length) {
      answers.push(...(yield* new Batch(input, answers.length).answer(context, draws, deviates)))
      context.progress('prediction', answers.length, input.targets.length)
    }
    return answers
  },
}
