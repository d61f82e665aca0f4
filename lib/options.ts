// Checks what callers pass, and words every complaint alike.

import { fileURLToPath } from 'node:url'
import { closest, distance } from 'fastest-levenshtein'
import * as v from 'valibot'
import { CollapsarError, describe } from './errors.js'

/** A check on one value. `expected` completes "… must be". */
export function rule<T>(expected: string, accepts: (value: unknown) => boolean) {
  return v.custom<T>(accepts, expected)
}

export function isBetween(value: unknown, least: number, most: number): value is number {
  return typeof value === 'number' && value >= least && value <= most
}

export function wholeNumber(least: number, most = 2 ** 31 - 1) {
  return rule<number>(
    `a whole number from ${least} to ${most}`,
    (value) => Number.isInteger(value) && isBetween(value, least, most),
  )
}

export function numberIn(least: number, most: number) {
  return rule<number>(`a number from ${least} to ${most}`, (value) => isBetween(value, least, most))
}

export const positive = rule<number>('a number from 1e-100 to 1e100', (value) =>
  isBetween(value, 1e-100, 1e100),
)
export const finite = rule<number>('a finite number', Number.isFinite)

export function listOf<Item extends v.GenericSchema>(item: Item, of: string) {
  return v.array(item, `a list of ${of}`)
}

export function oneOf<const T extends string>(...choices: readonly T[]) {
  return v.picklist(choices, `one of ${choices.map((choice) => `'${choice}'`).join(', ')}`)
}

export const flag = v.boolean('true or false')

export const nonEmptyText = rule<string>(
  'a non-empty string',
  (value) => typeof value === 'string' && value !== '',
)

export const filePath = v.pipe(
  rule<string | URL>('a path or a file URL', (value) =>
    value instanceof URL ? value.protocol === 'file:' : typeof value === 'string' && value !== '',
  ),
  v.transform((path) => (typeof path === 'string' ? path : fileURLToPath(path))),
)

export function callback<T>() {
  return rule<T>('a function', (value) => typeof value === 'function')
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** " Did you mean …?" for a near miss, and otherwise the list of names. */
export function suggest(found: string, names: readonly string[]): string {
  if (names.length === 0) return ''
  const lower = found.toLowerCase()
  const lowered = names.map((name) => name.toLowerCase())
  const nearest = closest(lower, lowered)
  const isNear = distance(lower, nearest) <= Math.max(2, nearest.length / 2)
  if (isNear) return ` Did you mean ${describe(names[lowered.indexOf(nearest)])}?`
  return ` The choices are ${names.slice(0, 30).map(describe).join(', ')}.`
}

/** A group of named options that refuses any other name. Nest it for nested options. */
export function optionGroup<const Entries extends v.ObjectEntries>(entries: Entries) {
  const names = Object.keys(entries)
  const hint = (issue: v.StrictObjectIssue) =>
    issue.expected === 'never' ? suggest(String(issue.input), names) : 'given'
  return v.pipe(
    rule<Record<string, unknown>>(`an object with ${names.slice(0, 4).join(', ')}`, isRecord),
    v.strictObject(entries, hint),
  )
}

/** Options of which each may be left out. */
export function optional<const Entries extends v.ObjectEntries>(entries: Entries) {
  return v.partial(v.object(entries)).entries
}

/** A copy without the fields that are undefined, as a file would give it back. */
export function asStored<T>(value: T): T {
  return JSON.parse(JSON.stringify(value))
}

export function parseOptions<Schema extends v.GenericSchema>(
  caller: string,
  schema: Schema,
  options: unknown = {},
): v.InferOutput<Schema> {
  const result = v.safeParse(schema, options)
  if (result.success) return result.output
  // A misspelt name comes first, since it often explains why another option is missing.
  const stranger = result.issues.find((issue) => issue.expected === 'never')
  if (stranger) {
    const name = describe(v.getDotPath(stranger))
    throw new CollapsarError(
      'unknown-option',
      `${caller} has no option ${name}.${stranger.message}`,
    )
  }
  const [issue] = result.issues
  const path = v.getDotPath(issue)
  throw invalidOption(caller, path ?? undefined, issue.message, issue.input)
}

export function invalidOption(
  caller: string,
  name: string | undefined,
  expected: string,
  found: unknown,
): CollapsarError {
  const subject = name === undefined ? 'the options' : `option "${name}"`
  const message = `${caller}: ${subject} must be ${expected}, but got ${describe(found)}.`
  return new CollapsarError('invalid-option', message)
}

export function parseArgument<Schema extends v.GenericSchema>(
  caller: string,
  name: string,
  schema: Schema,
  value: unknown,
): v.InferOutput<Schema> {
  const result = v.safeParse(schema, value)
  if (result.success) return result.output
  const message = `${caller}: ${name} must be ${result.issues[0].message}, but got ${describe(value)}.`
  throw new CollapsarError('invalid-argument', message)
}

export function checkIndex(caller: string, name: string, index: number, count: number): void {
  if (Number.isInteger(index) && index >= 0 && index < count) return
  parseArgument(caller, name, wholeNumber(0, count - 1), index)
}

/** An environment variable's value, read as a number if it is one. Empty counts as unset. */
export function fromEnvironment<Schema extends v.GenericSchema>(
  name: string,
  schema: Schema,
): v.InferOutput<Schema> | undefined {
  const text = process.env[name]
  if (!text) return undefined
  const result = v.safeParse(schema, /^\d+$/.test(text) ? Number(text) : text)
  if (result.success) return result.output
  const message = `${name} must be ${result.issues[0].message}, but is ${describe(text)}.`
  throw new CollapsarError('invalid-option', message)
}
