// Gives the columns of a table their types. A doubt about one may be settled by the others.

import { inSlices, type Steps } from '../data/steps.js'
import type { Cell } from '../data/table.js'
import { formatDate } from '../data/table-dates.js'
import { counted, describe } from '../errors.js'
import { dateFromNumber, parseWrittenDate } from './dates.js'
import type { Input } from './input.js'
import { missingTest } from './missing.js'
import { isIdentifier, parseNumber, signOf, splitUnit } from './numbers.js'
import type { ColumnType, DateOrder, DecimalMark, ReadTableOptions } from './read-options.js'

export interface DetectedColumn {
  name: string
  type: ColumnType
  /** How many cells are missing. */
  missing: number
  /** Given where some cell could be read only one way, or where that had to be settled. */
  decimal?: DecimalMark
  dateOrder?: DateOrder
  /** A currency sign, percent sign or unit that was taken off the numbers. */
  unit?: string
  /** The dates were numbers in the file, such as Excel's count of days. */
  fromNumbers?: boolean
}

export interface RawColumn {
  name: string
  /** Text is trimmed. */
  cells: unknown[]
  type?: ColumnType
}

type Style = DecimalMark | DateOrder
type Parser = (cell: unknown) => Cell | undefined

/** A column read in one style. A cell that does not fit is `undefined`. */
interface Reading {
  type: ColumnType
  style?: Style
  cells: (Cell | undefined)[]
  fitting: number
  misfits: number
}

const CELLS_PER_SLICE = 1024
const DATE_NAME = /(^|[^a-z])(date|datum|fecha)($|[^a-z])|^(day|week|month)$/i

// Excel's numbers for the years 1954 to 2064, and dates such as 20200131.
const isLikelyDate = (value: number) =>
  (value >= 20_000 && value <= 60_000) || (value >= 18e6 && value <= 22e6)

const asDate = (time: number | undefined) => (time === undefined ? undefined : new Date(time))

function numberParser(decimal: DecimalMark): Parser {
  return (cell) => {
    if (typeof cell === 'string') return parseNumber(cell, decimal)
    return typeof cell === 'number' ? cell : undefined
  }
}

function dateParser(order: DateOrder | undefined, takesNumbers: boolean): Parser {
  return (cell) => {
    if (cell instanceof Date) return Number.isNaN(cell.getTime()) ? undefined : cell
    const time = typeof cell === 'string' ? parseWrittenDate(cell, order) : undefined
    if (time !== undefined || !takesNumbers) return asDate(time)
    return asDate(dateFromNumber(Number(String(cell).replace(',', '.'))))
  }
}

const parseBoolean: Parser = (cell) =>
  /^(true|false)$/i.test(String(cell)) ? /^t/i.test(String(cell)) : undefined

function asText(cell: unknown): string {
  if (typeof cell === 'string') return cell.normalize('NFC')
  if (cell instanceof Date && !Number.isNaN(cell.getTime())) return formatDate(cell.getTime())
  return typeof cell === 'object' ? JSON.stringify(cell) : String(cell)
}

function firstDifference(a: Reading, b: Reading): number {
  return a.cells.findIndex((cell, at) => cell?.valueOf() !== b.cells[at]?.valueOf())
}

/** The unit that follows every number, as in "12 kg". */
function sharedUnit(cells: unknown[], isMissing: (cell: unknown) => boolean): string | undefined {
  const unitOf = (cell: unknown) => splitUnit(String(cell))?.unit
  const unit = unitOf(cells.find((cell) => !isMissing(cell)))
  return unit && cells.every((cell) => isMissing(cell) || unitOf(cell) === unit) ? unit : undefined
}

export class ColumnTyper {
  readonly #input: Input
  readonly #options: ReadTableOptions
  readonly #lines: number[]
  readonly #isMissing: (cell: unknown) => boolean
  /** The styles that some column could not do without. */
  readonly #proven = new Set<Style>()

  constructor(input: Input, options: ReadTableOptions, lines: number[]) {
    this.#input = input
    this.#options = options
    this.#lines = lines
    this.#isMissing = missingTest(options.missing, 'values')
  }

