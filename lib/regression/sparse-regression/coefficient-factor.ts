// The mean-field q(θ), and the updates of q(γ) that depend on it, without any matrix of columns ×
// columns.
//
// With W = diag(w) and D = V + diag(X'X) W(I − W), the covariance is (WX'XW + D)⁻¹ / E[1/σ²].
// Woodbury's identity makes the inverse D⁻¹ − U'U, where U has as many rows as X has, or fewer.

import { allocate } from '../../data/memory.js'
import type { Steps } from '../../data/steps.js'
import { addScaled, dot, factorise, logProduct, SINGULAR, solveLower } from '../../numeric/dense.js'
import { exp, log } from '../../numeric/elementary.js'
import type { SelectionProblem } from './problem.js'

/** Columns with the cross-products of X, but no longer than they need be. */
function* shortColumns({ columns, response, cross }: SelectionProblem): Steps<Float64Array> {
  const rowCount = response.length
  const count = cross.length
  if (rowCount <= count) return columns
  // Cholesky's factor, with 0 for whatever the columns before explain fully.
  const lower = new Float64Array(count * count)
  for (let i = 0; i < count; i++) {
    for (let j = 0; j <= i; j++) {
      const product = dot(columns, i * rowCount, columns, j * rowCount, rowCount)
      const rest = product - dot(lower, i * count, lower, j * count, j)
      if (j === i) lower[i * count + i] = rest > SINGULAR * product ? Math.sqrt(rest) : 0
      else if (lower[j * count + j] > 0) lower[i * count + j] = rest / lower[j * count + j]
    }
    yield
  }
  return lower
}

export class CoefficientFactor {
  readonly means: Float64Array
  /** Each E[θ²]. */
  readonly squares: Float64Array
  logDeterminant = 0
  readonly #problem: SelectionProblem
  readonly #columns: Float64Array
  readonly #length: number
  /** The columns of U, and the diagonal of D. */
  readonly #loadings: Float64Array
  readonly #diagonal: Float64Array
  /** XWμ and XWU', which follow w as it changes. */
  readonly #fitted: Float64Array
  readonly #mixed: Float64Array
  #precision = 1

  static *of(problem: SelectionProblem): Steps<CoefficientFactor> {
    return new CoefficientFactor(problem, yield* shortColumns(problem))
  }

  private constructor(problem: SelectionProblem, columns: Float64Array) {
    const count = problem.cross.length
    this.#problem = problem
    this.#columns = columns
    this.#length = columns.length / count
    this.means = new Float64Array(count)
    this.squares = new Float64Array(count)
    this.#loadings = allocate(Float64Array, columns.length)
    this.#diagonal = new Float64Array(count)
    this.#fitted = new Float64Array(this.#length)
    this.#mixed = new Float64Array(this.#length * this.#length)
  }

  /** The best q(θ), given each w, each E[τ⁻²] and E[1/σ²]. */
  *fit(inclusion: Float64Array, ridge: Float64Array, precision: number): Steps {
    const { diagonal, cross } = this.#problem
    const length = this.#length
    const loadings = this.#loadings
    this.#precision = precision
    for (const [column, w] of inclusion.entries())
      this.#diagonal[column] = ridge[column] + diagonal[column] * w * (1 - w)
    const lower = yield* this.#factoriseInner(inclusion)
    this.logDeterminant =
      -cross.length * log(precision) -
      logProduct(this.#diagonal, 0, 1, cross.length) -
      2 * logProduct(lower, 0, length + 1, length)

    const pull = new Float64Array(length)
    for (const [column, w] of inclusion.entries()) {
      const loading = loadings.subarray(column * length, (column + 1) * length).fill(0)
      addScaled(loading, w / this.#diagonal[column], this.#columns, column * length, length)
      solveLower(lower, length, length, loading)
      addScaled(pull, w * cross[column], loading, 0, length)
      yield
    }
    this.#fitted.fill(0)
    for (const [column, w] of inclusion.entries()) {
      const mean =
        (w * cross[column]) / this.#diagonal[column] -
        dot(loadings, column * length, pull, 0, length)
      this.means[column] = mean
      this.squares[column] = mean * mean + this.covariance(column, column)
      addScaled(this.#fitted, w * mean, this.#columns, column * length, length)
    }
  }

  covariance(i: number, j: number): number {
    const shared = dot(
      this.#loadings,
      i * this.#length,
      this.#loadings,
      j * this.#length,
      this.#length,
    )
    return ((i === j ? 1 / this.#diagonal[i] : 0) - shared) / this.#precision
  }

  /** Sets each candidate's w in turn to its best value, with the log odds multiplied by `coolness`. */
  *updateInclusion(inclusion: Float64Array, priorOdds: number, coolness: number): Steps {
    const { diagonal, cross, forcedCount } = this.#problem
    const length = this.#length
    const columns = this.#columns
    for (let column = forcedCount; column < cross.length; column++) {
      const at = column * length
      const mean = this.means[column]
      const own = inclusion[column] * diagonal[column]
      let spread = -own * dot(this.#loadings, at, this.#loadings, at, length)
      for (let row = 0; row < length; row++)
        spread += columns[at + row] * dot(this.#mixed, row * length, this.#loadings, at, length)
      // The sum over the other columns k of x'xₖ wₖ E[θθₖ].
      const overlap =
        mean * (dot(columns, at, this.#fitted, 0, length) - own * mean) - spread / this.#precision
      const fit = mean * cross[column] - overlap - 0.5 * diagonal[column] * this.squares[column]
      const updated = 1 / (1 + exp(-coolness * (priorOdds + this.#precision * fit)))
      const change = updated - inclusion[column]
      inclusion[column] = updated
      addScaled(this.#fitted, change * mean, columns, at, length)
      this.#addOuter(this.#mixed, change, this.#loadings, at)
      yield
    }
  }

  /** E|y − XΓθ|², at the present w. */
  expectedResidual(inclusion: Float64Array): number {
    const { diagonal, cross, total } = this.#problem
    let residual = total + dot(this.#fitted, 0, this.#fitted, 0, this.#length)
    residual -= dot(this.#mixed, 0, this.#mixed, 0, this.#mixed.length) / this.#precision
    for (const [column, w] of inclusion.entries()) {
      const scatter =
        w / (this.#diagonal[column] * this.#precision) + (1 - w) * this.squares[column]
      residual += w * (diagonal[column] * scatter - 2 * this.means[column] * cross[column])
    }
    return residual
  }

  /** Adds `weight` × a column of X × the same column of `right`, transposed. */
  #addOuter(matrix: Float64Array, weight: number, right: Float64Array, at: number): void {
    const length = this.#length
    for (let row = 0; row < length; row++) {
      const scale = weight * this.#columns[at + row]
      for (let i = 0; i < length; i++) matrix[row * length + i] += scale * right[at + i]
    }
  }

  /** Gives the factor L of I + XW²D⁻¹X', and sets XWU', which is XW²D⁻¹X'L⁻ᵀ. */
  *#factoriseInner(inclusion: Float64Array): Steps<Float64Array> {
    const length = this.#length
    this.#mixed.fill(0)
    for (const [column, w] of inclusion.entries()) {
      this.#addOuter(this.#mixed, (w * w) / this.#diagonal[column], this.#columns, column * length)
      yield
    }
    const lower = this.#mixed.map((entry, at) => (at % (length + 1) === 0 ? entry + 1 : entry))
    factorise(lower, length)
    for (let row = 0; row < length; row++) {
      solveLower(lower, length, length, this.#mixed.subarray(row * length))
      yield
    }
    return lower
  }
}
