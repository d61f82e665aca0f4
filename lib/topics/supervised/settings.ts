// fitSupervisedLda's options: their types, their checks and their defaults.

import * as v from 'valibot'
import type { CorpusData } from '../../data/corpus-builder.js'
import {
  type PruningOptions,
  type PruningSettings,
  pruningRules,
  resolvePruning,
} from '../../data/pruning.js'
import { CollapsarError } from '../../errors.js'
import { CLASSIFIERS } from '../../kernels/classify-documents.js'
import { LOSSES } from '../../kernels/draw-weights.js'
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
import { defaultTopicCount, pruningSettingRules, topicCountRule } from '../lda/settings.js'
import { LARGEST_PRIOR, SMALLEST_PRIOR } from '../record.js'
import { outputCountOf, RESPONSES, type Response, type ResponseType } from './response.js'

export const CALLER = 'fitSupervisedLda'

interface Shared {
  /** Default: as for `fitLda`, or three for each class if that is more. */
  topics?: number
  /**
   * What a label is. Default: `'labels'` for lists, `'number'` for numbers or numerals of more than
   * two values, and otherwise `'class'`.
   */
  responseType?: ResponseType
  /** The prior on a topic's words. Default: 0.05, but 1.05 for `'map'`. */
  beta?: number
}

interface MedLda {
  /** MedLDA samples the topics together with a linear predictor. It is the default. */
  method?: 'medlda'
  /** Default: `'hinge'`, or `'epsilon-insensitive'` for a number. */
  loss?: (typeof LOSSES)[number]
  /**
   * Whether all classes share the topics, or each has `topics` of its own in a separate chain.
   * Default: `'multi-task'`.
   */
  multiclass?: 'multi-task' | 'one-against-all'
  /**
   * `'dense'` weighs every topic for every token. `'light'` takes three Metropolis–Hastings steps,
   * however many there are. Default: `'auto'`, which is `'dense'` up to 200 topics.
   */
  kernel?: 'auto' | 'dense' | 'light'
  /** Each topic's prior weight in a document. Default: 0.3, or 6 / `topics` if that is less. */
  alpha?: number
  /**
   * How much a label counts against the words. Default: half the documents' mean length, up to 200.
   * For `'logistic'` it is a whole number, and 1 by default.
   */
  lossWeight?: number
  /** The precision of the normal prior on each topic's weight. Default: `lossWeight`, or 0.05 for `'logistic'`. */
  precision?: number
  /** The error that costs nothing, in standard deviations of the labels. Default: 0.1. */
  epsilon?: number
  /** Sweeps that are not kept. As many of plain LDA, up to 100, come first. Default: 20. */
  warmup?: number
  /** Exact sweeps, over which the topics and their weights are averaged. Default: 20. */
  draws?: number
}

interface ClassPrior {
  /** Class-prior LDA gives each class its own prior on mixtures. These are its two fits. */
  method: 'cvb0' | 'map'
  /** How new documents are scored. Default: `'cvb0-2'` for `'cvb0'`, and `'map'` for `'map'`. */
  classifier?: (typeof CLASSIFIERS)[number]
  /** The most sweeps. Default: 1,000. */
  iterations?: number
  /** As in `fitLda`. Default: 0.001 for `'cvb0'`, and 0.00001 for `'map'`. */
  tolerance?: number
}

type Without<Other> = { [Name in Exclude<keyof Other, 'method'>]?: never }

export type SupervisedLdaOptions = FitOptions &
  PruningOptions &
  Shared & {
    /** Keep the corpus's excerpts in the model. Default: `true`. */
    excerpts?: boolean
  } & ((MedLda & Without<ClassPrior>) | (ClassPrior & Without<MedLda>))

type Common = Required<Shared> & PruningSettings & { seed: number }

export type MedLdaSettings = Common &
  Required<Omit<MedLda, 'epsilon'>> & { kernel: 'dense' | 'light'; epsilon?: number }
export type ClassPriorSettings = Common & Required<ClassPrior>
export type SupervisedLdaSettings = MedLdaSettings | ClassPriorSettings

const priorRule = numberIn(SMALLEST_PRIOR, LARGEST_PRIOR)
const sharedRules = { topics: topicCountRule, responseType: oneOf(...RESPONSES), beta: priorRule }
const medLdaRules = {
  loss: oneOf(...LOSSES),
  multiclass: oneOf('multi-task', 'one-against-all'),
  kernel: oneOf('auto', 'dense', 'light'),
  alpha: priorRule,
  lossWeight: numberIn(0, 1e4),
  precision: priorRule,
  epsilon: v.optional(numberIn(0, 100)),
  warmup: wholeNumber(0, 1e9),
  draws: wholeNumber(1, 1e9),
}
const classPriorRules = {
  classifier: oneOf(...CLASSIFIERS),
  iterations: wholeNumber(1, 1e9),
  tolerance: numberIn(0, 1),
}

export const supervisedOptionsSchema = optionGroup({
  ...optional({ ...sharedRules, method: oneOf('medlda', 'cvb0', 'map') }),
  ...optional({ ...medLdaRules, ...classPriorRules, excerpts: flag }),
  ...pruningRules,
  ...fitOptionRules,
})

