// fitPoissonAr's options: their types, their checks and their defaults.

import * as v from 'valibot'
import {
  asStored,
  finite,
  flag,
  nonEmptyText,
  optional,
  optionGroup,
  positive,
  wholeNumber,
} from '../../options.js'
import { type SamplingOptions, samplingRules } from '../../run/chain.js'
import { resolveSeed } from '../../run/fit.js'
import { type FitOptions, fitOptionRules, seedRule } from '../../run/run-options.js'
import {
  type Beta,
  betaRules,
  type Categories,
  categoriesRule,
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

export interface PoissonArPriors {
  /** `'g-prior'` shrinks the intercept towards a log rate of 0, like the other coefficients. Default: `'flat'`. */
  intercept: 'flat' | 'g-prior'
  /** On the variance of the innovations. Default: shape 0.5, scale 0.005. */
  sigma2: InverseGamma
  /** On the g-prior's scale. Default: shape 0.5, scale half the number of steps. */
  kappa: InverseGamma
  /** A normal on each coefficient, cut to the stationary region. Default: mean 0, sd 1. */
  rho: { mean: number; sd: number }
  /** On the share of each curve's candidates that is used. Default: a = b = 1. */
  knots: Beta
}

export interface PoissonArOptions<Column extends string = string>
  extends FitOptions,
    SamplingOptions {
  /** The counts. A missing one stays in the series, unobserved. */
  response: Column
  /** What the counts are in proportion to, such as a population. It is not a log. Default: 1. */
  exposure?: Column
  /** Dates or numbers on a regular grid, in any order. Default: the rows are consecutive steps. */
  time?: Column
  /** The order of the autoregression. With 0 the errors are independent. Default: 1. */
  order?: number
  /** Effects that are constant. There is always an intercept. Default: none. */
  fixed?: readonly Term<Column>[]
  /** Effects that may change smoothly with another column. Default: none. */
  varying?: readonly Varying<Column>[]
  /** Numeric columns to treat as categories, and reference levels. By default only text is a category, against its first level. */
  categories?: Categories<Column>
  /** Priors to change. Any that are left out keep their defaults. */
  priors?: PartialPriors<PoissonArPriors>
  /** Keep every draw of every step's log rate, as `psi[1]` and so on. Default: `false`. */
  latent?: boolean
}

export interface PoissonArSettings extends Required<SamplingOptions> {
  response: string
  exposure?: string
  time?: string
  order: number
  fixed: readonly Term[]
  varying: readonly Varying[]
  categories: Categories
  priors: PoissonArPriors
  latent: boolean
  seed: number
}

const normalRules = { mean: finite, sd: positive }
const columnRules = {
  response: nonEmptyText,
  ...optional({ exposure: nonEmptyText, time: nonEmptyText }),
}
const modelRules = {
  order: wholeNumber(0, 400),
  fixed: termList,
  varying: varyingList,
  categories: categoriesRule,
  latent: flag,
  ...samplingRules,
}

export const poissonArOptionsSchema = optionGroup({
  ...columnRules,
  ...optional({
    ...modelRules,
    priors: optionGroup(
      optional({
        intercept: interceptRule,
        sigma2: optionGroup(optional(inverseGammaRules)),
        kappa: optionGroup(optional(inverseGammaRules)),
        rho: optionGroup(optional(normalRules)),
        knots: optionGroup(optional(betaRules)),
      }),
    ),
  }),
  ...fitOptionRules,
})

export type CheckedOptions = v.InferOutput<typeof poissonArOptionsSchema>

export const poissonArSettingsSchema: v.GenericSchema<unknown, PoissonArSettings> = v.object({
  ...columnRules,
  ...modelRules,
  priors: v.object({
    intercept: interceptRule,
    sigma2: v.object(inverseGammaRules),
    kappa: v.object(inverseGammaRules),
    rho: v.object(normalRules),
    knots: v.object(betaRules),
  }),
  seed: seedRule,
})

export function resolvePoissonArSettings(
  options: CheckedOptions,
  stepCount: number,
): PoissonArSettings {
  const {
    response,
    exposure,
    time,
    order = 1,
    fixed = [],
    varying = [],
    categories = {},
    priors = {},
  } = options
  return asStored({
    response,
    exposure,
    time,
    order,
    fixed,
    varying,
    categories,
    latent: options.latent ?? false,
    chains: options.chains ?? 4,
    warmup: options.warmup ?? 1000,
    draws: options.draws ?? 2000,
    thin: options.thin ?? 1,
    priors: {
      intercept: priors.intercept ?? 'flat',
      sigma2: withDefaults({ shape: 0.5, scale: 0.005 }, priors.sigma2),
      kappa: withDefaults({ shape: 0.5, scale: stepCount / 2 }, priors.kappa),
      rho: withDefaults({ mean: 0, sd: 1 }, priors.rho),
      knots: withDefaults({ a: 1, b: 1 }, priors.knots),
    },
    seed: resolveSeed(options),
  })
}
