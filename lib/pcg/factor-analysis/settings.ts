// fitFactorAnalysis's options: their types, their checks and their defaults.

import * as v from 'valibot'
import { invalidOption, numberIn, optional, optionGroup, wholeNumber } from '../../options.js'
import { type SamplingOptions, samplingRules } from '../../run/chain.js'
import { type FitOptions, fitOptionRules } from '../../run/run-options.js'
import type { ChainSettings } from '../chain.js'
import { chainSettingsRules, namesRule, resolveChainSettings } from '../worked.js'

/** For columns that are scaled to unit variance. */
export interface FactorAnalysisPriors {
  /** Of each loading's normal prior. Default: 1. */
  loadingSd: number
  /** Each uniqueness's inverse-gamma prior. Default: 0.01 and 0.01. */
  uniqueness: { shape: number; scale: number }
}

export interface FactorAnalysisOptions<Column extends string = string>
  extends SamplingOptions,
    FitOptions {
  /** The measures, up to 500. */
  columns: readonly Column[]
  /** Fewer than the columns. */
  factors: number
  /** Priors to change. Any that are left out keep their defaults. */
  priors?: Partial<FactorAnalysisPriors>
}

export interface FactorAnalysisSettings extends ChainSettings {
  columns: readonly string[]
  factors: number
  priors: FactorAnalysisPriors
}

const MOST_COLUMNS = 500

const sizes = {
  columns: v.pipe(
    namesRule,
    v.minLength(2, `2 to ${MOST_COLUMNS} columns`),
    v.maxLength(MOST_COLUMNS, `2 to ${MOST_COLUMNS} columns`),
  ),
  factors: wholeNumber(1, 50),
}
const moderate = numberIn(1e-6, 1e6)
const priors = {
  loadingSd: moderate,
  uniqueness: optionGroup({ shape: moderate, scale: moderate }),
}

export const factorOptionsSchema = optionGroup({
  ...sizes,
  ...optional({ priors: optionGroup(optional(priors)), ...samplingRules }),
  ...fitOptionRules,
})

export const factorSettingsSchema: v.GenericSchema<unknown, FactorAnalysisSettings> = v.object({
  ...sizes,
  priors: v.object(priors),
  ...chainSettingsRules,
})

export function resolveFactorSettings(options: FactorAnalysisOptions): FactorAnalysisSettings {
  const { columns, factors } = options
  const { loadingSd = 1, uniqueness = { shape: 0.01, scale: 0.01 } } = options.priors ?? {}
  if (factors >= columns.length)
    throw invalidOption(
      'fitFactorAnalysis',
      'factors',
      `fewer than the ${columns.length} columns`,
      factors,
    )
  return {
    columns: [...columns],
    factors,
    priors: { loadingSd, uniqueness },
    ...resolveChainSettings(options),
  }
}

export function parameterNames({ columns, factors }: FactorAnalysisSettings): string[] {
  const loadings = (name: string) =>
    Array.from({ length: factors }, (_, factor) => `loading[${name},${factor + 1}]`)
  return [...columns.map((name) => `uniqueness[${name}]`), ...columns.flatMap(loadings)]
}
