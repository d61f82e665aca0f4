// Factor analysis, after van Dyk and Jiao (2015): the uniquenesses move with the scores integrated
// out. The rows are rotated so that all but as many as there are columns are 0. The scores of those
// matter only through their cross-products, so a sweep's cost does not depend on the rows.

import { addScaled, dot, factorise, solveLower, solveUpper } from '../../numeric/dense.js'
import { exp, log } from '../../numeric/elementary.js'
import type { Random } from '../random.js'
import { type Worked, workedSampler } from '../worked.js'
import { byFactor, crossProduct, factorOf, rowOf, solved, times, weighted } from './matrices.js'
import type { FactorAnalysisSettings } from './settings.js'

export interface Problem {
  correlations: Float64Array
  /** The rows, less one for the means. */
  degrees: number
  settings: FactorAnalysisSettings
}

interface State {
  uniquenesses: Float64Array
  /** Columns × factors. */
  loadings: Float64Array
  /** A row for each rotated row that is not 0, and then a root of the others' cross-products. */
  scores: Float64Array
}

const MOVES_PER_UNIQUENESS = 6

/** A normal draw whose precision is LLᵀ, and whose mean times that precision is `shift`. In place. */
function drawInto(shift: Float64Array, lower: Float64Array, noise: (at: number) => number): void {
  const size = shift.length
  solveLower(lower, size, size, shift)
  for (let at = 0; at < size; at++) shift[at] += noise(at)
  solveUpper(lower, size, size, shift)
}

class FactorUpdates {
  readonly #problem: Problem
  readonly #scatter: Float64Array
  /** The rotated rows that are not 0, by columns and by rows. */
  readonly #byColumn: Float64Array
  readonly #byRow: Float64Array

  constructor(problem: Problem) {
    const count = problem.settings.columns.length
    const scatter = problem.correlations.map((value) => value * problem.degrees)
    const root = scatter.map((value, at) => (at % count <= at / count ? value : 0))
    factorise(root, count)
    this.#problem = problem
    this.#scatter = scatter
    this.#byColumn = root
    this.#byRow = root.map((_, at) => root[(at % count) * count + Math.floor(at / count)])
  }

  /** Each in turn, from its column's regression on the others. Changes `uniquenesses`. */
  moveUniquenesses(uniquenesses: Float64Array, loadings: Float64Array, random: Random): void {
    const size = this.#problem.settings.factors
    const count = uniquenesses.length
    const weights = weighted(loadings, uniquenesses)
    const information = crossProduct(weights, loadings, size)
    const projected = times(this.#scatter, weights, size)
    const include = (column: number, sign: number) => {
      const own = rowOf(loadings, column, size)
      for (let i = 0; i < size; i++) {
        const weight = (sign * own[i]) / uniquenesses[column]
        weights[column * size + i] = sign > 0 ? weight : 0
        for (let j = 0; j < size; j++) information[i * size + j] += weight * own[j]
        for (let other = 0; other < count; other++)
          projected[other * size + i] += weight * this.#scatter[column * count + other]
      }
    }
    for (let column = 0; column < count; column++) {
      include(column, -1)
      const own = rowOf(loadings, column, size)
      const direction = solved(factorOf(information, size, 1, 1), own.slice())
      const along = (matrix: Float64Array, row: number) =>
        dot(matrix, row * size, direction, 0, size)
      let squares = this.#scatter[column * (count + 1)] - 2 * along(projected, column)
      for (let other = 0; other < count; other++)
        squares += along(weights, other) * along(projected, other)
      uniquenesses[column] = this.#walk(uniquenesses[column], along(own, 0), squares, random)
      include(column, 1)
    }
  }

  /** The residuals have these `squares`, and the variance `shared` + the uniqueness. */
  #walk(start: number, shared: number, squares: number, random: Random): number {
    const { degrees, settings } = this.#problem
    const { shape, scale } = settings.priors.uniqueness
    const logDensity = (value: number) =>
      -0.5 * (degrees * log(value + shared) + squares / (value + shared)) -
      (shape * log(value) + scale / value)
    const ownShare = Math.max(1 - (shared * degrees) / squares, 1e-6)
    const stride = Math.min(2, (2.4 * Math.sqrt(2 / degrees)) / ownShare)
    let [value, current] = [start, logDensity(start)]
    for (let move = 0; move < MOVES_PER_UNIQUENESS; move++) {
      const proposal = value * exp(random.normal(0, stride))
      const proposed = logDensity(proposal)
      if (log(random.uniform()) < proposed - current) [value, current] = [proposal, proposed]
    }
    return value
  }