  *convert(columns: RawColumn[]): Steps<{ cells: Cell[]; detected: DetectedColumn }[]> {
    const candidates: Reading[][] = []
    for (const column of columns) candidates.push(yield* this.#candidates(column))
    return columns.map((column, at) => this.#finish(column, this.#settle(column, candidates[at])))
  }

  /** The best reading, or two that are equally good and differ. */
  *#candidates(column: RawColumn): Steps<Reading[]> {
    const { cells, type: given } = column
    const isId = (cell: unknown) => typeof cell === 'string' && isIdentifier(cell)
    const isText = given === 'text' || (!given && cells.some(isId))
    for (const type of isText ? [] : given ? [given] : (['number', 'date', 'boolean'] as const)) {
      const readings = yield* this.#readings(column, type)
      const [best, other] = readings.toSorted((a, b) => b.fitting - a.fitting)
      if (!given && (best.fitting === 0 || best.fitting <= best.misfits)) continue
      if (!other || firstDifference(best, other) < 0) return [{ ...best, style: undefined }]
      if (other.fitting === best.fitting) return [best, other]
      // A column that holds both styles proves neither.
      if (best.misfits === 0) this.#proven.add(best.style as Style)
      return [best]
    }
    const isMissing = missingTest(this.#options.missing, 'text')
    return [yield* this.#read(column, 'text', undefined, asText, isMissing)]
  }

  *#readings(column: RawColumn, type: ColumnType): Steps<Reading[]> {
    const { decimal, dateOrder } = this.#options
    const isGiven = column.type !== undefined
    const holds = (pattern: RegExp) =>
      column.cells.some((cell) => typeof cell === 'string' && pattern.test(cell))
    let styles: [Style | undefined, Parser][] = [[undefined, parseBoolean]]
    if (type === 'number') {
      const marks: DecimalMark[] = decimal ? [decimal] : holds(/[.,]/) ? ['.', ','] : ['.']
      const unit = isGiven ? sharedUnit(column.cells, this.#isMissing) : undefined
      const amountOf = (cell: unknown) => (unit ? splitUnit(String(cell))?.amount : cell)
      styles = marks.map((mark) => {
        const parse = numberParser(mark)
        return [mark, (cell) => parse(amountOf(cell))]
      })
    } else if (type === 'date') {
      const needsOrder = !dateOrder && holds(/(?<![\d/-])\d\d?([/-]) ?\d\d?\1/)
      const orders: (DateOrder | undefined)[] = needsOrder ? ['dmy', 'mdy'] : [dateOrder]
      styles = orders.map((order) => [order, dateParser(order, isGiven)])
    }
    const readings: Reading[] = []
    for (const [style, parse] of styles) {
      const isFinished = readings[0]?.cells.length === column.cells.length
      const toBeat = isFinished ? readings[0].misfits : Infinity
      readings.push(yield* this.#read(column, type, style, parse, this.#isMissing, toBeat))
    }
    return readings
  }

  *#read(
    column: RawColumn,
    type: ColumnType,
    style: Style | undefined,
    parse: Parser,
    isMissing: (cell: unknown) => boolean,
    mostMisfits = Infinity,
  ): Steps<Reading> {
    const reading: Reading = { type, style, cells: [], fitting: 0, misfits: 0 }
    const readRange = (from: number, to: number) => {
      // A reading stops once it has lost to another, or has found only prose.
      if (reading.misfits > mostMisfits) return
      if (!column.type && reading.fitting === 0 && reading.misfits >= CELLS_PER_SLICE) return
      for (let at = from; at < to; at++) {
        const cell = isMissing(column.cells[at]) ? null : parse(column.cells[at])
        if (cell === undefined) reading.misfits++
        else if (cell !== null) reading.fitting++
        reading.cells.push(cell)
      }
    }
    yield* inSlices(column.cells.length, readRange, CELLS_PER_SLICE)
    return reading
  }

  #settle({ name, cells }: RawColumn, readings: Reading[]): Reading {
    const [first, second] = readings
    if (!second) return first
    const at = firstDifference(first, second)
    const proven = readings.filter(({ style }) => this.#proven.has(style as Style))
    const isMixed = first.cells[at] === undefined || second.cells[at] === undefined
    if (proven.length === 1 && !isMixed) return proven[0]
    // 1.234 is a fraction, unless semicolons or another column suggest a decimal comma.
    const isPlain = (cell: unknown) => typeof cell !== 'string' || !cell.includes(',')
    const expectsPoint = this.#input.detected.delimiter !== ';' || this.#proven.has('.')
    if (first.type === 'number' && expectsPoint && cells.every(isPlain)) return first
    const shown = ({ cells: read }: Reading) => asText(read[at])
    const doubt = isMixed
      ? `${describe(cells[at])} is written another way than other cells of column ${describe(name)}`
      : `${describe(cells[at])} in column ${describe(name)} could be ${shown(first)} or ${shown(second)}`
    const option = first.type === 'number' ? 'decimal' : 'dateOrder'
    const advice = `Set the option "${option}" to '${first.style}' or '${second.style}'`
    throw this.#input.ambiguous(this.#lines[at], `${doubt}. ${advice}`)
  }

  #finish(column: RawColumn, reading: Reading): { cells: Cell[]; detected: DetectedColumn } {
    const { name } = column
    const { type, style } = reading
    if (reading.misfits > 0) this.#reportMisfit(column, reading)
    const cells = reading.cells.map((cell, at) =>
      cell === undefined ? asText(column.cells[at]) : cell,
    )
    const missing = cells.length - reading.fitting - reading.misfits
    const detected: DetectedColumn = { name, type, missing }
    if (style) Object.assign(detected, { [type === 'number' ? 'decimal' : 'dateOrder']: style })
    const unit =
      type === 'text' || column.type ? sharedUnit(column.cells, this.#isMissing) : undefined
    if (type === 'text' && unit && !column.type) {
      const problem = `column ${describe(name)} was read as text, since its numbers end in ${describe(unit)}. For numbers, give it the type 'number' in the option "types"`
      this.#input.warn('numbers-as-text', undefined, problem)
    }
    if (type !== 'number') return { cells, detected }
    const sign = unit ?? this.#sharedSign(column, reading)
    if (sign) detected.unit = sign
    const toDate = (cell: Cell) =>
      typeof cell === 'number' && isLikelyDate(cell) ? asDate(dateFromNumber(cell)) : undefined
    const isDate = (cell: Cell) => cell === null || toDate(cell) !== undefined
    const spacedName = name.replace(/([a-z])([A-Z])/g, '$1 $2')
    if (column.type || sign || !DATE_NAME.test(spacedName) || !cells.every(isDate)) {
      return { cells, detected }
    }
    return {
      cells: cells.map((cell) => toDate(cell) ?? null),
      detected: { name, type: 'date', missing, fromNumbers: true },
    }
  }

  #sharedSign({ name, cells }: RawColumn, reading: Reading): string | undefined {
    let shared: string | undefined
    for (const [at, cell] of cells.entries()) {
      const sign = typeof cell === 'string' && reading.cells[at] != null ? signOf(cell) : undefined
      shared ??= sign
      if (sign === undefined || sign === shared) continue
      const problem = `column ${describe(name)} has amounts in both ${shared} and ${sign}. Convert them, or give it the type 'text' in the option "types"`
      throw this.#input.ambiguous(this.#lines[at], problem)
    }
    return shared
  }

  /** A stray cell stays as text. Only a fit that uses its column has to refuse it. */
  #reportMisfit({ name, cells, type: given }: RawColumn, { type, misfits, cells: read }: Reading) {
    const at = read.indexOf(undefined)
    const others = misfits > 1 ? `, nor are ${counted(misfits - 1, 'more cell')}` : ''
    const found = `${describe(cells[at])} in column ${describe(name)} is not a ${type}${others}`
    const advice = `Mend it, list it in the option "missing", or give the column the type 'text' in the option "types"`
    if (given) throw this.#input.malformed(this.#lines[at], `${found}. ${advice}`)
    this.#input.warn('mixed-column', this.#lines[at], `${found}. ${advice}`)
  }
}
