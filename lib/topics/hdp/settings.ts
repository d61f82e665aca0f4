// fitHdp's options: their types, their checks and their defaults.

import * as v from 'valibot'
import type { CorpusData } from '../../data/corpus-builder.js'
import { partOf } from '../../data/part.js'
import {
  type PruningOptions,
  type PruningSettings,
  pruningRules,
  resolvePruning,
} from '../../data/pruning.js'
import {
  flag,
  invalidOption,
  isRecord,
  numberIn,
  oneOf,
  optional,
  optionGroup,
  rule,
  wholeNumber,
} from '../../options.js'
import { resolveSeed } from '../../run/fit.js'
import { type FitOptions, fitOptionRules, seedRule } from '../../run/run-options.js'
import { pruningSettingRules, topicCountRule } from '../lda/settings.js'
import { LARGEST_PRIOR, SMALLEST_PRIOR } from '../record.js'
import { type GammaLaw, gammaLawRule } from '../shards/concentrations.js'
import { shardsRule } from '../shards/sharding.js'

export interface HdpOptions extends FitOptions, PruningOptions {
  /**
   * How many topics the chain starts with. Spare ones die sooner than missing ones are born.
   * Default: five times the square root of the number of documents, up to 200.
   */
  startTopics?: number
  /** The most there may be. The model warns if that was reached. Default: 1,000. */
  maxTopics?: number
  /** Each word's prior weight in a topic. A smaller one gives more topics. Default: `'learn'`. */
  beta?: number | 'learn'
  /**
   * How closely documents follow the topics' masses: a number fixes it, and a gamma prior learns it.
   * Default: `{ shape: 2, rate: 1 }`.
   */
  concentration?: number | GammaLaw
  /** How readily new topics appear, fixed or learned alike. Default: `{ shape: 10, rate: 1 }`. */
  topConcentration?: number | GammaLaw
  /** Sweeps that learn `beta`, join copies of a topic, and are not kept. Default: 200. */
  warmup?: number
  /** Sweeps over which the topics are averaged. Default: 50. */
  draws?: number
  /**
   * More than one gives AD-HDP, which sweeps them side by side and is approximate. `'label'` makes
   * a shard of each label. Default: 1, which is exact.
   */
  shards?: number | 'label'
  /** How the shards' newborn topics are pooled: by their words, or their order. Default: `'greedy'`. */
  merge?: 'greedy' | 'id'
  /** For `'greedy'`, the distance below which two are pooled. 2 is about half their words shared. Default: 2. */
  mergeThreshold?: number
  /** Keep the corpus's excerpts in the model. Default: `true`. */
  excerpts?: boolean
}

type Statistical = Omit<HdpOptions, keyof FitOptions | keyof PruningOptions | 'excerpts'>

export interface HdpSettings extends Required<Statistical>, PruningSettings {
  seed: number
}

const priorRule = numberIn(SMALLEST_PRIOR, LARGEST_PRIOR)
const concentrationRule = v.lazy((value) => (isRecord(value) ? gammaLawRule : priorRule))

const statisticalRules = {
  startTopics: topicCountRule,
  maxTopics: topicCountRule,
  beta: rule<number | 'learn'>(
    `'learn' or a number from ${SMALLEST_PRIOR} to ${LARGEST_PRIOR}`,
    (value) => value === 'learn' || v.is(priorRule, value),
  ),
  concentration: concentrationRule,
  topConcentration: concentrationRule,
  warmup: wholeNumber(0, 1e9),
  draws: wholeNumber(1, 1e9),
  shards: shardsRule,
  merge: oneOf('greedy', 'id'),
  mergeThreshold: numberIn(0, 100),
}

export const hdpOptionsSchema = optionGroup({
  ...optional({ ...statisticalRules, excerpts: flag }),
  ...pruningRules,
  ...fitOptionRules,
})

export const hdpSettingsSchema: v.GenericSchema<unknown, HdpSettings> = v.pipe(
  v.object({ ...statisticalRules, seed: seedRule, ...pruningSettingRules }),
  v.check(({ startTopics, maxTopics }) => startTopics <= maxTopics),
)

export function resolveHdpSettings(data: CorpusData, options: HdpOptions): HdpSettings {
  const { maxTopics = Math.max(1000, options.startTopics ?? 0) } = options
  const byCorpus = Math.round(5 * Math.sqrt(partOf(data.documents).documentCount))
  const { startTopics = Math.min(byCorpus, 200, maxTopics) } = options
  if (startTopics > maxTopics) {
    throw invalidOption('fitHdp', 'startTopics', `at most "maxTopics", ${maxTopics}`, startTopics)
  }
  return {
    startTopics,
    maxTopics,
    beta: options.beta ?? 'learn',
    concentration: options.concentration ?? { shape: 2, rate: 1 },
    topConcentration: options.topConcentration ?? { shape: 10, rate: 1 },
    warmup: options.warmup ?? 200,
    draws: options.draws ?? 50,
    shards: options.shards ?? 1,
    merge: options.merge ?? 'greedy',
    mergeThreshold: options.mergeThreshold ?? 2,
    seed: resolveSeed(options),
    ...resolvePruning(data, options),
  }
}
