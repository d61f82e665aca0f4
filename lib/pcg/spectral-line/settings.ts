// fitSpectralLine's options: their types, their checks and their defaults.

import * as v from 'valibot'
import { CollapsarError } from '../../errors.js'
import { exp } from '../../numeric/elementary.js'
import { sum } from '../../numeric/vectors.js'
import {
  flag,
  invalidOption,
  listOf,
  nonEmptyText,
  numberIn,
  oneOf,
  optional,
  optionGroup,
  positive,
} from '../../options.js'
import { type SamplingOptions, samplingRules } from '../../run/chain.js'
import { type FitOptions, fitOptionRules } from '../../run/run-options.js'
import type { ChainSettings } from '../chain.js'
import { spacingOf } from '../columns.js'
import { chainSettingsRules, resolveChainSettings } from '../worked.js'

export interface SpectralLineOptions<Column extends string = string>
  extends SamplingOptions,
    FitOptions {
  /** The middle of each bin, above 0. */
  energy: Column
  /** Each bin's number of photons. */
  counts: Column
  /** Each bin's sensitivity, which multiplies the continuum and the line. Default: 1. */
  area?: Column
  /** Each bin's expected count from other sources. Default: 0. */
  background?: Column
  /** A `'narrow'` line lies within one bin. Default: `'narrow'`, unless `widths` is given. */
  line?: 'narrow' | 'gaussian'
  /** The standard deviations that a Gaussian line may have. Default: half a bin to 16 bins, by factors of √2. */
  widths?: readonly number[]
  /** The standard deviation of the detector's Gaussian blur, as an energy. Default: no blur. */
  resolution?: number
  /** Or any blur: `responseMatrix[i][j]` is the chance that a photon of row j is recorded in row i. Default: none. */
  responseMatrix?: readonly (readonly number[])[]
  /** Multiply the continuum by exp(−absorption / energy). Default: `false`. */
  absorption?: boolean
  /** The mean of the strength's exponential prior. Default: all the counts, over the mean area. */
  strengthPrior?: number
}

type Defaulted = 'line' | 'absorption' | 'strengthPrior'
type ModelOptions = Omit<SpectralLineOptions, keyof FitOptions | keyof SamplingOptions>

export type SpectralLineSettings = ModelOptions &
  Required<Pick<ModelOptions, Defaulted>> &
  ChainSettings

const columns = { energy: nonEmptyText, counts: nonEmptyText }
const extras = optional({
  area: nonEmptyText,
  background: nonEmptyText,
  widths: v.pipe(
    listOf(positive, 'widths'),
    v.minLength(1, 'a list of 1 to 100 widths'),
    v.maxLength(100, 'a list of 1 to 100 widths'),
  ),
  resolution: positive,
  responseMatrix: listOf(listOf(numberIn(0, 1), 'probabilities'), 'rows'),
})
const defaulted = { line: oneOf('narrow', 'gaussian'), absorption: flag, strengthPrior: positive }

export const spectralLineOptionsSchema = optionGroup({
  ...columns,
  ...extras,
  ...optional({ ...defaulted, ...samplingRules }),
  ...fitOptionRules,
})

export const spectralLineSettingsSchema: v.GenericSchema<unknown, SpectralLineSettings> = v.object({
  ...columns,
  ...extras,
  ...defaulted,
  ...chainSettingsRules,
})

export interface Spectrum {
  /** In ascending order. */
  energies: Float64Array
  counts: Float64Array
  areas: Float64Array
  backgrounds: Float64Array
  /** Each bin's row in the data. */
  rows: Uint32Array
}

/** A wider line than an eighth of the spectrum would only stand in for the continuum. */
function defaultWidths(energies: Float64Array): number[] {
  const { usual } = spacingOf(energies, 0)
  const widest = (energies[energies.length - 1] - energies[0]) / 8
  return Array.from({ length: 11 }, (_, at) => usual * exp((at / 2 - 1) * Math.LN2))
    .map((width) => Number(width.toPrecision(3)))
    .filter((width, at) => at < 2 || width <= widest)
}

export function resolveSpectralLineSettings(
  { energies, counts, areas }: Spectrum,
  options: SpectralLineOptions,
): SpectralLineSettings {
  const {
    line = options.widths ? 'gaussian' : 'narrow',
    absorption = false,
    responseMatrix,
  } = options
  if (line === 'narrow' && options.widths)
    throw invalidOption('fitSpectralLine', 'line', `'gaussian' when "widths" is given`, line)
  if (responseMatrix && options.resolution !== undefined)
    throw new CollapsarError(
      'invalid-option',
      'fitSpectralLine: give "resolution" or "responseMatrix", not both.',
    )
  const size = counts.length
  if (responseMatrix && [responseMatrix, ...responseMatrix].some(({ length }) => length !== size))
    throw invalidOption(
      'fitSpectralLine',
      'responseMatrix',
      `${size} rows of ${size} numbers`,
      responseMatrix,
    )
  return v.parse(spectralLineSettingsSchema, {
    ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
    ...(line === 'gaussian' && { widths: options.widths ?? defaultWidths(energies) }),
    line,
    absorption,
    strengthPrior: options.strengthPrior ?? (sum(counts) * size) / sum(areas),
    ...resolveChainSettings(options),
  })
}

export function parameterNames({ line, absorption }: SpectralLineSettings): string[] {
  return [
    'location',
    ...(line === 'gaussian' ? ['width'] : []),
    'strength',
    'lineCounts',
    'level',
    'index',
    ...(absorption ? ['absorption'] : []),
  ]
}
