// fitChangePoints' options: their types, their checks and their defaults.

import * as v from 'valibot'
import { nonEmptyText, optional, optionGroup, positive } from '../../options.js'
import { type SamplingOptions, samplingRules } from '../../run/chain.js'
import { type FitOptions, fitOptionRules } from '../../run/run-options.js'
import type { ChainSettings } from '../chain.js'
import { chainSettingsRules, namesRule, resolveChainSettings } from '../worked.js'

export interface ChangePointsOptions<Column extends string = string>
  extends SamplingOptions,
    FitOptions {
  /** The columns of counts, up to 30. */
  series: readonly Column[]
  /** Numbers or dates that order the rows. Default: the rows are consecutive steps. */
  time?: Column
  /**
   * The prior weight of each set of series that can change at one step, the empty set among them.
   * Default: 1, or with more than two series, 4 shared evenly among the sets.
   */
  patternPrior?: number
}

export interface ChangePointsSettings extends ChainSettings {
  series: readonly string[]
  time?: string
  patternPrior: number
}

/** A set of series is the bits of one integer. */
const MOST_SERIES = 30

const series = v.pipe(namesRule, v.maxLength(MOST_SERIES, `at most ${MOST_SERIES} columns`))

export const changePointsOptionsSchema = optionGroup({
  series,
  ...optional({ time: nonEmptyText, patternPrior: positive, ...samplingRules }),
  ...fitOptionRules,
})

export const changePointsSettingsSchema: v.GenericSchema<unknown, ChangePointsSettings> = v.object({
  series,
  time: v.optional(nonEmptyText),
  patternPrior: positive,
  ...chainSettingsRules,
})

export function resolveChangePointsSettings(options: ChangePointsOptions): ChangePointsSettings {
  const { series, time, patternPrior = Math.min(1, 4 / (1 << series.length)) } = options
  return {
    series: [...series],
    ...(time !== undefined && { time }),
    patternPrior,
    ...resolveChainSettings(options),
  }
}

export function parameterNames({ series }: ChangePointsSettings): string[] {
  const each = (parameter: string) => series.map((name) => `${parameter}[${name}]`)
  return ['gamma', ...each('changes'), ...each('firstRate'), ...each('lastRate')]
}
