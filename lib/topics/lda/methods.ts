// fitLda's methods, and the options that go with each.

import { CollapsarError, describe } from '../../errors.js'
import { invalidOption } from '../../options.js'
import { TOKEN_KERNELS } from '../token-kernels.js'

export const SAMPLING_METHODS = [
  'partially-collapsed',
  'collapsed',
  'blocked',
  'uncollapsed',
  'ad-lda',
  'hd-lda',
  'tree',
] as const
export const DETERMINISTIC_METHODS = [
  'cvb0',
  'cvb',
  'variational',
  'variational-em',
  'map',
  'plsa',
] as const
export const METHODS = [...SAMPLING_METHODS, ...DETERMINISTIC_METHODS] as const
const TREE_KERNELS = ['naive', 'bucket', 'refined'] as const
export const KERNELS = [
  ...TOKEN_KERNELS,
  ...TREE_KERNELS,
  'nested',
  'backward',
  'serial',
  'parallel',
] as const

export type SamplingMethod = (typeof SAMPLING_METHODS)[number]
export type DeterministicMethod = (typeof DETERMINISTIC_METHODS)[number]
export type LdaMethod = (typeof METHODS)[number]
export type LdaKernel = (typeof KERNELS)[number]

const RANKED_METHODS: LdaMethod[] = ['partially-collapsed', 'ad-lda', 'hd-lda']

const METHOD_OPTIONS = [
  'kernel',
  'alpha',
  'beta',
  'estimator',
  'inclusion',
  'warmup',
  'draws',
  'iterations',
  'tolerance',
  'tempering',
  'shards',
  'priors',
  'links',
  'tree',
  'sorting',
] as const

export type MethodOption = (typeof METHOD_OPTIONS)[number]

/** An option that is listed is allowed. A list gives the words that it may be. */
type Allowed = Partial<Record<MethodOption, true | readonly string[]>>

const LEARNED = { alpha: ['learn', 'grid'], beta: ['learn', 'grid'], estimator: true } as const
const SAMPLED: Allowed = {
  ...LEARNED,
  beta: ['learn', 'asymmetric', 'grid'],
  warmup: true,
  draws: true,
}
const ITERATED: Allowed = { iterations: true, tolerance: true }
const COLLAPSED_CELLS: Allowed = { ...LEARNED, ...ITERATED, kernel: ['auto', 'serial', 'parallel'] }

export const ALLOWED: Record<LdaMethod, Allowed> = {
  'partially-collapsed': {
    ...SAMPLED,
    kernel: ['auto', ...TOKEN_KERNELS],
    alpha: ['learn', 'mixture', 'grid'],
    beta: ['learn', 'asymmetric', 'mixture', 'grid'],
    inclusion: true,
  },
  collapsed: SAMPLED,
  blocked: { ...SAMPLED, kernel: ['auto', 'nested', 'backward'] },
  uncollapsed: SAMPLED,
  'ad-lda': { ...LEARNED, warmup: true, draws: true, shards: true },
  'hd-lda': { beta: ['grid'], warmup: true, draws: true, shards: true, priors: true },
  tree: {
    ...SAMPLED,
    alpha: ['learn'],
    beta: [],
    kernel: ['auto', ...TREE_KERNELS],
    links: true,
    tree: true,
    sorting: true,
  },
  cvb0: COLLAPSED_CELLS,
  cvb: COLLAPSED_CELLS,
  variational: { ...LEARNED, ...ITERATED, warmup: true },
  'variational-em': { alpha: LEARNED.alpha, estimator: true, ...ITERATED, warmup: true },
  map: { alpha: ['grid'], beta: ['grid'], ...ITERATED },
  plsa: { ...ITERATED, tempering: true },
}

export function isSampling(method: string): method is SamplingMethod {
  return SAMPLING_METHODS.some((each) => each === method)
}

const quoted = (words: readonly string[]) => words.map((word) => `'${word}'`).join(', ')

const INSTEAD: Partial<Record<MethodOption, MethodOption>> = {
  draws: 'iterations',
  warmup: 'iterations',
  iterations: 'draws',
  tolerance: 'draws',
}

function allows(method: LdaMethod, name: MethodOption, value: unknown): boolean {
  const allowed = ALLOWED[method][name]
  if (allowed === undefined) return false
  return allowed === true || typeof value !== 'string' || allowed.includes(value)
}

function misfit(caller: string, method: LdaMethod, name: MethodOption, value: unknown) {
  const own = ALLOWED[method][name]
  const subject = own ? `${name}: ${describe(value)}` : `option "${name}"`
  const choices = [name !== 'kernel' && 'a number', Array.isArray(own) && quoted(own)]
    .filter(Boolean)
    .join(' or ')
  const remedy = own ? `Use ${choices}` : INSTEAD[name] ? `Use "${INSTEAD[name]}"` : 'Leave it out'
  const others = quoted(METHODS.filter((other) => allows(other, name, value)))
  const message = `${caller}: ${subject} does not go with the method '${method}'. ${remedy}, or choose a method from ${others}.`
  return new CollapsarError('invalid-option', message)
}

export function checkCombination(
  caller: string,
  method: LdaMethod,
  options: Partial<Record<MethodOption, unknown>>,
): void {
  for (const name of METHOD_OPTIONS) {
    const value = options[name]
    if (value !== undefined && !allows(method, name, value))
      throw misfit(caller, method, name, value)
  }
  const { alpha, beta, kernel, inclusion } = options
  for (const [name, value] of Object.entries({ alpha, beta })) {
    if (method === 'map' && [value].flat().some((each) => typeof each === 'number' && each <= 1)) {
      const expected = "above 1 for the method 'map', which subtracts 1 from it ('cvb0' takes any)"
      throw invalidOption(caller, name, expected, value)
    }
  }
  if (inclusion !== undefined && typeof beta === 'string' && beta !== 'grid') {
    throw invalidOption(caller, 'beta', `a number or 'grid' when "inclusion" is given`, beta)
  }
  const needsDense = alpha === 'mixture' || inclusion !== undefined
  if (needsDense && (kernel === 'sparse' || kernel === 'light')) {
    const expected = `'dense' or 'auto' with ${alpha === 'mixture' ? "alpha: 'mixture'" : '"inclusion"'}`
    throw invalidOption(caller, 'kernel', expected, kernel)
  }
}

/** Refuses what needs all the documents in one process. */
export function checkSuitsRanks(settings: {
  method: LdaMethod
  alpha?: unknown
  beta?: unknown
}): void {
  const { method, alpha, beta } = settings
  if (!RANKED_METHODS.includes(method)) {
    throw invalidOption('fitLda', 'method', `one of ${quoted(RANKED_METHODS)} with "mpi"`, method)
  }
  if (alpha === 'mixture' || alpha === 'grid') {
    throw invalidOption('fitLda', 'alpha', `'learn' or numbers with "mpi"`, alpha)
  }
  if (beta === 'grid') throw invalidOption('fitLda', 'beta', `other than 'grid' with "mpi"`, beta)
}
