// createTopicStream's options: their types, their checks and their defaults.

import * as v from 'valibot'
import { isStringList, type TextOptions, textOptionRules } from '../../data/text-settings.js'
import { CollapsarError } from '../../errors.js'
import { MOST_TOPICS } from '../../kernels/topic-arrays.js'
import {
  invalidOption,
  isBetween,
  oneOf,
  optional,
  optionGroup,
  rule,
  wholeNumber,
} from '../../options.js'
import { resolveSeed } from '../../run/fit.js'
import { type FitOptions, fitOptionRules, seedRule } from '../../run/run-options.js'
import { LARGEST_PRIOR, SMALLEST_PRIOR } from '../record.js'

const EM_METHODS = [
  'gibbs-em',
  'gibbs-em++',
  'variational-em',
  'variational-em++',
  'online-hdp',
] as const
const TOKEN_METHODS = ['o-lda', 'incremental-gibbs', 'particle-filter'] as const

export interface TopicStreamOptions
  extends Omit<FitOptions, 'signal' | 'onProgress'>,
    Omit<TextOptions, 'phrases' | 'excerpts'> {
  /** How many topics. Default: 20. For `'online-hdp'` it is the most there may be, by default 100. */
  topics?: number
  /** Default: `'gibbs-em'`. None is exact, and `'online-hdp'` is experimental. */
  method?: (typeof EM_METHODS)[number] | (typeof TOKEN_METHODS)[number]
  /** Each topic's prior weight in a document. Default: `'learn'` for online EM, and otherwise 0.1. */
  alpha?: number | 'learn'
  /** Each word's prior weight in a topic. Default: 0.01 for online EM, and otherwise 0.1. */
  beta?: number
  /** The most words to take in. Later ones are skipped. Default: 100,000. */
  maxWords?: number
  /** A word is taken in once this many documents have had it. Default: 1. */
  minDocuments?: number
  /** Words to start with. With `maxWords` at their number, they are the only ones. Default: none. */
  vocabulary?: readonly string[]
  /** Online EM: the documents in each step. Default: 100. */
  batchSize?: number
  /** Online EM: the sweeps over each document. Default: 12. */
  sweeps?: number
  /** Online EM: step t has the weight (t + delay)^-decay. Above 0 and up to 1. Default: 0.7. */
  decay?: number
  /** Online EM: see `decay`. Default: 1. */
  delay?: number
  /** Online EM: a document loses half its weight within this many more. Default: no such limit. */
  halfLife?: number
  /** Token samplers: how many first documents are fitted as a batch. Default: 100. */
  prefix?: number
  /** Old tokens to redraw. Default: 4 after each token, or in the filter 30 after each resampling. */
  redraws?: number
  /** How many tokens are retained for that. Default: `'all'`, or in the filter 1,000. */
  reservoir?: number | 'all'
  /** The filter's particles. Default: 100. */
  particles?: number
  /** The filter resamples when their effective number falls to this share. Default: 0.2. */
  resampleAt?: number
}

interface CommonSettings {
  topics: number
  beta: number
  maxWords: number
  minDocuments: number
  seed: number
}

export interface EmSettings extends CommonSettings {
  method: (typeof EM_METHODS)[number]
  alpha: number | 'learn'
  batchSize: number
  sweeps: number
  decay: number
  delay: number
  halfLife?: number
}

export interface TokenSettings extends CommonSettings {
  method: (typeof TOKEN_METHODS)[number]
  alpha: number
  prefix: number
  redraws?: number
  reservoir?: number | 'all'
  particles?: number
  resampleAt?: number
}

export type TopicStreamSettings = EmSettings | TokenSettings

const CALLER = 'createTopicStream'
const PRIOR_RANGE = `a number from ${SMALLEST_PRIOR} to ${LARGEST_PRIOR}`
const isPrior = (value: unknown) => isBetween(value, SMALLEST_PRIOR, LARGEST_PRIOR)
const numberFrom = (least: number, most: number) =>
  rule<number>(`a number from ${least} to ${most}`, (value) => isBetween(value, least, most))

const commonRules = {
  topics: wholeNumber(1, MOST_TOPICS),
  beta: rule<number>(PRIOR_RANGE, isPrior),
  // A Map holds no more than four times this.
  maxWords: wholeNumber(1, 4_000_000),
  minDocuments: wholeNumber(1),
}

