// A sampler's values on their way to and from callbacks, which are trusted with neither.

import { CollapsarError, describe, messageOf } from '../errors.js'
import { isRecord } from '../options.js'

export type Value = number | number[] | Float64Array
export type Named = Record<string, Value>

/** What a callback did wrong. The chain adds where and when. */
export class Fault extends Error {}

export function failure(where: string, error: unknown): CollapsarError {
  if (error instanceof Fault)
    return new CollapsarError('callback-failed', `${where}: ${error.message}`)
  const message = `${where}: a callback threw: ${messageOf(error)}`
  return new CollapsarError('callback-failed', message, { cause: error })
}

export const sizeOf = (value: Value) => (typeof value === 'number' ? 1 : value.length)

export const copyOf = (value: Value) => (typeof value === 'number' ? value : value.slice())

/** A copy, since the callback may use its array again. */
function checked(callback: string, name: string, value: unknown): Value {
  if (typeof value === 'number' && Number.isFinite(value)) return value
  if (!Array.isArray(value) && !(value instanceof Float64Array)) {
    const expected = 'a finite number, an array of them or a Float64Array'
    throw new Fault(
      `${callback} gave ${describe(value)} for ${describe(name)}, which must be ${expected}.`,
    )
  }
  for (let at = 0; at < value.length; at++) {
    if (Number.isFinite(value[at])) continue
    throw new Fault(`${callback} gave ${describe(value[at])} at index ${at} of ${describe(name)}.`)
  }
  return value.slice()
}

/** Writes what a callback gave, which must be these variables and no others, to `target`. */
export function receive(
  callback: string,
  result: unknown,
  names: readonly string[],
  target: Named,
): Named {
  if (!isRecord(result) || result instanceof Promise) {
    const example = `{ ${names.slice(0, 5).join(', ') || 'name: value'} }`
    throw new Fault(
      `${callback} must give an object such as ${example}, but gave ${describe(result)}.`,
    )
  }
  for (const name of names) target[name] = checked(callback, name, result[name])
  const keys = Object.keys(result)
  if (keys.length > names.length) {
    const stranger = keys.find((key) => !names.includes(key))
    throw new Fault(`${callback} gave ${describe(stranger)}, which it is not declared to give.`)
  }
  return target
}

export function receiveLog(callback: string, result: unknown): number {
  if (typeof result === 'number' && result < Infinity) return result
  throw new Fault(
    `${callback} gave ${describe(result)}, but must give a finite number or -Infinity.`,
  )
}

/** Makes objects that hold only the readable variables. Reading any other is an error. */
export function viewer(variables: readonly string[], readable: readonly string[]) {
  const guards = {}
  const allowed = new Set(readable)
  for (const name of variables.filter((each) => !allowed.has(each))) {
    const message = `a callback read ${describe(name)}, which this step is not given.`
    Object.defineProperty(guards, name, {
      get() {
        throw new Fault(message)
      },
    })
  }
  return (values: Named): Named => {
    const view = Object.create(guards)
    for (const name of readable) view[name] = values[name]
    return view
  }
}

/** The variables' numbers, end to end. */
export function flatten(values: Named, names: readonly string[]): Float64Array {
  const flat = new Float64Array(names.reduce((total, name) => total + sizeOf(values[name]), 0))
  let at = 0
  for (const name of names) {
    const value = values[name]
    if (typeof value === 'number') flat[at] = value
    else flat.set(value, at)
    at += sizeOf(value)
  }
  return flat
}
