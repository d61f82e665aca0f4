// fitDualTopics's options: their types, their checks and their defaults.

import * as v from 'valibot'
import type { CorpusData } from '../../data/corpus-builder.js'
import {
  type PruningOptions,
  type PruningSettings,
  pruningRules,
  resolvePruning,
} from '../../data/pruning.js'
import {
  flag,
  invalidOption,
  numberIn,
  oneOf,
  optional,
  optionGroup,
  wholeNumber,
} from '../../options.js'
import { resolveSeed } from '../../run/fit.js'
import { type FitOptions, fitOptionRules, seedRule } from '../../run/run-options.js'
import { defaultTopicCount, ldaSettingRules, pruningSettingRules } from '../lda/settings.js'
import { LARGEST_PRIOR, SMALLEST_PRIOR } from '../record.js'

interface Shared extends FitOptions, PruningOptions {
  /** The topics of the columns, or words, up to 256. Default: as for `fitLda`, but at most 10. */
  topics?: number
  /** The topics of the rows, or documents, up to 256. Default: as many as `topics`. */
  rowTopics?: number
  /** The prior on each pair of a row topic and a column topic. Default: 0.1. */
  alpha?: number
  /** The prior on a topic's columns. Default: 0.1. */
  beta?: number
  /** The prior on a row topic's rows. Default: 0.1. */
  rowBeta?: number
  /** Keep the corpus's excerpts in the model. Default: `true`. */
  excerpts?: boolean
}

interface Sampled {
  /** `'collapsed'` is exact Gibbs sampling, and `'cvb0'` its soft form. Default: `'collapsed'`. */
  method?: 'collapsed'
  /** Sweeps that are not kept. Default: 200. */
  warmup?: number
  /** Sweeps that are averaged. Default: 100. */
  draws?: number
  iterations?: never
  tolerance?: never
}

interface Soft {
  method: 'cvb0'
  /** The most sweeps. Default: 1,000. */
  iterations?: number
  /** Stop once no more than this share of the counts changes topic in a sweep. Default: 0.001. */
  tolerance?: number
  warmup?: never
  draws?: never
}

export type DualTopicsOptions = Shared & (Sampled | Soft)

export type DualTopicsSettings = PruningSettings &
  Required<Pick<Shared, 'topics' | 'rowTopics' | 'alpha' | 'beta' | 'rowBeta' | 'seed'>> &
  (
    | { method: 'collapsed'; warmup: number; draws: number }
    | { method: 'cvb0'; iterations: number; tolerance: number }
  )

const prior = numberIn(SMALLEST_PRIOR, LARGEST_PRIOR)
const count = wholeNumber(1, 256)
const shared = { topics: count, rowTopics: count, alpha: prior, beta: prior, rowBeta: prior }
const sampled = { warmup: v.unwrap(ldaSettingRules.warmup), draws: v.unwrap(ldaSettingRules.draws) }
const soft = {
  iterations: v.unwrap(ldaSettingRules.iterations),
  tolerance: v.unwrap(ldaSettingRules.tolerance),
}

export const dualOptionsSchema = optionGroup({
  ...optional({
    ...shared,
    ...sampled,
    ...soft,
    method: oneOf('collapsed', 'cvb0'),
    excerpts: flag,
  }),
  ...pruningRules,
  ...fitOptionRules,
})

const common = { ...shared, seed: seedRule, ...pruningSettingRules }

export const dualSettingsSchema: v.GenericSchema<unknown, DualTopicsSettings> = v.variant(
  'method',
  [
    v.object({ method: v.literal('collapsed'), ...common, ...sampled }),
    v.object({ method: v.literal('cvb0'), ...common, ...soft }),
  ],
)

export function resolveDualSettings(
  data: CorpusData,
  given: v.InferOutput<typeof dualOptionsSchema>,
): DualTopicsSettings {
  const { method = 'collapsed', topics = Math.min(defaultTopicCount(data), 10) } = given
  const { rowTopics = topics, alpha = 0.1, beta = 0.1, rowBeta = 0.1 } = given
  const { warmup = 200, draws = 100, iterations = 1000, tolerance = 1e-3 } = given
  const [own, foreign] = method === 'cvb0' ? [soft, sampled] : [sampled, soft]
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined || !(name in foreign)) continue
    const expected = `left out with the method '${method}', which takes "${Object.keys(own).join('" and "')}"`
    throw invalidOption('fitDualTopics', name, expected, value)
  }
  const sizes = { topics, rowTopics, alpha, beta, rowBeta, seed: resolveSeed(given) }
  const steps = method === 'cvb0' ? { method, iterations, tolerance } : { method, warmup, draws }
  return { ...sizes, ...steps, ...resolvePruning(data, given) }
}
