// Documents from rows with named fields.

import { type CheckedDocument, documentProblem } from '../data/documents.js'
import { findName } from '../data/names.js'
import { formatDate } from '../data/table-dates.js'
import { describe } from '../errors.js'
import { suggest } from '../options.js'
import type { Input } from './input.js'
import { lookAhead, reaches } from './lookahead.js'
import { missingTest } from './missing.js'
import type { ReadOptions } from './read-options.js'
import { areSameNames, convertedUntilError, type Row, type Rows } from './rows.js'

const SAMPLED_ROWS = 200
const UNSPACED_PAIR = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]{2}/gu

// The text column has sentences. Failing that it has phrases, or at least words.
const WORDS_IN_A_CELL = [4, 1.5, 0.5]

function missingField(option: string, name: string, present: string[]): string {
  const hint = suggest(name, present).replace(/\.$/, '')
  return `there is no field ${describe(name)}; the option "${option}" names the field to read.${hint}`
}

function wordsIn(cell: unknown): number {
  if (Array.isArray(cell)) return cell.filter((item) => typeof item === 'string').length
  if (typeof cell !== 'string') return 0
  const pieces = cell.slice(0, 400).replace(UNSPACED_PAIR, '$& ').split(/\s+/)
  return pieces.filter((piece) => /^\P{N}*\p{L}\P{N}*$/u.test(piece) && !piece.includes('/')).length
}

/** A sentence in place of a name suggests a file with no header, whose first document would be lost. */
function checkedAsName(input: Input, name: string): string {
  const { header } = input.detected
  const isSentence = wordsIn(name) >= WORDS_IN_A_CELL[0] && !/[?:]/.test(name)
  if (!header || !isSentence || input.options.header !== undefined) return name
  const problem = `${describe(name)} could be a column's name or the first document. Set the option "header" to false if there are no names, or to ${header}`
  throw input.ambiguous(header, problem)
}

function findTextField(input: Input, sample: Row[], names: string[], options: ReadOptions): string {
  const wanted = options.text === undefined ? ['text', 'tokens'] : [options.text]
  const named = wanted.map((name) => findName(name, names)).find((name) => name !== undefined)
  if (named !== undefined) return named
  const line = input.detected.header || sample[0].line
  if (options.text === undefined) {
    const taken = [options.id ?? 'id', options.label ?? 'label'].map((name) =>
      findName(name, names),
    )
    const meanWords = (name: string) => {
      const cells = sample.map((row) => row.cells[row.names.indexOf(name)]).filter(Boolean)
      return cells.reduce((sum: number, cell) => sum + wordsIn(cell), 0) / cells.length
    }
    const fields = names.filter((name) => !taken.includes(name))
    const words = fields.map(meanWords)
    for (const least of WORDS_IN_A_CELL) {
      const plausible = fields.filter((_, at) => words[at] >= least)
      if (plausible.length === 1) return checkedAsName(input, plausible[0])
      if (plausible.length === 0) continue
      const problem = `the text could be in any of ${plausible.map(describe).join(', ')}. Name one in the option "text"`
      throw input.ambiguous(line, problem)
    }
  }
  throw input.malformed(line, missingField('text', wanted[0], names))
}

/** Finds one field in rows whose names may differ, and remembers what it was called. */
class Field {
  found: string | undefined
  readonly wanted: string
  readonly #input: Input
  #names: readonly string[] = []
  #at = -1

  constructor(input: Input, wanted: string) {
    this.#input = input
    this.wanted = wanted
  }

  /** Undefined if the row has no such field. */
  in({ names, cells, line }: Row): unknown {
    if (!areSameNames(names, this.#names)) {
      const name = findName(this.wanted, names)
      this.#names = names
      this.#at = name === undefined ? -1 : names.indexOf(name)
      this.found ??= name
      if (name !== undefined && names.lastIndexOf(name) !== this.#at) {
        const problem = `two columns are named ${describe(name)}. Rename one`
        throw this.#input.malformed(this.#input.detected.header || line, problem)
      }
    }
    return this.#at < 0 ? undefined : (cells[this.#at] ?? null)
  }
}

export async function* documentsInRows(
  input: Input,
  rows: Rows,
  options: ReadOptions,
): AsyncGenerator<CheckedDocument[]> {
  const { head, all } = await lookAhead(rows, reaches(SAMPLED_ROWS), input.patienceMs)
  const sample = head.flat().slice(0, SAMPLED_ROWS)
  if (sample.length === 0) return
  const names = [...new Set(sample.flatMap((row) => row.names))]
  const text = new Field(input, findTextField(input, sample, names, options))
  // Records of JSON may hold tokens in one place and text in another.
  const tokens = new Field(input, 'tokens')
  const id = new Field(input, options.id ?? 'id')
  const label = new Field(input, options.label ?? 'label')
  const isJson = input.detected.format.startsWith('json')
  // JSON has null for what is missing, so there "NA" is a word.
  const isMissing = missingTest(options.missing ?? (isJson ? [] : undefined), 'text')
  const tidy = (cell: unknown) => {
    const value = typeof cell === 'string' ? cell.trim() : cell
    if (isMissing(value)) return undefined
    return value instanceof Date ? formatDate(value.getTime()) : value
  }

  function toDocument(row: Row): CheckedDocument {
    let content = text.in(row)
    if (content === undefined && options.text === undefined) content = tokens.in(row)
    if (content === undefined) {
      throw input.malformed(row.line, missingField('text', text.wanted, [...row.names]))
    }
    const value = tidy(content) ?? ''
    const name = tidy(label.in(row))
    const document = {
      ...(Array.isArray(value) ? { tokens: value } : { text: isJson ? value : String(value) }),
      id: tidy(id.in(row)),
      label: typeof name === 'string' ? name.normalize('NFC') : name,
    }
    const problem = documentProblem(document)
    if (problem) throw input.malformed(row.line, `the document ${problem}`)
    return document as CheckedDocument
  }

  // An id or a label may be missing from some records, but a field that none has is a mistake.
  const requireNamedFields = () => {
    for (const [option, field] of [
      ['id', id],
      ['label', label],
    ] as const) {
      if (options[option] === undefined || field.found !== undefined) continue
      throw input.malformed(undefined, missingField(option, field.wanted, names))
    }
  }
  for await (const batch of all) {
    for (const documents of convertedUntilError(batch, toDocument)) {
      if (!isJson && documents.length > 0) requireNamedFields()
      yield documents
    }
  }
  requireNamedFields()
  for (const [option, { found }] of Object.entries({ text, id, label })) {
    if (found !== undefined) Object.assign(input.detected, { [option]: found })
  }
}
