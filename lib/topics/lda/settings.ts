// fitLda's options: their types, their checks and their defaults.

import * as v from 'valibot'
import type { CorpusData } from '../../data/corpus-builder.js'
import { type PruningOptions, pruningRules, resolvePruning } from '../../data/pruning.js'
import { MOST_TOPICS } from '../../kernels/topic-arrays.js'
import {
  flag,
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
import { fasterKernel, TOKEN_KERNELS, type TokenKernel } from '../token-kernels.js'

export interface LdaOptions extends FitOptions, PruningOptions {
  /** From 1 to 65,536. Default: 20, or the square root of the number of documents if that is less. */
  topics?: number
  /** Default: `'partially-collapsed'`. */
  method?: 'partially-collapsed'
  /**
   * How tokens are resampled. All three are exact. Default: `'auto'`, which is `'dense'` or
   * `'sparse'`, whichever is faster for this many topics and documents of this length.
   */
  kernel?: 'auto' | 'dense' | 'sparse' | 'light'
  /**
   * The prior on a document's mixture: one value for every topic (not their sum), a value for
   * each, or `'learn'` to fit one for each in the warm-up. Default: `'learn'`.
   */
  alpha?: number | readonly number[] | Float64Array | 'learn'
  /** The prior on a topic's words, or `'learn'` to fit it in the warm-up. Default: `'learn'`. */
  beta?: number | 'learn'
  /** Sweeps that find good topics and learn the priors. They are not kept. Default: 200. */
  warmup?: number
  /** Exact sweeps, over which the topics are averaged. Default: 100. */
  draws?: number
  /** Keep the corpus's excerpts in the model. Default: `true`. */
  excerpts?: boolean
}

export interface LdaSettings {
  topics: number
  method: 'partially-collapsed'
  kernel: TokenKernel
  alpha: number | readonly number[] | 'learn'
  beta: number | 'learn'
  warmup: number
  draws: number
  seed: number
  minDocuments: number
  maxDocumentShare: number
  maxWords?: number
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

const statisticalRules = {
  topics: wholeNumber(1, MOST_TOPICS),
  method: oneOf('partially-collapsed'),
  alpha: v.pipe(
    rule<NonNullable<LdaOptions['alpha']>>(
      `'learn', ${PRIOR_RANGE}, or a list of such numbers`,
      (value) => value === 'learn' || isPrior(value) || isPriorList(value),
    ),
    v.transform((alpha) => (typeof alpha === 'object' ? Array.from(alpha) : alpha)),
  ),
  beta: rule<LdaSettings['beta']>(
    `'learn' or ${PRIOR_RANGE}`,
    (value) => value === 'learn' || isPrior(value),
  ),
  warmup: wholeNumber(0, 1e9),
  draws: wholeNumber(1, 1e9),
}

export const ldaOptionsSchema = optionGroup({
  ...optional({ ...statisticalRules, kernel: oneOf('auto', ...TOKEN_KERNELS), excerpts: flag }),
  ...pruningRules,
  ...fitOptionRules,
})

export const ldaSettingsSchema: v.GenericSchema<unknown, LdaSettings> = v.object({
  ...statisticalRules,
  kernel: oneOf(...TOKEN_KERNELS),
  seed: seedRule,
  minDocuments: v.unwrap(pruningRules.minDocuments),
  maxDocumentShare: v.unwrap(pruningRules.maxDocumentShare),
  maxWords: pruningRules.maxWords,
})

export function resolveLdaSettings(
  data: CorpusData,
  options: v.InferOutput<typeof ldaOptionsSchema>,
): LdaSettings {
  const {
    alpha = 'learn',
    beta = 'learn',
    method = 'partially-collapsed',
    kernel = 'auto',
  } = options
  const documentCount = data.documents.starts.length - 1
  const byCorpus = Math.min(20, Math.max(2, Math.round(Math.sqrt(documentCount))))
  const topics = options.topics ?? (Array.isArray(alpha) ? alpha.length : byCorpus)
  if (Array.isArray(alpha) && alpha.length !== topics) {
    throw invalidOption('fitLda', 'alpha', `a list of ${topics} numbers, one for each topic`, alpha)
  }
  return {
    topics,
    method,
    alpha,
    beta,
    warmup: options.warmup ?? 200,
    draws: options.draws ?? 100,
    kernel: kernel === 'auto' ? fasterKernel(data.documents, topics) : kernel,
    seed: resolveSeed(options),
    ...resolvePruning(data, options),
  }
}
