// The Cholesky factor of a changing subset of a regression's columns, with moves that cost the
// square of its size. The twin is native/kernels/subset-factor.h.

import { dot, SINGULAR, solveLower } from '../numeric/dense.js'

/** The cross-products of a regression. A large one holds rows of X'X for a few columns only. */
export interface Gram {
  columnCount: number
  /** Rows of X'X, each in a slot. */
  rows: Float64Array
  /** Each column's slot, or -1. */
  slotOf: Int32Array
  diagonal: Float64Array
  /** X'y. */
  cross: Float64Array
  /** The columns of X, end to end, to fill a slot from. Empty if every column has a slot. */
  columns: Float64Array
  /** Added to the diagonal by a normal prior. Empty under the g-prior. */
  ridge: Float64Array
}

export interface FactorArrays {
  /** The columns in the subset, in the factor's order. Its length is the largest size allowed. */
  members: Uint32Array
  /** L, with rows as long as `members`. */
  lower: Float64Array
  /** L⁻¹X'y. */
  whitened: Float64Array
}

export class SubsetFactor {
  size = 0
  /** Of the column last tried or weighed: what the others leave of its diagonal entry. */
  pivot = 0
  /** Of that column: what it adds to the explained sum of squares. */
  gain = 0
  readonly members: Uint32Array
  readonly lower: Float64Array
  readonly whitened: Float64Array
  readonly capacity: number
  readonly #gram: Gram
  readonly #row: Float64Array
  #projection = 0

  constructor(gram: Gram, { members, lower, whitened }: FactorArrays) {
    this.members = members
    this.lower = lower
    this.whitened = whitened
    this.capacity = members.length
    this.#gram = gram
    this.#row = new Float64Array(members.length)
  }

  /** Sets `pivot` and `gain` for a column outside the subset. False if it cannot join. */
  tryColumn(column: number, tolerance = SINGULAR): boolean {
    const { rows, slotOf, columnCount, diagonal, cross, ridge } = this.#gram
    const { size, members, whitened } = this
    if (size === this.capacity) return false
    const row = this.#row
    for (let i = 0; i < size; i++) row[i] = rows[slotOf[members[i]] * columnCount + column]
    solveLower(this.lower, this.capacity, size, row)
    const whole = ridge.length > 0 ? diagonal[column] + ridge[column] : diagonal[column]
    let pivot = whole
    let projection = cross[column]
    for (let i = 0; i < size; i++) {
      pivot -= row[i] * row[i]
      projection -= row[i] * whitened[i]
    }
    this.pivot = pivot
    this.gain = (projection * projection) / pivot
    this.#projection = projection
    return pivot > tolerance * whole
  }

  /** Adds the column that was just tried. */
  add(column: number): void {
    const at = this.size * this.capacity
    const root = Math.sqrt(this.pivot)
    for (let i = 0; i < this.size; i++) this.lower[at + i] = this.#row[i]
    this.lower[at + this.size] = root
    this.whitened[this.size] = this.#projection / root
    if (this.#gram.slotOf[column] < 0) this.#fillSlot(column)
    this.members[this.size++] = column
  }

  positionOf(column: number): number {
    return this.members.indexOf(column)
  }

  /** Sets `pivot` and `gain` for a member, as if it had joined last. Gives its fitted coefficient. */
  weigh(position: number): number {
    const { lower, capacity, size } = this
    const inverse = this.#row
    let squares = 0
    let coefficient = 0
    for (let row = position; row < size; row++) {
      let rest = row === position ? 1 : 0
      for (let i = position; i < row; i++) rest -= lower[row * capacity + i] * inverse[i]
      inverse[row] = rest / lower[row * capacity + row]
      squares += inverse[row] * inverse[row]
      coefficient += inverse[row] * this.whitened[row]
    }
    this.pivot = 1 / squares
    this.gain = (coefficient * coefficient) / squares
    return coefficient
  }

  /** Removes a member, and restores the triangle by Givens rotations. */
  drop(position: number): void {
    const { lower, capacity, whitened, members } = this
    const size = --this.size
    for (let row = position; row < size; row++) {
      members[row] = members[row + 1]
      for (let i = 0; i <= row + 1; i++) lower[row * capacity + i] = lower[(row + 1) * capacity + i]
    }
    for (let column = position; column < size; column++) {
      const corner = column * capacity + column
      const length = Math.sqrt(
        lower[corner] * lower[corner] + lower[corner + 1] * lower[corner + 1],
      )
      const cosine = lower[corner] / length
      const sine = lower[corner + 1] / length
      for (let row = column; row < size; row++) rotate(lower, row * capacity + column, cosine, sine)
      rotate(whitened, column, cosine, sine)
    }
  }

  /** Takes the first empty slot, or else the first that no member holds. */
  #fillSlot(column: number): void {
    const { rows, slotOf, columnCount, columns } = this.#gram
    const owners = new Int32Array(rows.length / columnCount).fill(-1)
    for (let other = 0; other < columnCount; other++) {
      if (slotOf[other] >= 0) owners[slotOf[other]] = other
    }
    let slot = owners.indexOf(-1)
    if (slot < 0) {
      const members = this.members.subarray(0, this.size)
      slot = owners.findIndex((owner) => !members.includes(owner))
      slotOf[owners[slot]] = -1
    }
    slotOf[column] = slot
    const length = columns.length / columnCount
    for (let other = 0; other < columnCount; other++) {
      rows[slot * columnCount + other] = dot(
        columns,
        column * length,
        columns,
        other * length,
        length,
      )
    }
  }
}

function rotate(values: Float64Array, at: number, cosine: number, sine: number): void {
  const first = values[at]
  values[at] = cosine * first + sine * values[at + 1]
  values[at + 1] = cosine * values[at + 1] - sine * first
}
