import type { DetectedFile } from '../data/detected.js'
import { findName, tidyName } from '../data/names.js'
import { Pacer, runPaced } from '../data/steps.js'
import { Table, unknownColumn } from '../data/table.js'
import { counted, describe } from '../errors.js'
import { optionGroup, parseOptions } from '../options.js'
import { ColumnTyper, type DetectedColumn, type RawColumn } from './column-types.js'
import { looksLikeDate } from './dates.js'
import { formatFromName, jsonFormatOf, openInput, rowsOf } from './formats.js'
import { checkSource, Input } from './input.js'
import { MOST_COLUMNS } from './limits.js'
import type { Sample } from './lines.js'
import {
  type ReadTableOptions,
  type Source,
  TABLE_FORMATS,
  type TableFormat,
  tableOptionRules,
} from './read-options.js'
import { areSameNames, isBlank, type Rows, unnamedColumn } from './rows.js'

export interface DetectedTable extends DetectedFile {
  /** The first column had no name and only told the rows apart, so it was left out. */
  indexColumn: boolean
  columns: DetectedColumn[]
}

function guessFormat({ path }: Input, sample: Sample): TableFormat {
  const named = TABLE_FORMATS.find((format) => path && format === formatFromName(path))
  return (
    (named === 'csv' || named === 'tsv' ? named : jsonFormatOf(sample, named)) ?? named ?? 'csv'
  )
}

/** Exports of fixed width pad their cells with NULs. */
function trimmed(cell: string): string {
  return (cell.includes('\0') ? cell.replaceAll('\0', '') : cell).trim()
}

/** Records of JSON may each have their own fields. Where one lacks a field, it is missing. */
async function gatherColumns(input: Input, rows: Rows) {
  const columns = new Map<string, unknown[]>()
  const lines: number[] = []
  const pacer = new Pacer()
  let known: readonly string[] = []
  let targets: unknown[][] = []
  for await (const batch of rows) {
    for (const { names, cells, line } of batch) {
      if (!areSameNames(names, known)) {
        known = names
        targets = columnsNamed(input, names.map(tidyName), line, columns)
      }
      for (const [at, target] of targets.entries()) {
        const cell = cells[at]
        while (target.length < lines.length) target.push(null)
        target.push(typeof cell === 'string' ? trimmed(cell) : cell)
      }
      lines.push(line)
      if (pacer.due) await pacer.pause()
    }
  }
  for (const cells of columns.values()) while (cells.length < lines.length) cells.push(null)
  return { columns: [...columns].map(([name, cells]): RawColumn => ({ name, cells })), lines }
}

function columnsNamed(input: Input, names: string[], line: number, all: Map<string, unknown[]>) {
  const seen = new Set<string>()
  return names.map((name) => {
    if (seen.has(name)) {
      const problem = `two columns are named ${describe(name)}. Rename one`
      throw input.malformed(input.detected.header || line, problem)
    }
    seen.add(name)
    const cells = all.get(name) ?? []
    if (all.set(name, cells).size > MOST_COLUMNS) {
      throw input.tooLarge(line, `there are over ${counted(MOST_COLUMNS, 'column')}`)
    }
    return cells
  })
}

/** Row numbers or row names, as pandas and R write them. An index of dates is data. */
function isIndex({ name, cells, type }: RawColumn): boolean {
  if (name !== unnamedColumn(0) || type !== undefined) return false
  const isLabel = (cell: unknown) =>
    typeof cell === 'string'
      ? !looksLikeDate(cell) && !/^-?\d*[.,]\d+$/.test(cell)
      : Number.isInteger(cell)
  return cells.slice(0, 1000).every(isLabel) && new Set(cells).size === cells.length
}

function applyGivenTypes(input: Input, columns: RawColumn[], options: ReadTableOptions): void {
  // Arrow and Parquet declare their types, so their text is never taken for anything else.
  if (['arrow', 'parquet'].includes(input.detected.format)) {
    for (const column of columns) {
      if (column.cells.some((cell) => typeof cell === 'string')) column.type = 'text'
    }
  }
  const names = columns.map(({ name }) => name)
  for (const [wanted, type] of Object.entries(options.types ?? {})) {
    const name = findName(wanted, names)
    if (name === undefined) throw unknownColumn(wanted, names)
    columns[names.indexOf(name)].type = type
  }
}

async function tableIn(input: Input, checked: ReadTableOptions): Promise<Table<DetectedTable>> {
  const opened = await openInput(input, checked.format, (sample) => guessFormat(input, sample))
  const { columns: all, lines } = await gatherColumns(input, await rowsOf(input, opened))
  if (lines.length === 0) throw input.malformed(undefined, 'there are no rows of data')
  if (all.length === 1 && all[0].cells.some(Array.isArray)) {
    throw input.malformed(lines[0], 'the records are lists, with no column names. Use objects')
  }
  applyGivenTypes(input, all, checked)
  const columns = all.filter(
    ({ name, cells }, at) => name !== unnamedColumn(at) || !cells.every(isBlank),
  )
  const indexColumn = checked.header !== false && columns.length > 1 && isIndex(columns[0])
  const typer = new ColumnTyper(input, checked, lines)
  const typed = await runPaced(typer.convert(columns.slice(indexColumn ? 1 : 0)))
  const detected = {
    ...input.detected,
    indexColumn,
    columns: typed.map((column) => column.detected),
  }
  const hasLines = input.unit === 'line' || opened.format === 'xlsx'
  return new Table(
    typed.map(({ cells, detected: { name } }) => [name, cells]),
    { name: input.name, lines: hasLines ? lines : undefined, detected, warnings: input.warnings },
  )
}

/**
 * Reads a table from CSV, TSV, JSON, JSON Lines, xlsx, Arrow or Parquet, gzipped or not. It works
 * out the layout and each column's type, and says what it found in `detected`.
 */
export async function readTable(
  source: Source,
  options?: ReadTableOptions,
): Promise<Table<DetectedTable>> {
  const checked = parseOptions('readTable', optionGroup(tableOptionRules), options)
  const input = new Input(checkSource('readTable', source), checked, [])
  return tableIn(input, checked).finally(() => input.close())
}
