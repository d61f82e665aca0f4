// Flags that several commands share. The library checks the values, so both give the same errors.

import { type Command, InvalidArgumentError } from 'commander'
import { type ReadTableOptions, readTable, type Table } from '../index.js'
import { printWarnings } from './output.js'

/** A number where the text is one. Other text goes on to the library, which says what is wrong. */
export function numberOrText(text: string): number | string {
  return text.trim() !== '' && !Number.isNaN(Number(text)) ? Number(text) : text
}

export function flagOrText(text: string): boolean | string {
  return text === 'true' || text === 'false' ? text === 'true' : text
}

export function commaList(text: string): string[] {
  return text.split(',').map((item) => item.trim())
}

function addFileFlags(command: Command): Command {
  return command
    .option('--encoding <name>', 'such as windows-1252 or shift_jis (default: detected)')
    .option('--delimiter <text>', 'what separates cells, or tab (default: detected)', (text) =>
      text === 'tab' || text === '\\t' ? '\t' : text,
    )
    .option('--quotes <true|false>', 'whether quotes enclose cells (default: detected)', flagOrText)
    .option(
      '--header <line>',
      'the line of the column names, or false (default: detected)',
      (text) => (text === 'false' ? false : numberOrText(text)),
    )
    .option('--footer-rows <count>', 'how many last rows are totals or notes', numberOrText)
    .option('--sheet <sheet>', "a workbook's sheet, by name or number from 1", numberOrText)
    .option('--missing <list>', 'the spellings of a missing value, with commas', commaList)
    .option('--max-unpacked-bytes <count>', 'the most that a file may unpack to', numberOrText)
}

const FILE_FLAGS = [
  'encoding',
  'delimiter',
  'quotes',
  'header',
  'footerRows',
  'sheet',
  'missing',
  'maxUnpackedBytes',
] as const

/** The flags of `readCorpus` and `readDocuments`. */
export function addReadFlags(command: Command): Command {
  command
    .optionsGroup('Reading:')
    .option('--text <field>', 'the field or column that holds the text (default: detected)')
    .option('--id <field>', 'the field or column that holds the id (default: id)')
    .option('--label <field>', 'the field or column that holds the label (default: label)')
    .option(
      '--format <format>',
      'text, lines, mallet, jsonl, json, csv, tsv, xlsx, arrow, parquet, uci or lda-c (default: detected)',
    )
    .option('--vocabulary <file>', 'the words of a UCI or LDA-C file (default: found beside it)')
  return addFileFlags(command)
}

export const READ_FLAGS = ['format', 'text', 'id', 'label', 'vocabulary', ...FILE_FLAGS] as const

function parseTypes(text: string): Record<string, string> {
  const pairs = commaList(text).map((item) => /^(.+)[=:](\w+)$/.exec(item)?.slice(1))
  if (pairs.every((pair) => pair !== undefined)) return Object.fromEntries(pairs)
  throw new InvalidArgumentError('It must be a list such as zip=text,day=date.')
}

/** The flags of `readTable`. */
export function addTableFlags(command: Command, otherFormats = ''): Command {
  command
    .optionsGroup('Reading:')
    .option(
      '--format <format>',
      `${otherFormats}csv, tsv, json, jsonl, xlsx, arrow or parquet (default: detected)`,
    )
    .option('--decimal <mark>', 'the decimal mark, . or , (default: detected)')
    .option('--date-order <order>', 'dmy, mdy or ymd (default: detected)')
    .option(
      '--types <list>',
      'such as zip=text,day=date,weight=number (default: detected)',
      parseTypes,
    )
  return addFileFlags(command)
}

export const TABLE_FLAGS = ['format', 'decimal', 'dateOrder', 'types', ...FILE_FLAGS] as const

/** Reads the table that a command was given, and prints what was doubtful about it. */
export async function readTableWithFlags(path: string, flags: ReadTableOptions): Promise<Table> {
  const table = await readTable(path, pick(flags, TABLE_FLAGS))
  printWarnings(table.warnings)
  return table
}

export function addRunFlags(command: Command): Command {
  return command
    .optionsGroup('Running:')
    .option('--threads <count>', 'the most threads to use (default: all cores)', numberOrText)
    .option('--backend <backend>', 'auto, native or typescript (default: auto)')
}

export const RUN_FLAGS = ['threads', 'backend'] as const

export function pick<Flags, Name extends keyof Flags>(
  flags: Flags,
  names: readonly Name[],
): Pick<Flags, Name> {
  return Object.fromEntries(names.map((name) => [name, flags[name]])) as Pick<Flags, Name>
}

/** For a flag that no library option stands behind. */
export function positiveCount(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text)
  throw new InvalidArgumentError('It must be a whole number, 1 or more.')
}
