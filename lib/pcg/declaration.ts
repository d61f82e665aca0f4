// What a sampler says of itself: its variables, and what each step draws and integrates out.

import * as v from 'valibot'
import { CollapsarError, describe } from '../errors.js'
import {
  callback,
  flag,
  isRecord,
  listOf,
  nonEmptyText,
  numberIn,
  oneOf,
  optional,
  optionGroup,
  parseOptions,
  positive,
  rule,
  suggest,
  wholeNumber,
} from '../options.js'

export type StepKind = 'direct' | 'mh' | 'joint-mh' | 'iterated-mh'

export interface StepDeclaration<Name extends string = string> {
  /** What messages call it, beside its number. */
  name?: string
  draw: readonly Name[]
  /** The variables that are integrated out. Default: those that `given` leaves over, or none. */
  marginalize?: readonly Name[]
  /** The variables that are conditioned on. Default: all the others. */
  given?: readonly Name[]
  /**
   * `'direct'` is an exact draw. `'mh'` is any move that keeps the conditional law but reads the old
   * values. `'iterated-mh'` repeats such a move, to stand in for a direct draw. Default: `'direct'`.
   */
  kind?: StepKind
  /** How many moves an iterated step makes. */
  iterations?: number
}

export interface SamplerDeclaration {
  /** Every unknown. The data are not among them. */
  variables: readonly string[]
  steps: readonly StepDeclaration[]
}

/** A step whose three sets partition the variables. */
export interface ResolvedStep extends StepDeclaration {
  marginalize: readonly string[]
  given: readonly string[]
  kind: StepKind
}

const MOST_STEPS = 1000

const names = listOf(nonEmptyText, 'names')
const stepSchema = optionGroup({
  draw: v.pipe(names, v.minLength(1, 'a list of at least one name')),
  ...optional({
    name: nonEmptyText,
    marginalize: names,
    given: names,
    kind: oneOf('direct', 'mh', 'joint-mh', 'iterated-mh'),
    iterations: wholeNumber(1, 1e6),
    fresh: names,
    sample: callback(),
    move: callback(),
    logDensity: callback(),
    propose: callback(),
    logProposal: callback(),
    scale: positive,
    tune: flag,
    acceptance: numberIn(0.01, 0.99),
  }),
})

const samplerSchema = optionGroup({
  variables: v.pipe(names, v.minLength(1, 'a list of at least one name')),
  steps: v.pipe(
    listOf(stepSchema, 'steps'),
    v.maxLength(MOST_STEPS, `a list of at most ${MOST_STEPS} steps`),
  ),
  ...optional({
    start: rule('an object of values, or a function that gives one', (value) => {
      return isRecord(value) || typeof value === 'function'
    }),
    record: rule('a list of names, or a function', (value) => {
      return v.is(names, value) || typeof value === 'function'
    }),
  }),
})

/** `"a"`, `"a" and "b"`, `"a", "b" and "c"`. */
export function listed(variables: readonly string[]): string {
  const quoted = variables.map(describe)
  return quoted.length < 2
    ? quoted.join('')
    : `${quoted.slice(0, -1).join(', ')} and ${quoted.at(-1)}`
}

/** Steps are numbered from 1 in messages. */
export function stepName({ name }: StepDeclaration, index: number): string {
  return `step ${index + 1}${name === undefined ? '' : ` (${describe(name)})`}`
}

export function without(variables: readonly string[], ...lists: (readonly string[])[]): string[] {
  const removed = new Set(lists.flat())
  return variables.filter((variable) => !removed.has(variable))
}

export function requireKnown(subject: string, found: readonly string[], known: readonly string[]) {
  const [stranger] = without(found, known)
  if (stranger === undefined) return
  const message = `${subject} names ${describe(stranger)}, which is not among "variables".${suggest(stranger, known)}`
  throw new CollapsarError('unknown-variable', message)
}

function requireDistinct(subject: string, found: readonly string[], advice: string): void {
  const seen = new Set<string>()
  const repeated = found.find((variable) => seen.size === seen.add(variable).size)
  if (repeated === undefined) return
  const message = `${subject} names ${describe(repeated)} twice. ${advice}`
  throw new CollapsarError('overlapping-variables', message)
}

function resolveStep<Step extends StepDeclaration>(
  subject: string,
  step: Step,
  variables: readonly string[],
): Step & ResolvedStep {
  const { draw, kind = 'direct', iterations } = step
  const named = [...draw, ...(step.marginalize ?? []), ...(step.given ?? [])]
  requireKnown(subject, named, variables)
  requireDistinct(subject, named, 'A variable is drawn, or given, or marginalized.')
  const rest = without(variables, named)
  if (step.marginalize && step.given && rest.length > 0) {
    const message = `${subject} does not say whether it is given ${listed(rest)}. Leave out "given" or "marginalize", which then takes the rest.`
    throw new CollapsarError('invalid-sampler', message)
  }
  if (iterations !== undefined && kind !== 'iterated-mh') {
    const message = `${subject} has "iterations", which only the kind 'iterated-mh' takes.`
    throw new CollapsarError('invalid-sampler', message)
  }
  const marginalize = step.marginalize ?? (step.given ? rest : [])
  return { ...step, kind, marginalize, given: step.given ?? rest }
}

/** Checks a declaration, or a whole sampler with its callbacks. */
export function parseSampler(caller: string, sampler: unknown) {
  const listing =
    isRecord(sampler) && typeof sampler.steps === 'function'
      ? { ...sampler, steps: sampler.steps((step: unknown) => step) }
      : sampler
  const { variables, steps, ...rest } = parseOptions(caller, samplerSchema, listing)
  requireDistinct(`${caller}: "variables"`, variables, 'Give each its own name.')
  const resolved = steps.map((step, index) =>
    resolveStep(`${caller}: ${stepName(step, index)}`, step, variables),
  )
  const undrawn = without(variables, ...steps.map(({ draw }) => draw))
  if (undrawn.length > 0) {
    const message = `${caller}: no step draws ${listed(undrawn)}. Add a step. Data, and whatever every step integrates out, do not belong in "variables".`
    throw new CollapsarError('undrawn-variable', message)
  }
  return { ...rest, variables, steps: resolved }
}
