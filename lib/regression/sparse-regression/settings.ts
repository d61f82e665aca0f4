// fitSparseRegression's options: their types, their checks and their defaults.

import * as v from 'valibot'
import { CollapsarError } from '../../errors.js'
import {
  asStored,
  invalidOption,
  isRecord,
  nonEmptyText,
  oneOf,
  optional,
  optionGroup,
  positive,
  rule,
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
  type Term,
  termList,
  withDefaults,
} from '../terms.js'

export type SelectionMethod = 'structured' | 'mean-field' | 'mcmc' | 'enumerate'

export interface SparseRegressionOptions<Column extends string = string>
  extends FitOptions,
    SamplingOptions {
  /** The numeric column to explain. */
  response: Column
  /** The candidates. Each level of a category is one. Default: every other column. */
  predictors?: readonly Term<Column>[]
  /** Terms that are in every model, beside the intercept. Default: none. */
  forced?: readonly Term<Column>[]
  /** Numeric columns to treat as categories, and reference levels. By default only text is a category, against its first level. */
  categories?: Categories<Column>
  /**
   * The prior on a coefficient that is in. `'laplace'` is `{ lambda: 1 }`, a rate on standardised
   * columns, and `'g-prior'` has g equal to the number of rows. Default: `'laplace'`.
   */
  slab?: 'laplace' | 'g-prior' | { lambda: number } | { g: number }
  /** `'beta-binomial'` is a = 1, and b the number of candidates. Default: `'beta-binomial'`. */
  modelPrior?: 'uniform' | 'beta-binomial' | Partial<Beta>
  /**
   * The Laplace slab takes `'structured'` (its default), `'mean-field'` and `'mcmc'`. The g-prior
   * takes `'enumerate'` (its default up to 20 candidates) and `'mcmc'`.
   */
  method?: SelectionMethod
  /** `'structured'` enumerates up to this many candidates, and samples beyond. Default: 12. */
  enumerateUpTo?: number
  /** The most iterations of a variational method that has a bound. Default: 1,000. */
  iterations?: number
  /** The passes over which `'mean-field'` cools, before its iterations. Default: 40. */
  annealing?: number
}

export interface SparseRegressionSettings extends Required<SamplingOptions> {
  response: string
  predictors: readonly Term[]
  forced: readonly Term[]
  categories: Categories
  slab: { lambda: number } | { g: number }
  modelPrior: 'uniform' | Beta
  method: SelectionMethod
  enumerateUpTo: number
  iterations: number
  annealing: number
  seed: number
}

const CALLER = 'fitSparseRegression'
const ENUMERATED_BY_DEFAULT = 20
const MOST_ENUMERATED = 25

const slabObject = v.lazy((slab) =>
  isRecord(slab) && 'g' in slab ? optionGroup({ g: positive }) : optionGroup({ lambda: positive }),
)

function named<const Name extends string>(others: string, ...names: Name[]) {
  const expected = `${names.map((name) => `'${name}'`).join(', ')} or ${others}`
  return rule<Name>(expected, (value) => names.includes(value as Name))
}

const modelRules = {
  predictors: termList,
  forced: termList,
  categories: categoriesRule,
  method: oneOf('structured', 'mean-field', 'mcmc', 'enumerate'),
  enumerateUpTo: wholeNumber(0, ENUMERATED_BY_DEFAULT),
  iterations: wholeNumber(1, 1e6),
  annealing: wholeNumber(0, 1e6),
  ...samplingRules,
}

export const sparseOptionsSchema = optionGroup({
  response: nonEmptyText,
  ...optional({
    slab: v.lazy((slab) =>
      isRecord(slab) ? slabObject : named('an object with lambda or g', 'laplace', 'g-prior'),
    ),
    modelPrior: v.lazy((prior) =>
      isRecord(prior)
        ? optionGroup(optional(betaRules))
        : named('{ a, b }', 'uniform', 'beta-binomial'),
    ),
    ...modelRules,
  }),
  ...fitOptionRules,
})

export type CheckedOptions = v.InferOutput<typeof sparseOptionsSchema>

export const sparseSettingsSchema: v.GenericSchema<unknown, SparseRegressionSettings> = v.object({
  response: nonEmptyText,
  slab: slabObject,
  modelPrior: v.union([v.literal('uniform'), v.object(betaRules)]),
  ...modelRules,
  seed: seedRule,
})

/** Whether the answer comes from Markov chains. Otherwise its draws are independent. */
export function isSampled(
  { method, enumerateUpTo }: Pick<SparseRegressionSettings, 'method' | 'enumerateUpTo'>,
  candidateCount: number,
): boolean {
  return method === 'mcmc' || (method === 'structured' && candidateCount > enumerateUpTo)
}

function resolveMethod(
  given: SelectionMethod | undefined,
  isGPrior: boolean,
  candidateCount: number,
): SelectionMethod {
  const byCount = candidateCount <= ENUMERATED_BY_DEFAULT ? 'enumerate' : 'mcmc'
  const method = given ?? (isGPrior ? byCount : 'structured')
  if (method !== 'mcmc' && isGPrior !== (method === 'enumerate')) {
    const expected = isGPrior
      ? "'enumerate' or 'mcmc' with the g-prior"
      : "'structured', 'mean-field' or 'mcmc' with the Laplace slab ('enumerate' needs slab: 'g-prior')"
    throw invalidOption(CALLER, 'method', expected, method)
  }
  if (method === 'enumerate' && candidateCount > MOST_ENUMERATED) {
    const message = `${CALLER}: ${candidateCount} candidates make 2^${candidateCount} models, too many to enumerate; the limit is ${MOST_ENUMERATED} candidates. Use method: 'mcmc'.`
    throw new CollapsarError('too-large', message)
  }
  return method
}

export function resolveSparseSettings(
  options: CheckedOptions & Pick<SparseRegressionSettings, 'predictors' | 'forced'>,
  rowCount: number,
  candidateCount: number,
): SparseRegressionSettings {
  const {
    response,
    predictors,
    forced,
    slab: givenSlab = 'laplace',
    modelPrior = 'beta-binomial',
    enumerateUpTo = 12,
  } = options
  const slab =
    typeof givenSlab === 'object'
      ? givenSlab
      : givenSlab === 'laplace'
        ? { lambda: 1 }
        : { g: rowCount }
  const method = resolveMethod(options.method, 'g' in slab, candidateCount)
  const shape = typeof modelPrior === 'object' ? modelPrior : {}
  return asStored({
    response,
    slab,
    modelPrior:
      modelPrior === 'uniform' ? modelPrior : withDefaults({ a: 1, b: candidateCount }, shape),
    predictors,
    forced,
    categories: options.categories ?? {},
    method,
    enumerateUpTo,
    iterations: options.iterations ?? 1000,
    annealing: options.annealing ?? 40,
    chains: options.chains ?? 4,
    warmup: options.warmup ?? 1000,
    draws: options.draws ?? 2000,
    thin: options.thin ?? 1,
    seed: resolveSeed(options),
  })
}
