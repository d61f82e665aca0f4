// fitSparseTopics's options: their types, their checks and their defaults.

import * as v from 'valibot'
import type { CorpusData } from '../../data/corpus-builder.js'
import {
  type PruningOptions,
  type PruningSettings,
  pruningRules,
  resolvePruning,
} from '../../data/pruning.js'
import { CollapsarError } from '../../errors.js'
import {
  flag,
  invalidOption,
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
import { defaultTopicCount, pruningSettingRules, topicCountRule } from '../lda/settings.js'

export const CALLER = 'fitSparseTopics'

const METHODS = ['focused', 'sparse-smooth', 'lida'] as const

type Learned = number | 'learn'

/** An Indian-buffet prior on which entries a row has. */
export interface BuffetOptions {
  /** The mean number of entries in a row. Default: `'learn'`. */
  mass?: Learned
  /** The larger it is, the less the rows share. Default: `'learn'`. */
  concentration?: Learned
  /** From 0 to 0.9. Above 0, the entries' popularity follows a power law. Default: 0. */
  discount?: number
}

export interface SparseTopicsOptions extends FitOptions, PruningOptions {
  /**
   * `'focused'` gives each document a few of an unknown number of topics. `'sparse-smooth'` gives
   * each of a fixed number of topics some of the words. `'lida'` does both. Default: `'focused'`.
   */
  method?: (typeof METHODS)[number]
  /** For `'sparse-smooth'`. Default: as for `fitLda`. */
  topics?: number
  /** For the others: how many to start with. Default: twice the root of the documents, up to 100. */
  startTopics?: number
  /** The most that they may have at once, empty ones included. Default: 1,000. */
  maxTopics?: number
  /** The prior weight of each topic that a document has. Default: `'learn'`. */
  alpha?: Learned
  /** The prior weight of each word that a topic has. Default: `'learn'`. */
  beta?: Learned
  /** The prior on which topics a document has. By default its mass and concentration are learned. */
  topicBuffet?: BuffetOptions
  /** The same for which words a topic has. Its discount is 0.25 by default for `'lida'`, and always 0 for `'sparse-smooth'`. */
  wordBuffet?: BuffetOptions
  /** Sweeps that are not kept. Default: 200. */
  warmup?: number
  /** Exact sweeps, over which the topics are averaged. Default: 100. */
  draws?: number
  /** Keep the corpus's excerpts in the model. Default: `true`. */
  excerpts?: boolean
}

export type BuffetSettings = Required<BuffetOptions>

/** It has only the options that go with its method. */
export type SparseTopicsSettings = PruningSettings &
  Required<Pick<SparseTopicsOptions, 'method' | 'alpha' | 'beta' | 'warmup' | 'draws' | 'seed'>> &
  Pick<SparseTopicsOptions, 'topics' | 'startTopics' | 'maxTopics'> & {
    topicBuffet?: BuffetSettings
    wordBuffet?: BuffetSettings
  }

export const LEARNED_RANGE = { least: 1e-6, most: 1e6 }

const learnedRule = rule<Learned>(
  `'learn' or a number from ${LEARNED_RANGE.least} to ${LEARNED_RANGE.most}`,
  (value) => value === 'learn' || isBetween(value, LEARNED_RANGE.least, LEARNED_RANGE.most),
)
const buffetRules = { mass: learnedRule, concentration: learnedRule, discount: numberIn(0, 0.9) }
const countRules = optional({
  topics: topicCountRule,
  startTopics: topicCountRule,
  maxTopics: topicCountRule,
})
const rules = {
  method: oneOf(...METHODS),
  alpha: learnedRule,
  beta: learnedRule,
  warmup: wholeNumber(0, 1e9),
  draws: wholeNumber(1, 1e9),
}
const buffetOption = optionGroup(optional(buffetRules))

export const sparseOptionsSchema = optionGroup({
  ...optional({ ...rules, topicBuffet: buffetOption, wordBuffet: buffetOption, excerpts: flag }),
  ...countRules,
  ...pruningRules,
  ...fitOptionRules,
})

type Method = SparseTopicsSettings['method']
type Own = keyof typeof countRules | 'topicBuffet' | 'wordBuffet'

const OWN_OPTIONS: Record<Method, Own[]> = {
  focused: ['startTopics', 'maxTopics', 'topicBuffet'],
  'sparse-smooth': ['topics', 'wordBuffet'],
  lida: ['startTopics', 'maxTopics', 'topicBuffet', 'wordBuffet'],
}
const EVERY_OWN: Own[] = ['topics', ...OWN_OPTIONS.lida]

export const sparseSettingsSchema: v.GenericSchema<unknown, SparseTopicsSettings> = v.pipe(
  v.object({
    ...rules,
    ...countRules,
    ...optional({ topicBuffet: v.object(buffetRules), wordBuffet: v.object(buffetRules) }),
    seed: seedRule,
    ...pruningSettingRules,
  }),
  v.check((settings) =>
    EVERY_OWN.every(
      (name) => OWN_OPTIONS[settings.method].includes(name) === (settings[name] !== undefined),
    ),
  ),
  v.check(({ startTopics = 0, maxTopics = 0 }) => startTopics <= maxTopics),
)

/** How many topics there is room for. */
export function slotCountOf({ topics, maxTopics }: SparseTopicsSettings): number {
  return topics ?? (maxTopics as number)
}

function resolveBuffet(given: BuffetOptions = {}, usualDiscount = 0): BuffetSettings {
  const { mass = 'learn', concentration = 'learn', discount = usualDiscount } = given
  return { mass, concentration, discount }
}

export function resolveSparseSettings(
  data: CorpusData,
  given: v.InferOutput<typeof sparseOptionsSchema>,
): SparseTopicsSettings {
  const { method = 'focused', alpha = 'learn', beta = 'learn', warmup = 200, draws = 100 } = given
  const own = OWN_OPTIONS[method]
  const foreign = EVERY_OWN.find((name) => given[name] !== undefined && !own.includes(name))
  if (foreign) {
    const message = `${CALLER}: option "${foreign}" does not go with the method '${method}', which takes ${own.map((name) => `"${name}"`).join(', ')}.`
    throw new CollapsarError('invalid-option', message)
  }
  const { maxTopics = Math.max(1000, given.startTopics ?? 0) } = given
  const usualStart = Math.min(
    100,
    maxTopics,
    Math.ceil(2 * Math.sqrt(data.documents.starts.length - 1)),
  )
  const every = {
    topics: given.topics ?? defaultTopicCount(data),
    startTopics: given.startTopics ?? usualStart,
    maxTopics,
    topicBuffet: resolveBuffet(given.topicBuffet),
    wordBuffet: resolveBuffet(given.wordBuffet, method === 'lida' ? 0.25 : 0),
  }
  if (every.startTopics > maxTopics) {
    throw invalidOption(
      CALLER,
      'startTopics',
      `at most "maxTopics", ${maxTopics}`,
      every.startTopics,
    )
  }
  if (method === 'sparse-smooth' && every.wordBuffet.discount > 0) {
    const expected = "0 for 'sparse-smooth', whose vocabulary is finite ('lida' takes any)"
    throw invalidOption(CALLER, 'wordBuffet.discount', expected, every.wordBuffet.discount)
  }
  const chosen = Object.fromEntries(own.map((name) => [name, every[name]]))
  return {
    method,
    ...chosen,
    alpha,
    beta,
    warmup,
    draws,
    seed: resolveSeed(given),
    ...resolvePruning(data, given),
  }
}
