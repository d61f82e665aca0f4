// fitMixedModel's options: their types, their checks and their defaults.

import * as v from 'valibot'
import {
  asStored,
  invalidOption,
  listOf,
  nonEmptyText,
  optional,
  optionGroup,
  positive,
} from '../../options.js'
import { type SamplingOptions, samplingRules } from '../../run/chain.js'
import { resolveSeed } from '../../run/fit.js'
import { type FitOptions, fitOptionRules, seedRule } from '../../run/run-options.js'
import {
  type Beta,
  betaRules,
  type Categories,
  categoriesRule,
  columnList,
  type InverseGamma,
  interceptRule,
  inverseGammaRules,
  type PartialPriors,
  type Term,
  termList,
  type Varying,
  varyingList,
  withDefaults,
} from '../terms.js'

/** s² stands for the residual variance of a least-squares fit, so the defaults follow the response's unit. */
export interface MixedModelPriors {
  /** `'g-prior'` shrinks the intercept towards 0, like the other coefficients. Default: `'flat'`. */
  intercept: 'flat' | 'g-prior'
  /** On the errors' variance, at the mean of the `variance` terms. Default: shape 0.005, scale 0.005 s². */
  sigma2: InverseGamma
  /** On the g-prior's scale. Default: shape 0.5, scale half the number of groups. */
  kappa: InverseGamma
  /**
   * An inverse Wishart on the random effects' covariance, with a diagonal scale. Default: one more
   * degree than there are effects, and for each a scale of 0.1 s² over its column's mean square.
   */
  random: { degrees: number; scale: number | readonly number[] }
  /** On the correlation at one unit of distance. Default: a = b = 1. */
  rho: Beta
  /** A normal on the change in log variance for one standard deviation of a term. Default: sd 10. */
  eta: { sd: number }
  /** On the share of all curves' candidates that is used. Default: a = b = 1. */
  knots: Beta
}

export interface MixedModelOptions<Column extends string = string>
  extends FitOptions,
    SamplingOptions {
  /** The numeric column to explain. */
  response: Column
  /** The subject that each row measures. Default: none, and so no random effects. */
  group?: Column
  /** Random slopes, beside the random intercept. `false` leaves out that intercept too. Default: none. */
  random?: readonly Term<Column>[] | false
  /** Effects that are constant. There is always an intercept. Default: none. */
  fixed?: readonly Term<Column>[]
  /** Effects that may change smoothly with another column. Default: none. */
  varying?: readonly Varying<Column>[]
  /** Numeric columns to treat as categories, and reference levels. By default only text is a category, against its first level. */
  categories?: Categories<Column>
  /**
   * Errors in a group have correlation rho^(distance / unit), over a time or two coordinates.
   * Default `unit`: the median distance between neighbours, with dates in days.
   */
  correlation?: { over: Column | readonly [Column, Column]; unit?: number }
  /** Terms in which the log of the errors' variance is linear. Default: none. */
  variance?: readonly Term<Column>[]
  /** Priors to change. Any that are left out keep their defaults. */
  priors?: PartialPriors<MixedModelPriors>
}

export interface MixedModelSettings extends Required<SamplingOptions> {
  response: string
  group?: string
  random: readonly Term[] | false
  fixed: readonly Term[]
  varying: readonly Varying[]
  categories: Categories
  correlation?: { over: string | readonly [string, string]; unit: number }
  variance: readonly Term[]
  priors: MixedModelPriors
  seed: number
}

const pairRule = v.pipe(
  columnList,
  v.length(2, 'a column name, or a list of two'),
  v.transform(([across, up]) => [across, up] as const),
)
const overRule = v.lazy((over) => (Array.isArray(over) ? pairRule : nonEmptyText))
const wishartRules = {
  degrees: positive,
  scale: v.lazy((scale) => (Array.isArray(scale) ? listOf(positive, 'numbers') : positive)),
}
const columnRules = { response: nonEmptyText, ...optional({ group: nonEmptyText }) }
const modelRules = {
  random: v.lazy((random) => (random === false ? v.literal(false) : termList)),
  fixed: termList,
  varying: varyingList,
  categories: categoriesRule,
  variance: termList,
  ...samplingRules,
}

