// Records from JSON Lines and from JSON, a record at a time.

import { isStringList } from '../data/text-settings.js'
import { counted, describe, messageOf } from '../errors.js'
import { isRecord } from '../options.js'
import { countLineEnds, type Text } from './decoding.js'
import type { Input } from './input.js'
import { LONGEST_LINE } from './limits.js'
import { type Line, linesOf } from './lines.js'
import { lookAhead, reaches } from './lookahead.js'
import { convertedUntilError, type Row } from './rows.js'

const STRING_OR_BARE_VALUE = /"[^"\\]*(?:\\.[^"\\]*)*"|[\w.+-]+/g

/** Python writes NaN and Infinity bare, and a long id would lose its last digits as a number. */
function mended(text: string): string {
  return text.replace(STRING_OR_BARE_VALUE, (value) => {
    if (value === 'NaN') return 'null'
    if (/^-?Infinity$/.test(value)) return value.replace('Infinity', '1e999')
    return /^-?\d+$/.test(value) && isRounded(Number(value)) ? `"${value}"` : value
  })
}

function isRounded(value: unknown): boolean {
  return Number.isInteger(value) && !Number.isSafeInteger(value)
}

function parseValue(input: Input, { text, number }: Line, what: string): unknown {
  try {
    const value = JSON.parse(text)
    if (!isRecord(value) || !Object.values(value).some(isRounded)) return value
  } catch {
    // It may yet be mended. If not, the second attempt gives the same error.
  }
  try {
    return JSON.parse(mended(text.replace(/^\ufeff/, '')))
  } catch (error) {
    throw input.malformed(
      number,
      `the ${what} is not valid JSON (${messageOf(error).replace(/\s+/g, ' ')})`,
    )
  }
}

/** A bare string or list is a document's text or tokens. */
function toRow(input: Input, value: unknown, line: number): Row {
  if (isRecord(value)) return { names: Object.keys(value), cells: Object.values(value), line }
  if (typeof value === 'string' || Array.isArray(value)) {
    return { names: ['text'], cells: [value], line }
  }
  throw input.malformed(line, `expected an object, but found ${describe(value)}`)
}

export async function* jsonLinesRows(input: Input, text: Text): AsyncGenerator<Row[]> {
  for await (const lines of linesOf(input, text)) {
    const filled = lines.filter((line) => line.text.trim() !== '')
    yield* convertedUntilError(filled, (line) =>
      toRow(input, parseValue(input, line, 'line'), line.number),
    )
  }
}

/** Cuts JSON into the items of its outer array, or into its outer objects, for JSON.parse. */
class Splitter {
  isArray: boolean | undefined
  readonly #input: Input
  #depth = 0
  #isInString = false
  #isEscaped = false
  #hasEnded = false
  #unfinished = ''
  #line = 1

  constructor(input: Input) {
    this.#input = input
  }

  push(chunk: string): Line[] {
    const pieces: Line[] = []
    let from = 0
    const cut = (to: number, next: number) => {
      pieces.push(...this.#take(chunk.slice(from, to)))
      from = next
    }
    for (let at = 0; at < chunk.length; at++) {
      const character = chunk[at]
      if (this.#isInString) {
        this.#isInString = this.#isEscaped || character !== '"'
        this.#isEscaped = !this.#isEscaped && character === '\\'
      } else if (character === '"') {
        this.#isInString = true
      } else if (character === '[' || character === '{') {
        this.isArray ??= character === '['
        if (this.#depth++ === 0 && this.isArray && !this.#hasEnded) cut(at, at + 1)
      } else if (character === ']' || character === '}') {
        if (--this.#depth > 0 || this.#hasEnded) continue
        this.#hasEnded = this.isArray === true
        cut(this.isArray ? at : at + 1, at + 1)
      } else if (character === ',' && this.#depth === 1 && this.isArray && !this.#hasEnded) {
        cut(at, at + 1)
      }
    }
    this.#unfinished += chunk.slice(from)
    if (this.#unfinished.length > LONGEST_LINE) {
      const problem = `a record has over ${counted(LONGEST_LINE, 'character')}. Save the file as a plain array of records, or as JSON Lines`
      throw this.#input.tooLarge(this.#line, problem)
    }
    return pieces
  }

  end(): void {
    const [rest] = this.#take('')
    if (!rest && this.#depth === 0) return
    const problem = this.#hasEnded
      ? `more follows the end of the array. For one record a line, set the option "format" to 'jsonl'`
      : 'the file is not valid JSON, or is cut short'
    throw this.#input.malformed(rest?.number ?? this.#line, problem)
  }

  #take(end: string): Line[] {
    const whole = this.#unfinished + end
    const text = whole.trimStart()
    const number = this.#line + countLineEnds(whole.slice(0, whole.length - text.length))
    this.#line = number + countLineEnds(text)
    this.#unfinished = ''
    return text === '' ? [] : [{ text, number }]
  }
}

/** The records in a file that is one object: a wrapper around them, their columns, or them by key. */
function recordsWithin(input: Input, whole: Record<string, unknown>): unknown[] {
  const { columns: names, data } = whole
  if (Array.isArray(names) && Array.isArray(data) && data.every(Array.isArray)) {
    return data.map((cells) => Object.fromEntries(names.map((name, at) => [name, cells[at]])))
  }
  if (isStringList(whole.tokens)) return [whole]
  const entries = Object.entries(whole)
  const lists = entries.filter(([, value]) => Array.isArray(value) && value.some(isRecord))
  if (lists.length === 1) return lists[0][1] as unknown[]
  if (lists.length > 1) {
    const found = describe(lists.map(([name]) => name))
    throw input.ambiguous(undefined, `there are several lists of records, ${found}. Save one alone`)
  }
  // pandas writes each column as an object, keyed by row number.
  const isColumn = (value: unknown) =>
    Array.isArray(value) ||
    (isRecord(value) && Object.keys(value).every((key) => /^\d+$/.test(key)))
  const values = Object.values(whole)
  if (values.length === 0) return []
  if (!values.every(isColumn)) return values.every(isRecord) ? values : [whole]
  const columns = entries.map(([name, value]) => ({ name, cells: Object.values(value as object) }))
  const [first] = columns
  const uneven = columns.find(({ cells }) => cells.length !== first.cells.length)
  if (uneven) {
    const problem = `column ${describe(uneven.name)} has ${counted(uneven.cells.length, 'value')}, but column ${describe(first.name)} has ${first.cells.length}`
    throw input.malformed(undefined, problem)
  }
  return first.cells.map((_, at) =>
    Object.fromEntries(columns.map(({ name, cells }) => [name, cells[at]])),
  )
}

export async function* jsonRows(input: Input, text: Text): AsyncGenerator<Row[]> {
  const splitter = new Splitter(input)
  async function* pieces() {
    for await (const chunk of text) yield splitter.push(chunk)
    splitter.end()
  }
  const { head, all } = await lookAhead(pieces(), reaches(2), input.patienceMs)
  const [first, second] = head.flat()
  if (first && !second && !splitter.isArray) {
    const whole = parseValue(input, { ...first, text: mended(first.text) }, 'file')
    input.unit = 'row'
    const records = recordsWithin(input, whole as Record<string, unknown>)
    yield records.map((record, at) => toRow(input, record, at + 1))
    return
  }
  for await (const batch of all) {
    yield* convertedUntilError(batch, (piece) =>
      toRow(input, parseValue(input, piece, 'record'), piece.number),
    )
  }
}
