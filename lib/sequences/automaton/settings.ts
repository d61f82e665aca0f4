// fitAutomaton's options: their types, their checks and their defaults.

import * as v from 'valibot'
import { isBetween, oneOf, optional, optionGroup, rule, wholeNumber } from '../../options.js'
import { samplingRules } from '../../run/chain.js'
import { resolveSeed } from '../../run/fit.js'
import { type FitOptions, fitOptionRules, seedRule } from '../../run/run-options.js'

const FAMILIES = {
  collapsed: 'sampled',
  'sparse-graph': 'sampled',
  hmm: 'sampled',
  cvb0: 'variational',
  gcvb0: 'variational',
  'state-merging': 'greedy',
  'evidence-grams': 'greedy',
  'cross-validated-grams': 'greedy',
} as const

export type AutomatonMethod = keyof typeof FAMILIES

export const familyOf = (method: AutomatonMethod) => FAMILIES[method]

export interface AutomatonOptions extends FitOptions {
  /**
   * Exact samplers: `'collapsed'`, `'sparse-graph'` and `'hmm'`. Variational: `'cvb0'` and
   * `'gcvb0'`. Greedy: `'state-merging'`, `'evidence-grams'` and `'cross-validated-grams'`.
   * Default: `'collapsed'`.
   */
  method?: AutomatonMethod
  /**
   * The number of hidden states, or a list to choose from by cross-validation. For a greedy method
   * it is an upper limit. Default: 4, 8, 16 and 32 for a sampler; 16 for a variational method; 500
   * for merging; 100,000 for grams.
   */
  states?: number | readonly number[]
  /** An edge's prior weight, or a list to choose from. Default: 0.02, 0.1 and 0.5; variational, 0.1. */
  beta?: number | readonly number[]
  /** The parts that the sequences are cut into for cross-validation. Default: 3. */
  folds?: number
  /** Runs from different starts, whose predictions are averaged. Default: 4 for a sampler, else 1. */
  chains?: number
  /** A sampler's sweeps that are not kept. Default: 2,000, and down to 200 for a million symbols. */
  warmup?: number
  /** Automata to keep from each chain of a sampler. Default: 10. */
  draws?: number
  /** Sweeps for each draw that is kept. Default: a twentieth of the default warm-up. */
  thin?: number
  /** The most passes of a variational method. Default: 500. */
  iterations?: number
}

export type AutomatonSettings = Required<Omit<AutomatonOptions, keyof FitOptions>> & {
  seed: number
}

export const MOST_HIDDEN_STATES = 1024
const MOST_STATES = 1e7
export const [LEAST_BETA, MOST_BETA] = [1e-6, 1e6]

export const candidatesOf = (option: number | readonly number[]) => [...new Set([option].flat())]

function oneOrSeveral(expected: string, accepts: (value: unknown) => boolean) {
  return rule<number | readonly number[]>(`${expected}, or a list of them`, (value) =>
    Array.isArray(value)
      ? isBetween(value.length, 1, 100) && Array.from(value).every(accepts)
      : accepts(value),
  )
}

const rules = {
  method: oneOf(...(Object.keys(FAMILIES) as AutomatonMethod[])),
  states: oneOrSeveral(`a whole number from 1 to ${MOST_STATES}`, (value) =>
    v.is(wholeNumber(1, MOST_STATES), value),
  ),
  beta: oneOrSeveral(`a number from ${LEAST_BETA} to ${MOST_BETA}`, (value) =>
    isBetween(value, LEAST_BETA, MOST_BETA),
  ),
  folds: wholeNumber(2, 100),
  ...samplingRules,
  iterations: wholeNumber(1, 1e8),
}

export const automatonOptionsSchema = optionGroup({ ...optional(rules), ...fitOptionRules })

export const automatonSettingsSchema: v.GenericSchema<unknown, AutomatonSettings> = v.object({
  ...rules,
  seed: seedRule,
})

export function resolveAutomatonSettings(
  length: number,
  options: AutomatonOptions,
): AutomatonSettings {
  const { method = 'collapsed' } = options
  const family = familyOf(method)
  const limit = method === 'state-merging' ? 500 : 100_000
  const thin = Math.min(100, Math.max(10, Math.round(1e7 / length)))
  const copy = (option: number | readonly number[]) =>
    typeof option === 'number' ? option : [...option]
  return {
    method,
    states: copy(
      options.states ?? { sampled: [4, 8, 16, 32], variational: 16, greedy: limit }[family],
    ),
    beta: copy(options.beta ?? (family === 'variational' ? 0.1 : [0.02, 0.1, 0.5])),
    folds: options.folds ?? 3,
    chains: family === 'greedy' ? 1 : (options.chains ?? (family === 'sampled' ? 4 : 1)),
    warmup: options.warmup ?? 20 * thin,
    draws: options.draws ?? 10,
    thin: options.thin ?? thin,
    iterations: options.iterations ?? 500,
    seed: resolveSeed(options),
  }
}
