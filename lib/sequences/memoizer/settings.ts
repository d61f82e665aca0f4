// fitSequenceMemoizer's options: their types, their checks and their defaults.

import * as v from 'valibot'
import { LEAST_DISCOUNT, MOST_DISCOUNT } from '../../kernels/memoizer-pass.js'
import { DISCOUNT_COUNT } from '../../kernels/restaurants.js'
import { isBetween, oneOf, optional, optionGroup, rule, wholeNumber } from '../../options.js'
import { samplingRules } from '../../run/chain.js'
import { resolveSeed } from '../../run/fit.js'
import { type FitOptions, fitOptionRules, seedRule } from '../../run/run-options.js'
import { boundsOf } from '../alphabet.js'

export interface SequenceMemoizerOptions extends FitOptions {
  /**
   * `'collapsed'` is exact Gibbs sampling. `'one-pass'` is an approximation that reads each symbol
   * once. Default: `'collapsed'`.
   */
  method?: 'collapsed' | 'one-pass'
  /**
   * The longest context. `Infinity` lifts the cap, and then a long exact repeat takes quadratic
   * time. Default: 64.
   */
  maxDepth?: number
  /**
   * `'learn'`, or up to 11 values from 0.01 to 0.999, for contexts of length 0, 1 and so on. The
   * last serves all longer ones. Default: `'learn'`.
   */
  discounts?: 'learn' | readonly number[]
  /** Sweeps that are not kept. Default: 10. */
  warmup?: number
  /** Seatings to keep and average over. Each takes about 30 bytes a symbol. Default: 5. */
  draws?: number
  /** Sweeps for each draw that is kept. Default: 1. */
  thin?: number
}

export type SequenceMemoizerSettings = Required<Omit<SequenceMemoizerOptions, keyof FitOptions>> & {
  seed: number
}

const DEFAULT_DEPTH = 64

const rules = {
  method: oneOf('collapsed', 'one-pass'),
  discounts: rule<'learn' | readonly number[]>(
    `'learn', or a list of 1 to ${DISCOUNT_COUNT} numbers from ${LEAST_DISCOUNT} to ${MOST_DISCOUNT}`,
    (value) =>
      value === 'learn' ||
      (Array.isArray(value) &&
        isBetween(value.length, 1, DISCOUNT_COUNT) &&
        Array.from(value).every((discount) => isBetween(discount, LEAST_DISCOUNT, MOST_DISCOUNT))),
  ),
  warmup: samplingRules.warmup,
  draws: samplingRules.draws,
  thin: samplingRules.thin,
}

export const memoizerOptionsSchema = optionGroup({
  ...optional({
    ...rules,
    maxDepth: rule<number>(
      'a whole number, 0 or more, or Infinity',
      (value) => value === Infinity || v.is(wholeNumber(0), value),
    ),
  }),
  ...fitOptionRules,
})

export const memoizerSettingsSchema: v.GenericSchema<unknown, SequenceMemoizerSettings> = v.object({
  ...rules,
  maxDepth: wholeNumber(0),
  seed: seedRule,
})

function longestContext(text: Uint32Array): number {
  return boundsOf(text).reduce(
    (most, end, at, ends) => Math.max(most, end - (ends[at - 1] ?? 0)),
    0,
  )
}

export function resolveMemoizerSettings(
  text: Uint32Array,
  options: SequenceMemoizerOptions,
): SequenceMemoizerSettings {
  const { method = 'collapsed', maxDepth = DEFAULT_DEPTH, discounts = 'learn' } = options
  const { warmup = 10, draws = 5, thin = 1 } = options
  return {
    method,
    discounts: discounts === 'learn' ? discounts : [...discounts],
    ...(method === 'collapsed' ? { warmup, draws, thin } : { warmup: 0, draws: 1, thin: 1 }),
    maxDepth: maxDepth === Infinity ? longestContext(text) : maxDepth,
    seed: resolveSeed(options),
  }
}