const emRules = {
  alpha: rule<number | 'learn'>(
    `'learn' or ${PRIOR_RANGE}`,
    (value) => value === 'learn' || isPrior(value),
  ),
  batchSize: wholeNumber(1, 1e6),
  sweeps: wholeNumber(1, 1e6),
  decay: rule<number>('a number above 0 and up to 1', (value) => isBetween(value, 1e-9, 1)),
  delay: numberFrom(0, 1e9),
}
const halfLifeRule = numberFrom(1, 1e15)

const retainingRules = {
  redraws: wholeNumber(0, 1e5),
  reservoir: rule<number | 'all'>(
    "'all' or a whole number of tokens, 1 or more",
    (value) => value === 'all' || v.is(wholeNumber(1), value),
  ),
  particles: wholeNumber(1, 1e6),
  resampleAt: numberFrom(0, 1),
}

const { phrases: _phrases, excerpts: _excerpts, ...textRules } = textOptionRules
const { signal: _signal, onProgress: _onProgress, ...runRules } = fitOptionRules

export const streamOptionsSchema = optionGroup({
  ...optional({
    ...commonRules,
    method: oneOf(...EM_METHODS, ...TOKEN_METHODS),
    ...emRules,
    halfLife: halfLifeRule,
    prefix: wholeNumber(0, 1e6),
    ...retainingRules,
    vocabulary: rule<readonly string[]>('a list of words', isStringList),
  }),
  ...textRules,
  ...runRules,
})

export const streamSettingsSchema: v.GenericSchema<unknown, TopicStreamSettings> = v.union([
  v.object({
    ...commonRules,
    method: oneOf(...EM_METHODS),
    ...emRules,
    halfLife: v.optional(halfLifeRule),
    seed: seedRule,
  }),
  v.object({
    ...commonRules,
    method: oneOf(...TOKEN_METHODS),
    alpha: commonRules.beta,
    prefix: wholeNumber(0, 1e6),
    ...optional(retainingRules),
    seed: seedRule,
  }),
])

export function isEm(settings: TopicStreamSettings): settings is EmSettings {
  return 'batchSize' in settings
}

const EM_DEFAULTS = {
  alpha: 'learn',
  beta: 0.01,
  batchSize: 100,
  sweeps: 12,
  decay: 0.7,
  delay: 1,
  halfLife: undefined,
}
const TOKEN_DEFAULTS = { alpha: 0.1, beta: 0.1, prefix: 100 }

/** Each method's own options, with their defaults. */
const DEFAULTS: Record<TopicStreamSettings['method'], object> = {
  'gibbs-em': EM_DEFAULTS,
  'gibbs-em++': EM_DEFAULTS,
  'variational-em': EM_DEFAULTS,
  'variational-em++': EM_DEFAULTS,
  'online-hdp': { ...EM_DEFAULTS, topics: 100 },
  'o-lda': TOKEN_DEFAULTS,
  'incremental-gibbs': { ...TOKEN_DEFAULTS, redraws: 4, reservoir: 'all' },
  'particle-filter': {
    ...TOKEN_DEFAULTS,
    redraws: 30,
    reservoir: 1000,
    particles: 100,
    resampleAt: 0.2,
  },
}

export function resolveStreamSettings(options: TopicStreamOptions): TopicStreamSettings {
  const { method = 'gibbs-em', alpha, vocabulary = [] } = options
  const common = { topics: 20, method, maxWords: 100_000, minDocuments: 1 }
  const settings: Record<string, unknown> = { ...common, ...DEFAULTS[method] }
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue
    if (name in settings) {
      settings[name] = value
    } else if (Object.values(DEFAULTS).some((others) => name in others)) {
      const message = `${CALLER}: the option "${name}" does not apply to the method '${method}'.`
      throw new CollapsarError('invalid-option', message)
    }
  }
  if (method === 'online-hdp' && typeof alpha === 'number') {
    throw invalidOption(CALLER, 'alpha', "'learn' for the method 'online-hdp'", alpha)
  }
  if (alpha === 'learn' && 'prefix' in settings) {
    throw invalidOption(CALLER, 'alpha', `${PRIOR_RANGE} for the method '${method}'`, alpha)
  }
  const given = new Set(vocabulary).size
  if (given > Number(settings.maxWords)) {
    throw invalidOption(CALLER, 'maxWords', `at least the ${given} words given`, settings.maxWords)
  }
  const defined = Object.entries(settings).filter(([, value]) => value !== undefined)
  return v.parse(streamSettingsSchema, {
    ...Object.fromEntries(defined),
    seed: resolveSeed(options),
  })
}
