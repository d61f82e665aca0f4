// fitVectorTopics's options: their types, their checks and their defaults.

import * as v from 'valibot'
import { CollapsarError } from '../../errors.js'
import type { VectorBags } from '../../kernels/distances.js'
import {
  flag,
  isBetween,
  numberIn,
  oneOf,
  optional,
  optionGroup,
  rule,
  wholeNumber,
} from '../../options.js'
import { resolveSeed } from '../../run/fit.js'
import { type FitOptions, fitOptionRules, seedRule } from '../../run/run-options.js'
import { LARGEST_PRIOR, SMALLEST_PRIOR } from '../record.js'

export const CALLER = 'fitVectorTopics'

/** The prior on a cluster, which is a round Gaussian. Its centre's mean is that of all the vectors. */
export interface ClusterPrior {
  /** The expected variance in each dimension. Default: that of all the vectors. */
  variance?: number
  /** The shape of the gamma prior on its precision. A large one discourages tiny clusters. Default: 32 for each dimension. */
  shape?: number
  /** How many vectors the prior on its centre is worth. Default: 1. */
  strength?: number
}

interface Shared {
  /** Up to 4,096. Default: 20, or the square root of the number of documents if that is less. */
  topics?: number
  /** The most clusters. Those that are not needed are dropped. Default: the root of the number of vectors, from 8 to 500. */
  maxClusters?: number
  /** Each topic's prior weight in a document. `'by-class'` learns one for each label, to `predict` with. Default: 1 / `topics`. */
  alpha?: number | 'by-class'
  /** How many clusters a topic tends to use. Default: 10. */
  concentration?: number
  /** How readily new clusters appear. Default: 10. */
  topConcentration?: number
  /** What to change of the prior on a cluster. The rest keeps its defaults. */
  clusterPrior?: ClusterPrior
}

interface Own {
  /** The most passes over the documents. Default: 200, or 10 for `'stochastic'`, which makes them all. */
  iterations?: number
  /** Stop once a pass raises the bound by no more than this for each vector. Default: 0.005. */
  tolerance?: number
  /** The documents in each step. Default: 256. */
  batchSize?: number
  /** Step t has the weight (t + delay)^-decay. From 0 to 1. Default: 0.6. */
  decay?: number
  /** See `decay`. Default: 1. */
  delay?: number
  /** Sweeps that are not kept. Default: 100. */
  warmup?: number
  /** Exact sweeps, over which the clusters are averaged. Default: 50. */
  draws?: number
}

const OWN_OPTIONS = {
  variational: ['iterations', 'tolerance'],
  stochastic: ['iterations', 'batchSize', 'decay', 'delay'],
  collapsed: ['warmup', 'draws'],
} as const

type Method = keyof typeof OWN_OPTIONS
type NamesOf<Each extends Method> = (typeof OWN_OPTIONS)[Each][number]
type For<Each extends Method> = Pick<Own, NamesOf<Each>> & {
  [Name in Exclude<keyof Own, NamesOf<Each>>]?: never
}

export type VectorTopicsOptions = FitOptions &
  Shared & {
    /** Keep the documents' excerpts in the model. Default: `true`. */
    excerpts?: boolean
  } & (
    | ({
        /** `'variational'` is the default. `'stochastic'` suits large data, and `'collapsed'` is exact but slow. */
        method?: 'variational'
      } & For<'variational'>)
    | ({ method: 'stochastic' } & For<'stochastic'>)
    | ({ method: 'collapsed' } & For<'collapsed'>)
  )

export type SettingsFor<Each extends Method> = Each extends Method
  ? Required<Shared> &
      Required<Pick<Own, NamesOf<Each>>> & {
        method: Each
        seed: number
        clusterPrior: Required<ClusterPrior>
      }
  : never

export type VectorTopicsSettings = SettingsFor<Method>

