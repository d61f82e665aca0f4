// Finds the column names in a grid of cells, below any title, and the data rows under them.

import { findName, tidyName } from '../data/names.js'
import { formatDate } from '../data/table-dates.js'
import { counted, describe } from '../errors.js'
import { looksLikeDate } from './dates.js'
import type { Input } from './input.js'
import { MOST_COLUMNS } from './limits.js'
import { lookAhead, reaches } from './lookahead.js'
import { missingTest } from './missing.js'
import { looksNumeric } from './numbers.js'
import { type BareRow, commonest, isBlank, type Row, unnamedColumn } from './rows.js'

const SAMPLED_ROWS = 200
const TOTAL = /^((grand|sub)[ -]?)?(totals?|sum|summe|gesamt|totale|totaal|итого|合計|合计):?$/i

function isValue(cell: unknown): boolean {
  if (typeof cell !== 'string') return cell != null
  return cell.length < 50 && (looksNumeric(cell) || looksLikeDate(cell))
}

const isMissing = missingTest(undefined, 'values')
const isMissingValue = (cell: unknown) => !isBlank(cell) && isMissing(cell)
const filled = ({ cells }: BareRow) => cells.filter((cell) => !isBlank(cell)).length
const hasValues = ({ cells }: BareRow) => cells.some(isValue)

/** Whether a row has words above a column of numbers or dates, and no such value itself. */
function headsValues(rows: BareRow[], at: number): boolean {
  const below = rows.slice(at + 1, at + 6)
  const isWords = !hasValues(rows[at]) && !rows[at].cells.some(isMissingValue)
  return isWords && below.length > 0 && below.every(hasValues)
}

/** `rows` are those that hold something. `wanted` is a name that the header is known to have. */
function findHeader(rows: BareRow[], wanted: string | undefined): BareRow {
  const width = commonest(rows.map(({ cells }) => cells.length))
  const most = Math.max(...rows.filter(({ cells }) => cells.length === width).map(filled))
  const isFull = (row: BareRow) => filled(row) + (isBlank(row.cells[0]) ? 1 : 0) >= most
  const followsGap = (at: number) => at > 0 && rows[at].line > rows[at - 1].line + 1
  const hasWanted = ({ cells }: BareRow) => wanted && findName(wanted, cells.map(String))
  const named = rows.slice(0, 30).find(hasWanted)
  if (named) return named

  const at = rows.findIndex(isFull)
  // A title with commas, or a note such as "Exported, 2024-01-31", can be as wide as the table.
  const afterGap = rows.findIndex((_, index) => followsGap(index))
  const isNote = afterGap === 1 || (most <= 2 && rows.slice(0, afterGap).some(hasValues))
  if (afterGap > at && afterGap <= 10 && isNote) {
    if (isFull(rows[afterGap]) && headsValues(rows, afterGap)) return rows[afterGap]
  }
  if (at === 0 || headsValues(rows, at)) return rows[at]
  // The first full row may be data, under a header that leaves some columns unnamed.
  const partial = rows.slice(0, at).findLast((row) => filled(row) > 1 && !hasValues(row))
  const isAdjacent = partial !== undefined && !followsGap(rows.indexOf(partial) + 1)
  return partial && (isAdjacent || hasValues(rows[at])) ? partial : rows[at]
}