export const mixedOptionsSchema = optionGroup({
  ...columnRules,
  ...optional({
    ...modelRules,
    correlation: optionGroup({ over: overRule, ...optional({ unit: positive }) }),
    priors: optionGroup(
      optional({
        intercept: interceptRule,
        sigma2: optionGroup(optional(inverseGammaRules)),
        kappa: optionGroup(optional(inverseGammaRules)),
        random: optionGroup(optional(wishartRules)),
        rho: optionGroup(optional(betaRules)),
        eta: optionGroup(optional({ sd: positive })),
        knots: optionGroup(optional(betaRules)),
      }),
    ),
  }),
  ...fitOptionRules,
})

export type CheckedOptions = v.InferOutput<typeof mixedOptionsSchema>

export const mixedSettingsSchema: v.GenericSchema<unknown, MixedModelSettings> = v.object({
  ...columnRules,
  ...modelRules,
  correlation: v.optional(v.object({ over: overRule, unit: positive })),
  priors: v.object({
    intercept: interceptRule,
    sigma2: v.object(inverseGammaRules),
    kappa: v.object(inverseGammaRules),
    random: v.object(wishartRules),
    rho: v.object(betaRules),
    eta: v.object({ sd: positive }),
    knots: v.object(betaRules),
  }),
  seed: seedRule,
})

/** What the defaults need to know of the data. */
export interface Scales {
  residualVariance: number
  /** The number of groups, or without any, of rows. */
  unitCount: number
  /** The root mean square of each random effect's column. */
  randomScales: readonly number[]
  distance: number
}

function resolvePriors(
  { priors = {} }: CheckedOptions,
  { residualVariance, unitCount, randomScales }: Scales,
): MixedModelPriors {
  const count = randomScales.length
  const random = withDefaults<MixedModelPriors['random']>(
    {
      degrees: count + 1,
      scale: randomScales.map((scale) => (0.1 * residualVariance) / (scale * scale)),
    },
    priors.random,
  )
  if (random.degrees <= count - 1) {
    throw invalidOption(
      'fitMixedModel',
      'priors.random.degrees',
      `above ${count - 1}`,
      random.degrees,
    )
  }
  if (typeof random.scale !== 'number' && random.scale.length !== count) {
    const expected = `a number, or a list of ${count}: one for each random effect`
    throw invalidOption('fitMixedModel', 'priors.random.scale', expected, random.scale)
  }
  return {
    intercept: priors.intercept ?? 'flat',
    sigma2: withDefaults({ shape: 0.005, scale: 0.005 * residualVariance }, priors.sigma2),
    kappa: withDefaults({ shape: 0.5, scale: unitCount / 2 }, priors.kappa),
    random,
    rho: withDefaults({ a: 1, b: 1 }, priors.rho),
    eta: withDefaults({ sd: 10 }, priors.eta),
    knots: withDefaults({ a: 1, b: 1 }, priors.knots),
  }
}

export function resolveMixedSettings(options: CheckedOptions, scales: Scales): MixedModelSettings {
  const { response, group, correlation } = options
  return asStored({
    response,
    group,
    random: group === undefined ? false : (options.random ?? []),
    fixed: options.fixed ?? [],
    varying: options.varying ?? [],
    categories: options.categories ?? {},
    variance: options.variance ?? [],
    chains: options.chains ?? 4,
    warmup: options.warmup ?? 500,
    draws: options.draws ?? 1500,
    thin: options.thin ?? 1,
    correlation: correlation && {
      over: correlation.over,
      unit: correlation.unit ?? scales.distance,
    },
    priors: resolvePriors(options, scales),
    seed: resolveSeed(options),
  })
}
