// The forms in which callers give documents, and their checks.

import { CollapsarError, describe } from '../errors.js'
import { sum } from '../numeric/vectors.js'
import { isRecord } from '../options.js'
import { MOST_ITEMS } from './memory.js'
import { isStringList } from './text-settings.js'

export type DocumentId = string | number

/** A class, a number to predict, or several classes. */
export type Label = string | number | boolean | readonly (string | number)[]

interface Described {
  id?: DocumentId | null
  label?: Label | null
}

export interface TextDocument extends Described {
  text: string
  tokens?: undefined
}

export interface TokenDocument extends Described {
  /** Kept as given: no lower-casing and no stop words. */
  tokens: readonly string[]
  /** How often each token occurs, for a bag of words. Default: once each. */
  counts?: readonly number[]
  /** Used only as the excerpt. */
  text?: string
}

/** Raw text, tokens, or either with an id and a label. Other fields are ignored. */
export type DocumentInput = string | readonly string[] | TextDocument | TokenDocument

export type Documents = Iterable<DocumentInput> | AsyncIterable<DocumentInput>

export type CheckedDocument = TextDocument | TokenDocument

function isId(value: unknown): value is DocumentId {
  return typeof value === 'string' || Number.isFinite(value)
}

function isLabel(value: unknown): value is Label {
  return isId(value) || typeof value === 'boolean' || (Array.isArray(value) && value.every(isId))
}

function areCounts(counts: unknown, length: number): boolean {
  if (!Array.isArray(counts) || counts.length !== length) return false
  for (const count of counts) if (!Number.isInteger(count) || count < 0) return false
  return sum(counts) <= MOST_ITEMS
}

/** What is wrong with a document given as an object, if anything. It completes "Document 3 …". */
export function documentProblem(input: Record<string, unknown>): string | undefined {
  const { text, tokens, counts, id, label } = input
  if (tokens === undefined && text === undefined) {
    return `needs "text" or "tokens", but has ${describe(Object.keys(input))}`
  }
  if (text !== undefined && typeof text !== 'string') {
    return `has the text ${describe(text)}, which is not a string`
  }
  if (tokens !== undefined && !isStringList(tokens)) {
    return `has the tokens ${describe(tokens)}, which are not all strings`
  }
  if (tokens !== undefined && counts !== undefined && !areCounts(counts, tokens.length)) {
    return `has the counts ${describe(counts)}, but needs a whole number for each token, under 2^31 in all`
  }
  if (id != null && !isId(id)) return `has the id ${describe(id)}, not a string or a number`
  if (label != null && !isLabel(label)) {
    return `has the label ${describe(label)}, not a string, a number, a boolean or a list`
  }
  return undefined
}

export function checkDocument(input: unknown, position?: number): CheckedDocument {
  if (typeof input === 'string') return { text: input }
  const document = Array.isArray(input) ? { tokens: input } : input
  const problem = isRecord(document)
    ? documentProblem(document)
    : `is ${describe(input)}, not a string, an array of tokens or an object`
  if (problem === undefined) return document as CheckedDocument
  const subject = position === undefined ? 'The document' : `Document ${position}`
  throw new CollapsarError('invalid-document', `${subject} ${problem}.`)
}

export function checkIterable(caller: string, documents: unknown): asserts documents is Documents {
  const isObject = typeof documents === 'object' && documents !== null
  if (isObject && (Symbol.iterator in documents || Symbol.asyncIterator in documents)) return
  const message = `${caller} needs a list or another iterable of documents, but got ${describe(documents)}.`
  throw new CollapsarError('invalid-argument', message)
}
