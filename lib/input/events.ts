// A table with a row for each event, as a sequence for each id.

import { inSlices, type Steps } from '../data/steps.js'
import type { Table } from '../data/table.js'
import { formatDate } from '../data/table-dates.js'
import { DataSource, isMissing } from '../data/table-source.js'
import { CollapsarError, describe, type Warning } from '../errors.js'

export interface EventColumns {
  /** The column that says which sequence a row belongs to. Default: `'id'`, `'session'`, `'case'` or `'user'`. */
  id?: string
  /** Dates or numbers. Rows at one time keep their order. Default: `'time'`, `'timestamp'`, `'date'`, or the rows' order. */
  time?: string
  /** The column of the symbols. Default: `'event'`, or the only other column. */
  event?: string
}

function chooseColumns(source: DataSource, given: EventColumns) {
  const firstOf = (...names: string[]) =>
    names.map((name) => source.find(name)).find((name) => name !== undefined)
  const id = given.id ?? firstOf('id', 'session', 'case', 'user')
  const time = given.time ?? firstOf('time', 'timestamp', 'date')
  const taken = [id, time].map((name) => name && source.find(name))
  const others = source.names.filter((name) => !taken.includes(name))
  const event = given.event ?? firstOf('event') ?? (others.length === 1 ? others[0] : undefined)
  if (id !== undefined && event !== undefined) return { id, time, event }
  const columns = source.names.slice(0, 30).map(describe).join(', ')
  const message = `${source.caller}: set the option "${id === undefined ? 'id' : 'event'}" to one of the columns ${columns}. For a sequence on each line, set "format" to 'lines'.`
  throw new CollapsarError('ambiguous-input', message)
}

export function* groupEvents(
  table: Table,
  given: EventColumns,
  warnings: Warning[],
): Steps<{ id: string; symbols: string[] }[]> {
  const source = new DataSource('readSequences', table)
  const { id, time, event } = chooseColumns(source, given)
  const textOf = (column: string) => {
    const cells = source.cells(column)
    return (row: number) => {
      const cell = cells[row]
      if (isMissing(cell))
        throw source.cellError(
          column,
          row,
          'but every event needs one. Fill it in or remove the row.',
        )
      return cell instanceof Date ? formatDate(cell.getTime()) : String(cell).normalize('NFC')
    }
  }
  const [idOf, eventOf] = [textOf(id), textOf(event)]
  const times = new Float64Array(source.rowCount)
  if (time === undefined) {
    warnings.push({
      code: 'no-time-column',
      message: 'No column was taken as the time, so events are in the order of the rows.',
    })
  } else {
    const cells = source.cells(time)
    for (let row = 0; row < times.length; row++) {
      const cell = cells[row]
      times[row] = typeof cell === 'number' || cell instanceof Date ? Number(cell) : NaN
    }
    // One bad cell makes a whole column text, so the likely culprit is one that has no digit.
    const wordy = Array.from(cells).findIndex((cell) => !/\d/.test(String(cell)))
    const bad = wordy >= 0 ? wordy : times.findIndex((value) => !Number.isFinite(value))
    if (bad >= 0)
      throw source.cellError(time, bad, 'but every time must be a date, or every one a number.')
  }

  const rowsById = new Map<string, number[]>()
  const gather = (from: number, to: number) => {
    for (let row = from; row < to; row++) {
      const rows = rowsById.get(idOf(row)) ?? []
      if (rows.push(row) === 1) rowsById.set(idOf(row), rows)
    }
  }
  yield* inSlices(source.rowCount, gather, 1 << 13)
  const sequences = []
  for (const [name, rows] of rowsById) {
    sequences.push({ id: name, symbols: rows.sort((a, b) => times[a] - times[b]).map(eventOf) })
    yield
  }
  return sequences
}
