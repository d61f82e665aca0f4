// One view of a table, an array of rows or an object of columns, which can say where a cell is.

import { CollapsarError, describe } from '../errors.js'
import { isRecord } from '../options.js'
import { findName } from './names.js'
import {
  type Cells,
  commonLength,
  Table,
  type TableOrigin,
  tableContents,
  unknownColumn,
} from './table.js'

import { formatDate } from './table-dates.js'

/** A table, an array of row objects, or an object of columns. */
export type Data = Table | readonly object[] | object

/** The names of the data's columns, where its type gives them. */
export type ColumnOf<Given> = Given extends Table
  ? string
  : Given extends readonly (infer Row)[]
    ? NamesOf<Row>
    : NamesOf<Given>

type NamesOf<Row> = [Extract<keyof Row, string>] extends [never]
  ? string
  : Extract<keyof Row, string>

export function isMissing(cell: unknown): boolean {
  return cell === null || cell === undefined || cell === '' || Number.isNaN(cell)
}

export class DataSource {
  readonly caller: string
  readonly rowCount: number
  readonly #rows: readonly Record<string, unknown>[] = []
  readonly #columns = new Map<string, Cells>()
  readonly #origin: TableOrigin = {}
  #names: string[] | undefined

  constructor(caller: string, data: unknown) {
    this.caller = caller
    if (data instanceof Table) {
      const { columns, origin } = tableContents(data)
      this.#columns = new Map(columns)
      this.#origin = origin
      this.rowCount = data.rowCount
    } else if (Array.isArray(data)) {
      const stranger = data.findIndex((row) => !isRecord(row))
      if (stranger >= 0) {
        throw this.error(
          `${this.place(stranger)} must be an object, but is ${describe(data[stranger])}.`,
        )
      }
      this.#rows = data
      this.rowCount = data.length
    } else if (isRecord(data) && Object.values(data).some(isColumn)) {
      for (const [name, cells] of Object.entries(data)) {
        if (isColumn(cells)) this.#columns.set(name, cells)
      }
      this.rowCount = commonLength(this.#columns)
    } else {
      const message = `${caller}: the data must be a table from readTable, an array of row objects or an object of columns, but got ${describe(data)}.`
      throw new CollapsarError('invalid-argument', message)
    }
    if (this.rowCount === 0) throw this.error('the data has no rows.')
  }

  /** Every column's name. Rows need not all have the same fields. */
  get names(): readonly string[] {
    if (this.#names) return this.#names
    const names = new Set(this.#columns.keys())
    for (const row of this.#rows) for (const name of Object.keys(row)) names.add(name)
    this.#names = [...names]
    return this.#names
  }

  /** The data's own spelling of a name. */
  find(name: string): string | undefined {
    const isExact = this.#columns.has(name) || Object.hasOwn(this.#rows[0] ?? {}, name)
    return isExact ? name : findName(name, this.names)
  }

  cells(name: string): Cells {
    const found = this.find(name)
    if (found === undefined) throw unknownColumn(name, this.names)
    const own = (row: Record<string, unknown>) => (Object.hasOwn(row, found) ? row[found] : null)
    const cells = this.#columns.get(found) ?? this.#rows.map(own)
    this.#columns.set(found, cells)
    return cells
  }

  /** Rows are numbered from 1 in messages. */
  place(row: number): string {
    const { name, lines } = this.#origin
    if (lines) return `row ${row + 1} (line ${lines[row]}${name ? ` of ${name}` : ''})`
    return `row ${row + 1} (${name ? `of ${name}` : `index ${row}`})`
  }

  error(problem: string): CollapsarError {
    return new CollapsarError('invalid-data', `${this.caller}: ${problem}`)
  }

  /** `problem` follows the cell's value, as in "has -1 in row 3, but …". */
  cellError(name: string, row: number, problem: string): CollapsarError {
    const cell = this.cells(name)[row]
    const isDate = cell instanceof Date && !Number.isNaN(cell.getTime())
    const value = isMissing(cell)
      ? 'a missing value'
      : isDate
        ? formatDate(cell.getTime())
        : describe(cell)
    return this.error(`column ${describe(name)} has ${value} in ${this.place(row)}, ${problem}`)
  }
}

function isColumn(value: unknown): value is Cells {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView))
}
