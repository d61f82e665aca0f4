// What every method of selection ends with, on the scale of the standardised columns.

import * as v from 'valibot'
import type { Steps } from '../../data/steps.js'
import type { Stream } from '../../numeric/random.js'
import { drawNormal } from '../../numeric/variates.js'
import { wholeNumber } from '../../options.js'
import { float64s, type Inspection, uint32s } from '../../store/inspection.js'
import type { Coding } from '../design.js'

const drawsSchema = v.object({
  /** Where each draw's members start in `columns` and `values`. */
  starts: uint32s,
  columns: uint32s,
  values: float64s,
  sigma2: float64s,
  /** The intercept at the columns' means, less the response's mean. */
  levels: float64s,
})

export type SparseDraws = v.InferOutput<typeof drawsSchema>

export const outcomeSchema = v.object({
  inclusion: float64s,
  means: float64s,
  sds: float64s,
  bound: float64s,
  /** Exact, from an enumeration. Otherwise there are none, and the draws are counted. */
  bestModels: v.array(v.object({ members: v.array(wholeNumber(0)), probability: v.number() })),
  draws: drawsSchema,
})

export type Outcome = v.InferOutput<typeof outcomeSchema>

export function* checkOutcome(
  outcome: Outcome,
  columnCount: number,
  drawCount: number,
  inspection: Inspection,
): Steps {
  const { starts, columns, values, sigma2, levels } = outcome.draws
  const most = Number.MAX_VALUE
  yield* inspection.values(outcome.inclusion, 'outcome.inclusion', columnCount, 0, 1)
  yield* inspection.values(outcome.means, 'outcome.means', columnCount, -most, most)
  yield* inspection.values(outcome.sds, 'outcome.sds', columnCount, 0, most)
  yield* inspection.starts(starts, 'outcome.draws.starts', drawCount, columns.length)
  yield* inspection.values(columns, 'outcome.draws.columns', values.length, 0, columnCount - 1)
  yield* inspection.values(sigma2, 'outcome.draws.sigma2', drawCount, 0, most)
  yield* inspection.values(levels, 'outcome.draws.levels', drawCount, -most, most)
  inspection.require(
    outcome.bestModels.every(({ members }) => members.every((column) => column < columnCount)),
    'outcome.bestModels',
  )
}

export function drawLevel(stream: Stream, sigma2: number, rowCount: number): number {
  return Math.sqrt(sigma2 / rowCount) * drawNormal(stream)
}

export interface Draw {
  members: ArrayLike<number>
  values: ArrayLike<number>
  sigma2: number
  level: number
}

export function packDraws(draws: readonly Draw[]): SparseDraws {
  const starts = new Uint32Array(draws.length + 1)
  for (const [at, { members }] of draws.entries()) starts[at + 1] = starts[at] + members.length
  const columns = new Uint32Array(starts[draws.length])
  const values = new Float64Array(columns.length)
  for (const [at, draw] of draws.entries()) {
    columns.set(draw.members, starts[at])
    values.set(draw.values, starts[at])
  }
  const sigma2 = Float64Array.from(draws, (draw) => draw.sigma2)
  return { starts, columns, values, sigma2, levels: Float64Array.from(draws, (draw) => draw.level) }
}

export function sdsFrom(means: Float64Array, secondMoments: Float64Array): Float64Array {
  return means.map((mean, column) => Math.sqrt(Math.max(secondMoments[column] - mean * mean, 0)))
}

/** In each draw, the level plus the coefficients times one value for each column. */
export function combineDraws(
  { starts, columns, values, levels }: SparseDraws,
  origin: number,
  weights: ArrayLike<number>,
): Float64Array {
  const totals = new Float64Array(levels.length)
  for (let draw = 0; draw < totals.length; draw++) {
    let total = origin + levels[draw]
    for (let at = starts[draw]; at < starts[draw + 1]; at++)
      total += values[at] * weights[columns[at]]
    totals[draw] = total
  }
  return totals
}

/** Each coefficient's draws in the data's units. 0 is the intercept, as in the coding. */
export class CoefficientDraws {
  readonly #draws: SparseDraws
  readonly #coding: Coding
  readonly #origin: number
  /** For each column: a draw that has it and where its value is, and so on. */
  readonly #uses: number[][]

  constructor(draws: SparseDraws, coding: Coding, origin: number) {
    this.#draws = draws
    this.#coding = coding
    this.#origin = origin
    this.#uses = coding.fixed.map(() => [])
    for (let draw = 0; draw < draws.sigma2.length; draw++) {
      for (let at = draws.starts[draw]; at < draws.starts[draw + 1]; at++)
        this.#uses[draws.columns[at] + 1].push(draw, at)
    }
  }

  /** How many draws have the column in. */
  countOf(column: number): number {
    return column === 0 ? this.#draws.sigma2.length : this.#uses[column].length / 2
  }

  of(column: number): Float64Array {
    const { centres, scales } = this.#coding
    if (column === 0) {
      const atZero = centres.slice(1).map((centre, at) => -centre / scales[at + 1])
      return combineDraws(this.#draws, this.#origin, atZero)
    }
    const values = new Float64Array(this.#draws.sigma2.length)
    const uses = this.#uses[column]
    for (let at = 0; at < uses.length; at += 2)
      values[uses[at]] = this.#draws.values[uses[at + 1]] / scales[column]
    return values
  }
}
