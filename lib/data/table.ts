// Named columns of equal length: what every regression reads.

import { inspect } from 'node:util'
import { CollapsarError, counted, describe, printable, type Warning } from '../errors.js'
import { checkIndex, suggest } from '../options.js'
import { findName } from './names.js'

/** `null` is a missing value. */
export type Cell = number | string | boolean | Date | null

/** Where a table came from. */
export interface TableOrigin<Detected = unknown> {
  /** The file's name, for messages. */
  name?: string
  /** The line of the file on which each row starts, for messages. */
  lines?: ArrayLike<number>
  /** What the reader worked out about the file, such as its delimiter. */
  detected?: Detected
  warnings?: readonly Warning[]
}

/** The values that a fit reads. `undefined` and `NaN` are missing too. */
export type Cells = ArrayLike<unknown>

interface Contents {
  columns: ReadonlyMap<string, Cells>
  origin: TableOrigin
}

const contents = new WeakMap<object, Contents>()

function copyOf(cell: Cell): Cell {
  return cell instanceof Date ? new Date(cell) : cell
}

export class Table<Detected = unknown> {
  readonly columnNames: readonly string[]
  readonly rowCount: number
  /** What the reader worked out about the file. */
  readonly detected: Detected
  /** What was doubtful in reading. */
  readonly warnings: readonly Warning[]

  /** @internal Takes the arrays over, without copying them. */
  constructor(
    columns: Iterable<readonly [name: string, cells: ArrayLike<Cell>]>,
    origin: TableOrigin<Detected> = {},
  ) {
    const byName = new Map(columns)
    this.columnNames = Object.freeze([...byName.keys()])
    this.rowCount = commonLength(byName)
    this.detected = origin.detected as Detected
    this.warnings = Object.freeze([...(origin.warnings ?? [])])
    contents.set(this, { columns: byName, origin })
    Object.freeze(this)
  }

  /** A copy of one column. The name may differ in case, spaces or Unicode form. */
  column(name: string): Cell[] {
    const cells = tableContents(this).columns.get(findName(String(name), this.columnNames) ?? name)
    if (!cells) throw unknownColumn(name, this.columnNames)
    return Array.from(cells as ArrayLike<Cell>, copyOf)
  }

  /** One row as an object. Rows count from 0. */
  row(index: number): Record<string, Cell> {
    checkIndex('row', 'the index', index, this.rowCount)
    const columns = [...tableContents(this).columns]
    return Object.fromEntries(columns.map(([name, cells]) => [name, copyOf(cells[index] as Cell)]))
  }

  /** Every row as an object, to filter or transform and then fit. */
  rows(): Record<string, Cell>[] {
    return Array.from({ length: this.rowCount }, (_, index) => this.row(index))
  }

  /** @internal */
  [inspect.custom](): string {
    const shown = this.columnNames.slice(0, 20).map(printable).join(', ')
    const more = this.columnNames.length > 20 ? ', …' : ''
    return `Table of ${counted(this.rowCount, 'row')}: ${shown}${more}`
  }
}

export function tableContents(table: Table): Contents {
  return contents.get(table) as Contents
}

export function commonLength(columns: ReadonlyMap<string, Cells>): number {
  const [first] = columns
  for (const [name, cells] of columns) {
    if (cells.length === first[1].length) continue
    const message = `Column ${describe(name)} has ${counted(cells.length, 'value')}, but column ${describe(first[0])} has ${first[1].length}. Every column needs one value for each row.`
    throw new CollapsarError('invalid-data', message)
  }
  return first?.[1].length ?? 0
}

export function unknownColumn(name: string, names: readonly string[]): CollapsarError {
  const message = `The data has no column ${describe(name)}.${suggest(String(name), names)}`
  return new CollapsarError('unknown-column', message)
}
