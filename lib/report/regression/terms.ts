// What each coefficient of a regression means, worked out from its name and the fitted data.

import type { Table } from '../../data/table.js'
import { MS_PER_DAY } from '../../data/table-dates.js'
import { variance } from '../../diagnostics/quantiles.js'
import { clipped, figure } from '../wording.js'

export interface Meaning {
  /** A short name for a chart's row. */
  label: string
  /** Completes a sentence such as "Sales is 3 higher …". */
  condition: string
  /** How many of the column's units the effect is stated for. */
  step: number
}

export const shortName = (name: string) => clipped(name, 80)

/** The power of ten that is nearest to the column's spread, so that the effect is of a useful size. */
function roundStep(values: number[]): number {
  const spread = Math.sqrt(variance(Float64Array.from(values)))
  const step = spread > 0 ? 10 ** Math.round(Math.log10(spread)) : 1
  return values.every(Number.isInteger) ? Math.max(1, step) : step
}

function columnMeaning(column: string, data: Table | undefined): Meaning {
  const name = shortName(column)
  const cells = data?.columnNames.includes(column)
    ? data.column(column).filter((cell) => cell !== null)
    : []
  if (cells.length > 0 && cells.every((cell) => cell === 0 || cell === 1)) {
    return { label: name, condition: `where ${name} is 1 than where it is 0`, step: 1 }
  }
  const isDate = cells[0] instanceof Date
  const step =
    cells.length > 1 ? roundStep(cells.map((cell) => Number(cell) / (isDate ? MS_PER_DAY : 1))) : 1
  const amount = isDate ? `${figure(step)} ${step === 1 ? 'day' : 'days'}` : figure(step)
  return { label: `${name} +${amount}`, condition: `for each rise of ${amount} in ${name}`, step }
}

/** The one level that has no coefficient. */
function referenceOf(column: string, terms: readonly string[], data: Table | undefined): string {
  const levels = data?.columnNames.includes(column) ? [...new Set(data.column(column))] : []
  const named = new Set(terms)
  const unnamed = levels.filter((level) => level !== null && !named.has(`${column}=${level}`))
  return unnamed.length === 1 ? shortName(`${unnamed[0]}`) : 'at its reference level'
}

/** `columns` are those that the model used, and `terms` the names of all its coefficients. */
export function meaningOf(
  term: string,
  columns: readonly string[],
  terms: readonly string[],
  data: Table | undefined,
): Meaning {
  if (columns.includes(term)) return columnMeaning(term, data)
  const startsAColumn = (text: string) =>
    columns.some(
      (name) => text === name || text.startsWith(`${name}=`) || text.startsWith(`${name}:`),
    )
  const isProduct = [...term.matchAll(/:/g)].some(({ index }) =>
    startsAColumn(term.slice(index + 1)),
  )
  const column = columns.find((name) => term.startsWith(`${name}=`))
  const label = shortName(term)
  if (isProduct)
    return {
      label,
      condition: `for each unit of the product ${label}, on top of its parts' own effects`,
      step: 1,
    }
  if (column === undefined) return { label, condition: `for each unit of ${label}`, step: 1 }
  const level = shortName(term.slice(column.length + 1))
  const condition = `where ${shortName(column)} is ${level} than where it is ${referenceOf(column, terms, data)}`
  return { label, condition, step: 1 }
}
