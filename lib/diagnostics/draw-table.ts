// The kept draws of several chains, in one array.

import * as v from 'valibot'
import { allocateShared } from '../data/memory.js'
import type { Steps } from '../data/steps.js'
import { CollapsarError, describe } from '../errors.js'
import { suggest, wholeNumber } from '../options.js'
import { float64s } from '../store/inspection.js'
import { type ParameterSummary, summarise } from './summary.js'

export interface DrawTable {
  /** Of the first numbers in each row. */
  names: string[]
  chains: number
  width: number
  /** A row for each draw, one chain after another. */
  draws: Float64Array
}

/** A table as a file holds it, with its summary. */
export const summarisedTableSchema = v.object({
  names: v.array(v.string()),
  chains: wholeNumber(1),
  width: wholeNumber(1),
  draws: float64s,
  /** A row of statistics for each name. */
  summary: float64s,
})

export function drawCountOf({ draws, width }: DrawTable): number {
  return draws.length / width
}

export function drawsAt(table: DrawTable, index: number): Float64Array {
  const values = new Float64Array(drawCountOf(table))
  for (let draw = 0; draw < values.length; draw++)
    values[draw] = table.draws[draw * table.width + index]
  return values
}

export function byChain(values: Float64Array, chains: number): Float64Array[] {
  const length = values.length / chains
  return Array.from({ length: chains }, (_, chain) =>
    values.slice(chain * length, (chain + 1) * length),
  )
}

export function joinChains(
  names: string[],
  width: number,
  states: readonly { draws: Float64Array }[],
): DrawTable {
  const { length } = states[0].draws
  const draws = allocateShared(Float64Array, states.length * length)
  for (const [chain, state] of states.entries()) draws.set(state.draws, chain * length)
  return { names, chains: states.length, width, draws }
}

export function* summariseTable(table: DrawTable): Steps<ParameterSummary[]> {
  const rows: ParameterSummary[] = []
  for (const [index, name] of table.names.entries()) {
    rows.push(summarise(name, byChain(drawsAt(table, index), table.chains)))
    yield
  }
  return rows
}

export function unknownParameter(name: unknown, names: readonly string[]): CollapsarError {
  const message = `draws: the model has no parameter ${describe(name)}.${suggest(String(name), names)}`
  return new CollapsarError('invalid-argument', message)
}
