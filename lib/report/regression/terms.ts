// What each coefficient of a regression means, worked out from its name and the fitted data.

import type { Table } from '../../data/table.js'
import { MS_PER_DAY } from '../../data/table-dates.js'
import { variance } from '../../diagnostics/quantiles.js'
import type { Term } from '../../regression/terms.js'
import { figure, shortName } from '../wording.js'

export interface Meaning {
  /** A short name for a chart's row. */
  label: string
  /** Completes a sentence such as "Sales is 3 higher …". */
  condition: string
  /** How many of the column's units the effect is stated for. */
  step: number
  /** For a column that is also in an interaction, and so has no one effect. */
  caveat?: string
}

function columnsOf(term: Term): readonly string[] {
  if (typeof term === 'string') return [term]
  return 'interaction' in term ? term.interaction : []
}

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

interface Factor {
  column: string
  level?: string
}

/** A name such as "variety=P:dose" as its factors, or none if it is not made of these columns. */
function factorsOf(term: string, columns: readonly string[]): Factor[] {
  if (columns.includes(term)) return [{ column: term }]
  for (const { index } of term.matchAll(/:/g)) {
    const first = factorOf(term.slice(0, index), columns)
    const rest = first ? factorsOf(term.slice(index + 1), columns) : []
    if (first && rest.length > 0) return [first, ...rest]
  }
  const only = factorOf(term, columns)
  return only ? [only] : []
}

function factorOf(text: string, columns: readonly string[]): Factor | undefined {
  if (columns.includes(text)) return { column: text }
  const column = columns.find((name) => text.startsWith(`${name}=`))
  return column === undefined ? undefined : { column, level: text.slice(column.length + 1) }
}

function productCondition(factors: Factor[]): string {
  const numbers = factors
    .filter(({ level }) => level === undefined)
    .map(({ column }) => shortName(column))
  const levels = factors.flatMap(({ column, level }) =>
    level === undefined ? [] : `${shortName(column)} is ${shortName(level)}`,
  )
  const parts = [
    numbers.length > 0 && `for each rise of 1 in ${numbers.join(' × ')}`,
    levels.length > 0 && `where ${levels.join(' and ')}`,
  ]
  return `${parts.filter(Boolean).join(' ')}, on top of any effects that these have alone`
}

/** `given` are the model's terms as its options have them, and `names` those of its coefficients. */
export function meaningOf(
  term: string,
  given: readonly Term[],
  names: readonly string[],
  data: Table | undefined,
): Meaning {
  const label = shortName(term)
  const factors = factorsOf(term, given.flatMap(columnsOf))
  if (factors.length === 0) return { label, condition: `for each rise of 1 in ${label}`, step: 1 }
  if (factors.length > 1) return { label, condition: productCondition(factors), step: 1 }
  const [{ column, level }] = factors
  const partners = new Set(
    given
      .map(columnsOf)
      .filter((columns) => columns.includes(column))
      .flat(),
  )
  partners.delete(column)
  const baseOf = (partner: string) =>
    names.some((name) => name.includes(`${partner}=`)) ? referenceOf(partner, names, data) : '0'
  const bases = [...partners].map((partner) => `${shortName(partner)} is ${baseOf(partner)}`)
  const caveat = bases.length > 0 ? `It holds where ${bases.join(' and ')}.` : undefined
  if (level === undefined) return { ...columnMeaning(column, data), caveat }
  const condition = `where ${shortName(column)} is ${shortName(level)} than where it is ${referenceOf(column, names, data)}`
  return { label, condition, step: 1, caveat }
}
