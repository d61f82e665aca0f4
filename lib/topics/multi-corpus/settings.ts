// fitMultiCorpusLda's options: their types and their checks.

import * as v from 'valibot'
import { type PruningOptions, type PruningSettings, pruningRules } from '../../data/pruning.js'
import { flag, isBetween, isRecord, optional, optionGroup, rule } from '../../options.js'
import { type FitOptions, fitOptionRules, seedRule } from '../../run/run-options.js'
import { ldaSettingRules, pruningSettingRules, topicCountRule } from '../lda/settings.js'
import type { PolyaEstimator } from '../polya/estimators.js'
import { LARGEST_PRIOR, SMALLEST_PRIOR } from '../record.js'

export interface MultiCorpusOptions extends FitOptions, PruningOptions {
  /** How many topics each class has: one number, or a number for each label. Default: 10. */
  topics?: number | Readonly<Record<string, number>>
  /** Each topic's prior weight in a document. Default: `'learn'`. */
  alpha?: number | 'learn'
  /** The prior on a topic's words. Each class learns its own. Default: `'learn'`. */
  beta?: number | 'learn' | 'asymmetric'
  /** How priors are learned. Default: `'fixed-point'`. */
  estimator?: PolyaEstimator
  /** For each class, as in `fitLda`. Default: 200. */
  warmup?: number
  /** For each class, as in `fitLda`. Default: 100. */
  draws?: number
  /** Keep the corpus's excerpts in the model. Default: `true`. */
  excerpts?: boolean
}

type Statistical = 'topics' | 'alpha' | 'beta' | 'estimator' | 'warmup' | 'draws' | 'seed'

export type MultiCorpusSettings = Required<Pick<MultiCorpusOptions, Statistical>> & PruningSettings

function priorRule<const Word extends string>(...words: Word[]) {
  return rule<number | Word>(
    `${words.map((word) => `'${word}'`).join(', ')} or a number from ${SMALLEST_PRIOR} to ${LARGEST_PRIOR}`,
    (value) =>
      words.some((word) => word === value) || isBetween(value, SMALLEST_PRIOR, LARGEST_PRIOR),
  )
}

const rules = {
  topics: rule<MultiCorpusSettings['topics']>(
    'a whole number, 1 or more, or an object with one for each label',
    (value) =>
      (isRecord(value) ? Object.values(value) : [value]).every((each) =>
        v.is(topicCountRule, each),
      ),
  ),
  alpha: priorRule('learn'),
  beta: priorRule('learn', 'asymmetric'),
  estimator: v.unwrap(ldaSettingRules.estimator),
  warmup: v.unwrap(ldaSettingRules.warmup),
  draws: v.unwrap(ldaSettingRules.draws),
}

export const multiCorpusOptionsSchema = optionGroup({
  ...optional({ ...rules, excerpts: flag }),
  ...pruningRules,
  ...fitOptionRules,
})

export const multiCorpusSettingsSchema: v.GenericSchema<unknown, MultiCorpusSettings> = v.object({
  ...rules,
  seed: seedRule,
  ...pruningSettingRules,
})