const commonRules = { ...sharedRules, seed: seedRule, ...pruningSettingRules }

export const supervisedSettingsSchema: v.GenericSchema<unknown, SupervisedLdaSettings> = v.variant(
  'method',
  [
    v.object({
      method: v.literal('medlda'),
      ...commonRules,
      ...medLdaRules,
      kernel: oneOf('dense', 'light'),
    }),
    v.object({ method: v.picklist(['cvb0', 'map']), ...commonRules, ...classPriorRules }),
  ],
)

type Given = v.InferOutput<typeof supervisedOptionsSchema>

function refuseOthers(given: Given, others: object, theirMethods: string): void {
  const name = Object.keys(others).find((each) => given[each as keyof Given] !== undefined)
  if (name === undefined) return
  const message = `${CALLER}: option "${name}" does not go with the method '${given.method ?? 'medlda'}'. Leave it out, or choose ${theirMethods}.`
  throw new CollapsarError('invalid-option', message)
}

const MOST_DENSE_TOPICS = 200
const MOST_USUAL_WEIGHT = 200

function resolveMedLda(given: Given, common: Common, meanLength: number): MedLdaSettings {
  refuseOthers(given, classPriorRules, "'cvb0' or 'map'")
  const isNumber = common.responseType === 'number'
  const { loss = isNumber ? 'epsilon-insensitive' : 'hinge', kernel = 'auto' } = given
  // A token moves its document's score by a weight over the length, so the two scale together.
  const usualWeight = Math.min(Math.ceil(meanLength / 2), MOST_USUAL_WEIGHT)
  const { lossWeight = loss === 'logistic' ? 1 : usualWeight } = given
  if (isNumber !== (loss === 'epsilon-insensitive')) {
    const expected = isNumber
      ? "'epsilon-insensitive' for a number"
      : "'hinge' or 'logistic' for classes"
    throw invalidOption(CALLER, 'loss', `${expected} (see "responseType")`, loss)
  }
  if (loss === 'logistic' && !Number.isInteger(lossWeight)) {
    throw invalidOption(CALLER, 'lossWeight', "a whole number for the loss 'logistic'", lossWeight)
  }
  if (!isNumber && given.epsilon !== undefined) {
    throw invalidOption(
      CALLER,
      'epsilon',
      'left out unless the response is a number',
      given.epsilon,
    )
  }
  const usualKernel = common.topics <= MOST_DENSE_TOPICS ? 'dense' : 'light'
  return {
    method: 'medlda',
    ...common,
    loss,
    multiclass: given.multiclass ?? 'multi-task',
    kernel: kernel === 'auto' ? usualKernel : kernel,
    alpha: given.alpha ?? Math.min(0.3, 6 / common.topics),
    lossWeight,
    precision: given.precision ?? (loss === 'logistic' ? 0.05 : Math.max(lossWeight, 1)),
    ...(isNumber && { epsilon: given.epsilon ?? 0.1 }),
    warmup: given.warmup ?? 20,
    draws: given.draws ?? 20,
  }
}

function resolveClassPrior(
  given: Given,
  method: 'cvb0' | 'map',
  common: Common,
): ClassPriorSettings {
  refuseOthers(given, medLdaRules, "'medlda'")
  const isMode = method === 'map'
  const { classifier = isMode ? 'map' : 'cvb0-2', iterations = 1000 } = given
  if (common.responseType !== 'class') {
    const expected = `'medlda' for the response '${common.responseType}', since the others need one class for each document`
    throw invalidOption(CALLER, 'method', expected, method)
  }
  if (isMode !== (classifier === 'map')) {
    const expected = `${isMode ? "'map'" : "'cvb0-1' or 'cvb0-2'"} for the method '${method}'`
    throw invalidOption(CALLER, 'classifier', expected, classifier)
  }
  if (isMode && common.beta <= 1) {
    throw invalidOption(CALLER, 'beta', "above 1 for the method 'map'", common.beta)
  }
  const tolerance = given.tolerance ?? (isMode ? 1e-5 : 1e-3)
  return { method, ...common, classifier, iterations, tolerance }
}

export function resolveSupervisedSettings(
  data: CorpusData,
  given: Given,
  response: Response,
): SupervisedLdaSettings {
  const { method = 'medlda' } = given
  const sharing = given.multiclass === 'one-against-all' ? 1 : outputCountOf(response)
  const common = {
    topics: given.topics ?? Math.max(defaultTopicCount(data), 3 * sharing),
    responseType: response.type,
    beta: given.beta ?? (method === 'map' ? 1.05 : 0.05),
    seed: resolveSeed(given),
    ...resolvePruning(data, given),
  }
  return method === 'medlda'
    ? resolveMedLda(
        given,
        common,
        data.documents.tokens.length / (data.documents.starts.length - 1),
      )
    : resolveClassPrior(given, method, common)
}

/** How many chains have topics of their own. */
export function chainCountOf(settings: SupervisedLdaSettings, response: Response): number {
  const isSeparate = settings.method === 'medlda' && settings.multiclass === 'one-against-all'
  return isSeparate ? outputCountOf(response) : 1
}