const priorRule = numberIn(SMALLEST_PRIOR, LARGEST_PRIOR)
const clusterPriorRules = {
  variance: numberIn(1e-30, 1e31),
  shape: numberIn(1e-3, 1e9),
  strength: priorRule,
}
const sharedRules = {
  topics: wholeNumber(1, 4096),
  maxClusters: wholeNumber(1, 10_000),
  alpha: rule<number | 'by-class'>(
    `'by-class' or a number from ${SMALLEST_PRIOR} to ${LARGEST_PRIOR}`,
    (value) => value === 'by-class' || isBetween(value, SMALLEST_PRIOR, LARGEST_PRIOR),
  ),
  concentration: numberIn(1e-3, LARGEST_PRIOR),
  topConcentration: numberIn(1e-3, LARGEST_PRIOR),
}
export const ownRules = {
  iterations: wholeNumber(1, 1e9),
  tolerance: numberIn(0, 1e6),
  batchSize: wholeNumber(1),
  decay: numberIn(0, 1),
  delay: numberIn(0, 1e9),
  warmup: wholeNumber(0, 1e9),
  draws: wholeNumber(1, 1e9),
}
const methodRule = oneOf('variational', 'stochastic', 'collapsed')

export const vectorOptionsSchema = optionGroup({
  ...optional({ ...sharedRules, ...ownRules, method: methodRule, excerpts: flag }),
  clusterPrior: v.optional(optionGroup(optional(clusterPriorRules))),
  ...fitOptionRules,
})

export const vectorSettingsSchema: v.GenericSchema<unknown, VectorTopicsSettings> = v.pipe(
  v.object({
    method: methodRule,
    ...sharedRules,
    clusterPrior: v.object(clusterPriorRules),
    ...optional(ownRules),
    seed: seedRule,
  }),
  v.check((settings) => OWN_OPTIONS[settings.method].every((name) => settings[name] !== undefined)),
  v.transform((settings) => settings as VectorTopicsSettings),
)

export function usualClusterCount({ values, dimensions }: VectorBags): number {
  return Math.min(500, Math.max(8, Math.round(Math.sqrt(values.length / dimensions))))
}

export const USUAL: Required<Own> = {
  iterations: 200,
  tolerance: 0.005,
  batchSize: 256,
  decay: 0.6,
  delay: 1,
  warmup: 100,
  draws: 50,
}

export function resolveVectorSettings(
  bags: VectorBags,
  given: v.InferOutput<typeof vectorOptionsSchema>,
  spread: number,
): VectorTopicsSettings {
  const { method = 'variational', concentration = 10, topConcentration = 10 } = given
  const own: readonly (keyof Own)[] = OWN_OPTIONS[method]
  const foreign = (Object.keys(ownRules) as (keyof Own)[]).find(
    (name) => given[name] !== undefined && !own.includes(name),
  )
  if (foreign) {
    const message = `${CALLER}: option "${foreign}" does not go with the method '${method}', which takes ${own.map((name) => `"${name}"`).join(', ')}.`
    throw new CollapsarError('invalid-option', message)
  }
  const { variance = spread, shape = 32 * bags.dimensions, strength = 1 } = given.clusterPrior ?? {}
  if (!v.is(clusterPriorRules.variance, variance)) {
    throw new CollapsarError(
      'invalid-data',
      `${CALLER}: the vectors are all the same, or too close to tell apart.`,
    )
  }
  const { topics = Math.min(20, Math.max(2, Math.round(Math.sqrt(bags.starts.length - 1)))) } =
    given
  const usual = { ...USUAL, ...(method === 'stochastic' && { iterations: 10 }) }
  return {
    method,
    topics,
    maxClusters: given.maxClusters ?? usualClusterCount(bags),
    alpha: given.alpha ?? 1 / topics,
    concentration,
    topConcentration,
    clusterPrior: { variance, shape, strength },
    ...Object.fromEntries(own.map((name) => [name, given[name] ?? usual[name]])),
    seed: resolveSeed(given),
  } as VectorTopicsSettings
}