function chooseHeader(input: Input, rows: BareRow[], wanted?: string): BareRow | undefined {
  const { header: line } = input.options
  if (line === false) return undefined
  if (line !== undefined) {
    const given = rows.find((row) => row.line === line)
    if (given) return given
    throw input.malformed(line, 'the option "header" points here, but no row of names starts here')
  }
  const afterComments = rows.findIndex(({ cells }) => !/^#[# ]/.test(String(cells[0])))
  const hasComments = afterComments > 0 && headsValues(rows, afterComments)
  const header = findHeader(hasComments ? rows.slice(afterComments) : rows, wanted)
  if (header.cells.every((cell) => isBlank(cell) || isValue(cell))) {
    const problem = `the first row holds values, not column names. Set the option "header" to false if there are none, or to ${header.line} if these are they`
    throw input.ambiguous(header.line, problem)
  }
  return header
}

function namesIn(header: BareRow, below: BareRow[]): string[] {
  const names = header.cells.map((cell) =>
    cell instanceof Date ? formatDate(cell.getTime()) : tidyName(String(cell ?? '')),
  )
  // R leaves out the cell above its row names, which count from 1.
  const hasRowNames =
    below.length > 0 &&
    below.every(({ cells }, at) => cells.length === names.length + 1 && cells[0] === `${at + 1}`)
  return (hasRowNames ? ['', ...names] : names).map((name) => name.replace(/^Unnamed: \d+$/, ''))
}

function requireWidth(input: Input, { cells, line }: BareRow, names: string[], named: number) {
  if (cells.length >= named && cells.slice(names.length).every(isBlank)) return
  const advice =
    cells.length > names.length
      ? 'Put quotes around cells that hold the delimiter, or set the option "delimiter" or "header"'
      : 'If it is a note below the table, set the option "footerRows"'
  const sizes = `the row has ${counted(cells.length, 'cell')}, but the header has ${names.length}`
  throw input.malformed(line, `${sizes}. ${advice}`)
}

function refuseTotal(input: Input, { cells, line }: BareRow): void {
  const first = cells.find((cell) => !isBlank(cell))
  if (typeof first !== 'string' || !TOTAL.test(first.trim()) || !cells.some(isValue)) return
  const problem = `the last row starts with ${describe(first)}, and may be a sum of the others. Set the option "footerRows" to 1 to leave it out, or to 0 to keep it`
  throw input.ambiguous(line, problem)
}

/** Gives each data row its column names. An unnamed column is "column 1", "column 2" and so on. */
export async function* underHeader(
  input: Input,
  grid: AsyncIterable<BareRow[]>,
  wanted?: string,
): AsyncGenerator<Row[]> {
  const { footerRows, header: givenLine } = input.options
  let lastLine = 0
  const emptyLines: number[] = []
  async function* withoutEmptyRows() {
    for await (const rows of grid) {
      yield rows.filter(({ cells, line }) => {
        if (cells.length > MOST_COLUMNS) {
          throw input.tooLarge(line, `the row has over ${counted(MOST_COLUMNS, 'cell')}`)
        }
        const isEmpty = cells.every(isBlank)
        if (!isEmpty) lastLine = line
        else if (emptyLines.length < 1e6) emptyLines.push(line)
        return !isEmpty
      })
    }
  }
  const sampled = SAMPLED_ROWS + (givenLine || 0)
  const { head, all } = await lookAhead(withoutEmptyRows(), reaches(sampled), input.patienceMs)
  const sample = head.flat().slice(0, sampled)
  if (sample.length === 0) return
  const header = chooseHeader(input, sample, wanted)
  const headerLine = header?.line ?? 0
  input.detected.header = header?.line ?? false
  const below = sample.filter(({ line }) => line > headerLine)
  const given = header ? namesIn(header, below) : sample[0].cells.map(() => '')
  const named = header ? given.findLastIndex((name) => name !== '') + 1 : given.length
  const names = given.map((name, at) => name || unnamedColumn(at))

  // The last rows wait, since only the end of the file shows that they are the last.
  const waiting: Row[] = []
  const release = (kept: number) => {
    const rows = waiting.splice(0, Math.max(0, waiting.length - kept))
    for (const row of rows) requireWidth(input, row, names, named)
    return rows
  }
  for await (const rows of all) {
    for (const { cells, line } of rows) if (line > headerLine) waiting.push({ names, cells, line })
    yield release(footerRows ?? 1)
  }
  if (footerRows === undefined && waiting.length > 0) refuseTotal(input, waiting[0])
  input.detected.emptyRows = emptyLines.filter((at) => at > headerLine && at < lastLine).length
  yield release(footerRows ?? 0)
}
