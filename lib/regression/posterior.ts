// The kept draws of a regression with curves, and their summary.

import * as v from 'valibot'
import {
  byChain,
  type DrawTable,
  drawCountOf,
  summarisedTableSchema,
  summariseTable,
} from '../diagnostics/draw-table.js'
import {
  convergenceWarnings,
  type Diagnosed,
  type ParameterSummary,
  packSummaries,
  STATISTICS,
  summarise,
} from '../diagnostics/summary.js'
import type { Warning } from '../errors.js'
import type { Task } from '../run/task.js'
import { float64s, type Inspection } from '../store/inspection.js'
import type { Coding } from './design.js'
import { basisValue, type CurveCoding } from './radial-basis.js'

/** A row has the named parameters, the design's coefficients, and then a model's own numbers. */
export const posteriorSchema = v.object({
  ...summarisedTableSchema.entries,
  /** For each curve, the worst R-hat and bulk ESS along it. */
  curveChecks: float64s,
})

export type Posterior = v.InferOutput<typeof posteriorSchema>

const CHECKED_PLACES = 7

export function checkPosterior(
  posterior: Posterior,
  coding: Coding,
  expected: { names: readonly string[]; width: number; chains: number; draws: number },
  inspection: Inspection,
): void {
  const { names, chains, width, draws, summary, curveChecks } = posterior
  inspection.require(names.length === expected.names.length, 'posterior.names')
  inspection.require(chains === expected.chains && width === expected.width, 'posterior.width')
  inspection.require(draws.length === chains * expected.draws * width, 'posterior.draws')
  inspection.require(summary.length === names.length * STATISTICS.length, 'posterior.summary')
  inspection.require(curveChecks.length === 2 * coding.curves.length, 'posterior.curveChecks')
}

/** Where up to `most` evenly spaced draws start. */
export function spacedDraws(table: DrawTable, most: number): Uint32Array {
  const total = drawCountOf(table)
  const count = Math.min(most, total)
  return Uint32Array.from(
    { length: count },
    (_, at) => Math.floor((at * total) / count) * table.width,
  )
}

/** A curve's value at one place, in each of the draws that start at `starts`. */
export function curveDraws(
  table: DrawTable,
  coding: Coding,
  curve: CurveCoding,
  place: number,
  starts: Uint32Array,
): Float64Array {
  const weights = curve.offsets.map(
    (_, index) => basisValue(curve, index, place) / coding.scales[curve.start + index],
  )
  const { draws } = table
  const first = table.names.length + curve.start
  const values = new Float64Array(starts.length)
  for (let draw = 0; draw < starts.length; draw++) {
    let value = draws[starts[draw] + curve.base]
    for (let index = 0; index < weights.length; index++)
      value += weights[index] * draws[starts[draw] + first + index]
    values[draw] = value
  }
  return values
}

export function placesAlong({ low, high }: CurveCoding, count: number): number[] {
  return Array.from({ length: count }, (_, at) => low + ((high - low) * at) / (count - 1))
}

export const summaryTask: Task<
  { table: DrawTable; coding: Coding },
  { posterior: Posterior; warnings: Warning[] }
> = {
  name: 'regression/summarise',
  *run({ table, coding }) {
    const rows = yield* summariseTable(table)
    // Knots stand in for each other, so a curve is judged by its values and not by its coefficients.
    const curves: Diagnosed[] = []
    for (const curve of coding.curves) {
      const starts = spacedDraws(table, Infinity)
      const along: ParameterSummary[] = []
      for (const place of placesAlong(curve, CHECKED_PLACES)) {
        along.push(
          summarise('', byChain(curveDraws(table, coding, curve, place, starts), table.chains)),
        )
        yield
      }
      curves.push({
        name: `the curve of ${curve.base === 0 ? 'the baseline' : coding.fixed[curve.base].name}`,
        rhat: Math.max(...along.map(({ rhat }) => rhat)),
        essBulk: Math.min(...along.map(({ essBulk }) => essBulk)),
        essTail: Math.min(...along.map(({ essTail }) => essTail)),
      })
    }
    const curveChecks = Float64Array.from(curves.flatMap(({ rhat, essBulk }) => [rhat, essBulk]))
    return {
      posterior: { ...table, summary: packSummaries(rows), curveChecks },
      warnings: convergenceWarnings([...rows, ...curves]),
    }
  },
}
