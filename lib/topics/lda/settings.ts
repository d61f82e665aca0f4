// The checks on fitLda's options, and their defaults.

import * as v from 'valibot'
import type { CorpusData } from '../../data/corpus-builder.js'
import { partOf } from '../../data/part.js'
import { type PruningSettings, pruningRules, resolvePruning } from '../../data/pruning.js'
import type { Strings } from '../../data/strings.js'
import { type Documents, MOST_TOPICS } from '../../kernels/topic-arrays.js'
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
import { fitOptionRules, seedRule } from '../../run/run-options.js'
import { ESTIMATORS, type PolyaEstimator } from '../polya/estimators.js'
import { LARGEST_PRIOR, SMALLEST_PRIOR } from '../record.js'
import { gammaLawRule } from '../shards/concentrations.js'
import { shardsRule, USUAL_SHARDS } from '../shards/sharding.js'
import { fasterKernel } from '../token-kernels.js'
import { type Advice, adviceRules } from '../tree/advice.js'
import {
  ALLOWED,
  checkCombination,
  type DeterministicMethod,
  isSampling,
  KERNELS,
  type LdaKernel,
  type LdaMethod,
  METHODS,
  type MethodOption,
  type SamplingMethod,
} from './methods.js'
import type { EveryLdaOption } from './options.js'

/** It has only the options that go with its method. */
export interface LdaSettings extends PruningSettings, Advice {
  topics: number
  method: LdaMethod
  kernel?: LdaKernel
  alpha?: number | readonly number[] | 'learn' | 'mixture' | 'grid'
  beta?: EveryLdaOption['beta']
  estimator?: PolyaEstimator
  inclusion?: number
  warmup?: number
  draws?: number
  iterations?: number
  tolerance?: number
  tempering?: number | 'grid'
  shards?: number | 'label'
  priors?: EveryLdaOption['priors']
  sorting?: boolean
  seed: number
}

type With<Name extends MethodOption> = LdaSettings & Required<Pick<LdaSettings, Name>>

export type SamplingSettings = With<'warmup' | 'draws'> & { method: SamplingMethod }
export type DeterministicSettings = With<'iterations' | 'tolerance'> & {
  method: DeterministicMethod
}

export interface LdaProblem<Settings = LdaSettings> {
  documents: Documents
  wordCounts: Uint32Array
  /** Absent where the documents are not the corpus's own, in its order. */
  labels?: Strings
  settings: Settings
}

const PRIOR_RANGE = `a number from ${SMALLEST_PRIOR} to ${LARGEST_PRIOR}`

function isPrior(value: unknown): boolean {
  return isBetween(value, SMALLEST_PRIOR, LARGEST_PRIOR)
}

function isPriorList(value: unknown): boolean {
  const isList = Array.isArray(value) || value instanceof Float64Array
  return (
    isList && value.length >= 1 && value.length <= MOST_TOPICS && Array.from(value).every(isPrior)
  )
}

const isAmong = (value: unknown, ...words: string[]) => words.some((word) => word === value)

const methodRules = optional({
  alpha: v.pipe(
    rule<NonNullable<EveryLdaOption['alpha']>>(
      `'learn', 'mixture', 'grid', ${PRIOR_RANGE}, or a list of such numbers`,
      (value) => isAmong(value, 'learn', 'mixture', 'grid') || isPrior(value) || isPriorList(value),
    ),
    v.transform((alpha) => (typeof alpha === 'object' ? Array.from(alpha) : alpha)),
  ),
  beta: rule<NonNullable<LdaSettings['beta']>>(
    `'learn', 'asymmetric', 'mixture', 'grid' or ${PRIOR_RANGE}`,
    (value) => isAmong(value, 'learn', 'asymmetric', 'mixture', 'grid') || isPrior(value),
  ),
  estimator: oneOf(...ESTIMATORS),
  inclusion: numberIn(1e-6, 1),
  warmup: wholeNumber(0, 1e9),
  draws: wholeNumber(1, 1e9),
  iterations: wholeNumber(1, 1e9),
  tolerance: numberIn(0, 1),
  tempering: rule<number | 'grid'>(
    `'grid' or a number from 0.01 to 1`,
    (value) => value === 'grid' || isBetween(value, 0.01, 1),
  ),
  ...adviceRules,
  sorting: flag,
  shards: shardsRule,
  priors: optionGroup(optional({ alpha: gammaLawRule, strength: gammaLawRule })),
})

export const topicCountRule = wholeNumber(1, MOST_TOPICS)