  drawScores(uniquenesses: Float64Array, loadings: Float64Array, random: Random): Float64Array {
    const size = this.#problem.settings.factors
    const count = uniquenesses.length
    const weights = weighted(loadings, uniquenesses)
    const lower = factorOf(crossProduct(weights, loadings, size), size, 1, 1)
    const scores = new Float64Array((count + size) * size)
    scores.set(times(this.#byRow, weights, size))
    for (let row = 0; row < count; row++)
      drawInto(rowOf(scores, row, size), lower, () => random.normal())
    // Bartlett's decomposition of a Wishart draw.
    const zeroRows = this.#problem.degrees - count
    for (let row = 0; row < Math.min(size, zeroRows); row++) {
      const diagonal = Math.sqrt(random.gamma((zeroRows - row) / 2, 0.5))
      const entry = (at: number) => (at > row ? random.normal() : at === row ? diagonal : 0)
      drawInto(rowOf(scores, count + row, size), lower, entry)
    }
    return scores
  }

  drawLoadings(uniquenesses: Float64Array, scores: Float64Array, random: Random): Float64Array {
    const { factors: size, priors } = this.#problem.settings
    const gram = crossProduct(scores, scores, size)
    const cross = times(this.#byColumn, scores.subarray(0, uniquenesses.length * size), size)
    const loadings = weighted(cross, uniquenesses)
    const ridge = 1 / (priors.loadingSd * priors.loadingSd)
    for (const [column, uniqueness] of uniquenesses.entries()) {
      const lower = factorOf(gram, size, 1 / uniqueness, ridge)
      drawInto(rowOf(loadings, column, size), lower, () => random.normal())
    }
    return loadings
  }

  /**
   * Stretches and shears the scores, and the loadings against them, so that the fit stays as it is
   * (Liu and Sabatti 2000). Where a uniqueness is small, each pins the other down. In place.
   */
  moveBoth(scores: Float64Array, loadings: Float64Array, random: Random): void {
    const { degrees, settings } = this.#problem
    const { factors: size, priors, columns } = settings
    const ridge = 1 / (priors.loadingSd * priors.loadingSd)
    const [ofScores, ofLoadings] = [scores, loadings].map((matrix) => byFactor(matrix, size))
    const inner = (a: Float64Array, b: Float64Array) => dot(a, 0, b, 0, a.length)
    for (let k = 0; k < size; k++) {
      const [score, loading] = [ofScores[k], ofLoadings[k]]
      const square = random.gamma((degrees - columns.length) / 2, inner(score, score) / 2)
      if (log(random.uniform()) < 0.5 * ridge * inner(loading, loading) * (1 - 1 / square)) {
        score.set(score.map((value) => value * Math.sqrt(square)))
        loading.set(loading.map((value) => value / Math.sqrt(square)))
      }
      for (let l = 0; l < size; l++) {
        if (l === k) continue
        const precision = inner(ofScores[l], ofScores[l]) + ridge * inner(loading, loading)
        const pull = ridge * inner(loading, ofLoadings[l]) - inner(score, ofScores[l])
        const shear = random.normal(pull / precision, 1 / Math.sqrt(precision))
        addScaled(score, shear, ofScores[l], 0, score.length)
        addScaled(ofLoadings[l], -shear, loading, 0, loading.length)
      }
    }
    scores.set(scores.map((_, at) => ofScores[at % size][Math.floor(at / size)]))
    loadings.set(loadings.map((_, at) => ofLoadings[at % size][Math.floor(at / size)]))
  }
}

export function defineFactorAnalysis(problem: Problem): Worked<State> {
  const { columns, factors } = problem.settings
  const updates = new FactorUpdates(problem)
  return {
    sampler: {
      variables: ['uniquenesses', 'scores', 'loadings'],
      start: (random) => ({
        uniquenesses: new Float64Array(columns.length).map(() => random.uniform(0.2, 1)),
        loadings: new Float64Array(columns.length * factors).map(() => random.normal(0, 0.3)),
        scores: new Float64Array((columns.length + factors) * factors),
      }),
      steps: (step) => [
        step({
          kind: 'mh',
          draw: ['uniquenesses'],
          marginalize: ['scores'],
          move({ uniquenesses, loadings }, random) {
            updates.moveUniquenesses(uniquenesses, loadings, random)
            return { uniquenesses }
          },
        }),
        step({
          draw: ['scores'],
          sample: ({ uniquenesses, loadings }, random) => ({
            scores: updates.drawScores(uniquenesses, loadings, random),
          }),
        }),
        step({
          draw: ['loadings'],
          sample: ({ uniquenesses, scores }, random) => ({
            loadings: updates.drawLoadings(uniquenesses, scores, random),
          }),
        }),
        step({
          kind: 'mh',
          draw: ['scores', 'loadings'],
          move({ scores, loadings }, random) {
            updates.moveBoth(scores, loadings, random)
            return { scores, loadings }
          },
        }),
      ],
      record: ['uniquenesses', 'loadings'],
    },
  }
}

export const factorSampler = workedSampler('factor-analysis', defineFactorAnalysis)
