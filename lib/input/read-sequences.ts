// Files of sequences: one a line, a table of events, PAutomaC's format, or bytes.

import * as v from 'valibot'
import { Pacer, runPaced } from '../data/steps.js'
import { counted, describe, type Warning } from '../errors.js'
import {
  invalidOption,
  nonEmptyText,
  oneOf,
  optional,
  optionGroup,
  parseOptions,
} from '../options.js'
import { openBytes, wholeBytes } from './bytes.js'
import { type EventColumns, groupEvents } from './events.js'
import { formatFromName, jsonFormatOf, openInput } from './formats.js'
import { checkSource, Input } from './input.js'
import { type Line, linesOf } from './lines.js'
import {
  type ReadTableOptions,
  type Source,
  TABLE_FORMATS,
  type TableFormat,
  tableOptionRules,
} from './read-options.js'
import { readTable } from './read-table.js'

const LINE_FORMATS = ['lines', 'characters', 'pautomac'] as const

export interface ReadSequencesOptions extends Omit<ReadTableOptions, 'format'>, EventColumns {
  /**
   * `'lines'` has a sequence on each line, with spaces or the `delimiter` between its symbols, and
   * `'characters'` has nothing between them. `'bytes'` is the whole file as one sequence. A table
   * has a row for each event. Default: from the name, the content and the other options.
   */
  format?: (typeof LINE_FORMATS)[number] | 'bytes' | TableFormat
}

interface FileSequence {
  /** The id column's value, or else the number of the line. */
  id: string | number
  symbols: string[] | string | Uint8Array
}

export type FileSequences = FileSequence[] & { warnings: readonly Warning[] }

const optionsSchema = optionGroup({
  ...tableOptionRules,
  ...optional({
    format: oneOf(...LINE_FORMATS, 'bytes', ...TABLE_FORMATS),
    id: nonEmptyText,
    time: nonEmptyText,
    event: nonEmptyText,
  }),
})

const isTableFormat = (format: unknown): format is TableFormat =>
  v.is(oneOf(...TABLE_FORMATS), format)

function wordsOf(text: string, delimiter?: string): string[] {
  const words = text
    .normalize('NFC')
    .replace(/[\u200b\ufeff]/g, '')
    .split(delimiter ?? /\s+/)
  return words.map((word) => word.trim()).filter((word) => word !== '')
}

/** A line of two numbers, and then lines that each open with their own length. */
function looksLikePautomac([first, ...rest]: Line[]): boolean {
  const opening = rest.slice(0, 20).map(({ text }) => wordsOf(text))
  const statesItsLength = (words: string[]) => words[0] === String(words.length - 1)
  const conforming = opening.filter(statesItsLength).length
  return /^\s*\d+\s+\d+\s*$/.test(first.text) && conforming > 0.75 * opening.length
}

function fromPautomac(input: Input, [first, ...rest]: Line[]): FileSequence[] {
  const [count, alphabetSize] = /^\s*(\d+)\s+(\d+)\s*$/.exec(first.text)?.slice(1).map(Number) ?? []
  const malformed = (line: number, problem: string) =>
    input.malformed(line, `${problem}. If this is not PAutomaC's format, set the option "format"`)
  if (count === undefined) {
    throw malformed(
      first.number,
      'it must give the number of sequences and the size of the alphabet',
    )
  }
  if (count !== rest.length) {
    throw malformed(
      first.number,
      `it promises ${counted(count, 'sequence')}, but ${rest.length} follow`,
    )
  }
  return rest.map(({ text, number }) => {
    const [length, ...symbols] = wordsOf(text)
    if (length !== String(symbols.length)) {
      throw malformed(
        number,
        `its length is given as ${describe(length)}, but it has ${counted(symbols.length, 'symbol')}`,
      )
    }
    const stranger = symbols.find(
      (symbol) => !/^\d+$/.test(symbol) || Number(symbol) >= alphabetSize,
    )
    if (stranger === undefined) return { id: number, symbols }
    throw malformed(
      number,
      `the symbol ${describe(stranger)} is not a whole number below ${alphabetSize}`,
    )
  })
}

async function readLines(
  input: Input,
  { format, delimiter }: ReadSequencesOptions,
): Promise<FileSequence[]> {
  const opened = await openInput(
    input,
    format && 'lines',
    (sample) => jsonFormatOf(sample) ?? 'lines',
  )
  if (opened.format !== 'lines') {
    const advice = `For a table of events, set the option "format" to '${opened.format}'`
    throw input.ambiguous(
      undefined,
      `it looks like ${opened.format}, not lines of symbols. ${advice}`,
    )
  }
  const lines: Line[] = []
  for await (const batch of linesOf(input, opened.text)) for (const line of batch) lines.push(line)
  const isWritten = ({ text }: Line) => text.trim() !== ''
  lines.length = lines.findLastIndex(isWritten) + 1
  if (lines.length === 0) throw input.malformed(undefined, 'there are no sequences')
  const written = lines.filter(isWritten)
  if (format === 'pautomac' || (!format && !delimiter && looksLikePautomac(written))) {
    return fromPautomac(input, written)
  }

  const sequences: FileSequence[] = []
  const pacer = new Pacer()
  for (const { text, number } of lines) {
    sequences.push({
      id: number,
      symbols: format === 'characters' ? text.normalize('NFC') : wordsOf(text, delimiter),
    })
    if (pacer.due) await pacer.pause()
  }
  const empty = sequences.filter(({ symbols }) => symbols.length === 0)
  if (empty.length > 0) {
    input.warn(
      'empty-sequences',
      Number(empty[0].id),
      `a blank line is an empty sequence, and there are ${empty.length} in all`,
    )
  }
  if (!format && sequences.every(({ symbols }) => symbols.length <= 1)) {
    const advice = `Set the option "delimiter", or set "format" to 'characters' or 'csv'`
    input.warn('single-symbols', undefined, `no line has more than one symbol. ${advice}`)
  }
  return sequences
}

/** Reads sequences for `fitSequenceMemoizer` or `fitAutomaton`. The file may be gzipped. */
export async function readSequences(
  source: Source,
  options?: ReadSequencesOptions,
): Promise<FileSequences> {
  const checked = parseOptions('readSequences', optionsSchema, options)
  const { format, id, time, event, ...layout } = checked
  const warnings: Warning[] = []
  const input = new Input(checkSource('readSequences', source), checked, warnings)
  const namesColumns = (id ?? time ?? event) !== undefined
  if (
    isTableFormat(format) ||
    (!format && (namesColumns || isTableFormat(formatFromName(input.path ?? ''))))
  ) {
    const asText = [id, event].flatMap((name) => (name === undefined ? [] : [[name, 'text']]))
    const types = { ...Object.fromEntries(asText), ...layout.types }
    // An event may well be called "none".
    const table = await readTable(source, {
      ...layout,
      format,
      types,
      missing: layout.missing ?? [],
    })
    const sequences = await runPaced(groupEvents(table, checked, warnings))
    return Object.assign(sequences, { warnings: [...table.warnings, ...warnings] })
  }
  if (namesColumns)
    throw invalidOption('readSequences', 'format', "a table's, since columns are named", format)
  try {
    if (format !== 'bytes') return Object.assign(await readLines(input, checked), { warnings })
    const symbols = await wholeBytes(input, await openBytes(input))
    return Object.assign([{ id: input.name, symbols }], { warnings })
  } finally {
    input.close()
  }
}