export const ldaOptionRules = {
  ...optional({ topics: topicCountRule, method: oneOf(...METHODS, 'ilr') }),
  ...methodRules,
  ...optional({ kernel: oneOf('auto', ...KERNELS), excerpts: flag }),
  ...pruningRules,
  ...fitOptionRules,
}

export const ldaOptionsSchema = optionGroup(ldaOptionRules)

export const pruningSettingRules = {
  minDocuments: v.unwrap(pruningRules.minDocuments),
  maxDocumentShare: v.unwrap(pruningRules.maxDocumentShare),
  maxWords: pruningRules.maxWords,
}

export const ldaSettingRules = {
  topics: topicCountRule,
  method: oneOf(...METHODS),
  ...methodRules,
  kernel: v.optional(oneOf(...KERNELS)),
  seed: seedRule,
  ...pruningSettingRules,
}

/** For settings from a file, which have been through no other check. */
export function suitTheirMethod(settings: Omit<LdaSettings, 'topics'>): boolean {
  const names = Object.keys(ALLOWED[settings.method]) as MethodOption[]
  try {
    checkCombination('', settings.method, settings)
  } catch {
    return false
  }
  return names.every(
    (name) => isAmong(name, 'inclusion', 'priors', 'links', 'tree') || settings[name] !== undefined,
  )
}

export const ldaSettingsSchema: v.GenericSchema<unknown, LdaSettings> = v.pipe(
  v.object(ldaSettingRules),
  v.check((settings) => suitTheirMethod(settings)),
)

type Given = v.InferOutput<typeof ldaOptionsSchema>

function defaultKernel(method: LdaMethod, given: Given, data: CorpusData, topics: number) {
  if (method === 'blocked') return 'nested'
  if (method === 'tree') return 'refined'
  if (method !== 'partially-collapsed') return 'serial'
  const needsDense = given.alpha === 'mixture' || given.inclusion !== undefined
  return needsDense ? 'dense' : fasterKernel(data.documents, topics)
}

function defaultBeta(method: LdaMethod, given: Given, topics: number) {
  if (method === 'map') return 1.05
  if (method === 'hd-lda') return 2 / topics
  if (method === 'tree') return 0.01
  // The second-order terms of CVB fail where a count and its prior are both small.
  return given.inclusion === undefined && method !== 'cvb' ? 'learn' : 0.1
}

export function defaultTopicCount(data: CorpusData): number {
  return Math.min(20, Math.max(2, Math.round(Math.sqrt(partOf(data.documents).documentCount))))
}

export function resolveLdaSettings(caller: string, data: CorpusData, given: Given): LdaSettings {
  const usualMethod = (given.links ?? given.tree) ? 'tree' : 'partially-collapsed'
  const method = given.method === 'ilr' ? 'cvb0' : (given.method ?? usualMethod)
  checkCombination(caller, method, given)
  const { alpha, kernel = 'auto' } = given
  const topics = given.topics ?? (Array.isArray(alpha) ? alpha.length : defaultTopicCount(data))
  if (Array.isArray(alpha) && alpha.length !== topics) {
    throw invalidOption(caller, 'alpha', `a list of ${topics} numbers, one for each topic`, alpha)
  }
  const every: Pick<LdaSettings, MethodOption> = {
    alpha: alpha ?? (method === 'map' ? 1.1 : 'learn'),
    beta: given.beta ?? defaultBeta(method, given, topics),
    estimator: given.estimator ?? (isSampling(method) ? 'fixed-point' : 'newton'),
    inclusion: given.inclusion,
    warmup: given.warmup ?? (isSampling(method) ? 200 : 60),
    draws: given.draws ?? 100,
    iterations: given.iterations ?? 1000,
    tolerance: given.tolerance ?? (method === 'cvb0' || method === 'cvb' ? 1e-3 : 1e-5),
    tempering: given.tempering ?? 0.9,
    shards: given.shards ?? (method === 'hd-lda' ? 'label' : USUAL_SHARDS),
    priors: given.priors,
    links: given.links,
    tree: given.tree,
    sorting: given.sorting ?? true,
    kernel: kernel === 'auto' ? defaultKernel(method, given, data, topics) : kernel,
  }
  const own = Object.entries(every).filter(
    ([name, value]) => name in ALLOWED[method] && value !== undefined,
  )
  return {
    topics,
    method,
    ...Object.fromEntries(own),
    seed: resolveSeed(given),
    ...resolvePruning(data, given),
  }
}
