// What is reported of each parameter, and the warnings that follow from it.

import type { Warning } from '../errors.js'
import { Draws } from './convergence.js'
import { mean, quantile, variance } from './quantiles.js'

/** The diagnostics are NaN where a chain is stuck or too short. */
export interface ParameterSummary {
  name: string
  mean: number
  sd: number
  q025: number
  median: number
  q975: number
  rhat: number
  essBulk: number
  essTail: number
  /** The Monte Carlo standard error of `mean`. */
  mcse: number
}

/** The order in which a file holds them. */
export const STATISTICS = [
  'mean',
  'sd',
  'q025',
  'median',
  'q975',
  'rhat',
  'essBulk',
  'essTail',
  'mcse',
] as const

const LARGEST_RHAT = 1.01
const FEWEST_EFFECTIVE_DRAWS = 400

export function summarise(name: string, chains: readonly Float64Array[]): ParameterSummary {
  const draws = new Draws(chains)
  const { sorted } = draws
  return {
    name,
    mean: mean(sorted),
    sd: Math.sqrt(variance(sorted)),
    q025: quantile(sorted, 0.025),
    median: quantile(sorted, 0.5),
    q975: quantile(sorted, 0.975),
    rhat: draws.rhat(),
    essBulk: draws.essBulk(),
    essTail: draws.essTail(),
    mcse: draws.mcseMean(),
  }
}

export function packSummaries(rows: readonly ParameterSummary[]): Float64Array {
  return Float64Array.from(rows.flatMap((row) => STATISTICS.map((statistic) => row[statistic])))
}

export function unpackSummaries(
  names: readonly string[],
  packed: Float64Array,
): ParameterSummary[] {
  return names.map((name, row) => {
    const entries = STATISTICS.map((key, at) => [key, packed[row * STATISTICS.length + at]])
    return { name, ...Object.fromEntries(entries) }
  })
}

export type Diagnosed = Pick<ParameterSummary, 'name' | 'rhat' | 'essBulk' | 'essTail'>

export function convergenceWarnings(rows: readonly Diagnosed[]): Warning[] {
  const leastSize = (row: Diagnosed) => Math.min(row.essBulk, row.essTail || Infinity)
  const warning = (code: string, found: string[], opening: string, advice: string) => {
    if (found.length === 0) return []
    const more = found.length > 5 ? ` and ${found.length - 5} more` : ''
    return [{ code, message: `${opening} ${found.slice(0, 5).join(', ')}${more}. ${advice}` }]
  }
  return [
    ...warning(
      'undefined-diagnostics',
      rows.filter((row) => Number.isNaN(row.rhat + row.essBulk)).map((row) => row.name),
      'A chain is stuck or too short, so nothing is known of convergence for',
      'Raise "draws".',
    ),
    ...warning(
      'high-rhat',
      rows
        .filter((row) => row.rhat > LARGEST_RHAT)
        .map((row) => `${row.name} (${row.rhat.toFixed(3)})`),
      `The chains disagree: R-hat is above ${LARGEST_RHAT} for`,
      'Raise "warmup" and "draws", or simplify the model.',
    ),
    ...warning(
      'low-ess',
      rows
        .filter((row) => leastSize(row) < FEWEST_EFFECTIVE_DRAWS)
        .map((row) => `${row.name} (${Math.floor(leastSize(row))})`),
      `The effective sample size is below ${FEWEST_EFFECTIVE_DRAWS} for`,
      'Raise "draws".',
    ),
  ]
}
