// The columns that a model uses: which they are, and whether each is a number, a date or a category.

import * as v from 'valibot'
import type { Steps } from '../data/steps.js'
import { compareCodePoints } from '../data/strings.js'
import { asDays, asNumber, NUMBER_TEXT } from '../data/table-cells.js'
import { formatDate } from '../data/table-dates.js'
import { type DataSource, isMissing } from '../data/table-source.js'
import { CollapsarError, describe } from '../errors.js'
import { suggest } from '../options.js'
import type { Categories, Term, Varying } from './terms.js'

export const variableSchema = v.object({
  name: v.string(),
  kind: v.picklist(['number', 'date', 'category']),
  /** The reference comes first. */
  levels: v.array(v.string()),
})

export type Variable = v.InferOutput<typeof variableSchema>

/** What a column has to be. A `quantity` is a number or a date. */
export type Use = 'number' | 'quantity' | 'category' | 'any'

/** The columns that the options name, each once, in order of first use. */
export class Uses {
  readonly byName = new Map<string, Use>()
  readonly #source: DataSource
  readonly #categories = new Map<string, { reference?: unknown }>()
  readonly #response: string | undefined

  constructor(source: DataSource, response: string, categories: Categories = {}) {
    this.#source = source
    for (const [name, category] of Object.entries(categories)) {
      source.cells(name)
      this.#categories.set(source.find(name) as string, category ?? {})
    }
    this.add(response, 'number')
    this.#response = source.find(response)
  }

  categoryOf(name: string): { reference?: unknown } | undefined {
    return this.#categories.get(this.#source.find(name) as string)
  }

  add(name: string | undefined, wanted: Use): void {
    if (name === undefined) return
    this.#source.cells(name)
    if (this.#source.find(name) === this.#response) {
      throw this.#conflict(name, 'is the response, and so cannot also explain it')
    }
    const before = this.byName.get(name) ?? (this.categoryOf(name) ? 'category' : 'any')
    if (
      before !== 'any' &&
      wanted !== 'any' &&
      (before === 'category') !== (wanted === 'category')
    ) {
      throw this.#conflict(
        name,
        'is used both as a category and as a number. Copy it under another name',
      )
    }
    this.byName.set(name, before === 'any' || wanted === 'number' ? wanted : before)
  }

  addTerms(terms: readonly Term[], varying: readonly Varying[] = []): void {
    for (const term of terms) {
      if (typeof term === 'string') this.add(term, 'any')
      else if ('season' in term) this.add(term.over, 'quantity')
      else for (const name of term.interaction) this.add(name, 'any')
    }
    for (const { effect, over } of varying) {
      this.add(effect, 'any')
      this.add(over, 'quantity')
    }
  }

  #conflict(name: string, problem: string): CollapsarError {
    return new CollapsarError(
      'invalid-option',
      `${this.#source.caller}: column ${describe(name)} ${problem}.`,
    )
  }
}

export function asLevel(cell: unknown): string | undefined {
  if (cell instanceof Date) return Number.isNaN(+cell) ? undefined : formatDate(+cell)
  return ['string', 'number', 'boolean', 'bigint'].includes(typeof cell) ? String(cell) : undefined
}

/** By the majority of the cells, so that a stray one is reported and does not decide. */
function kindOf(source: DataSource, name: string, use: Use, cells: unknown[]): Variable['kind'] {
  if (use === 'number' || use === 'category') return use
  if (cells.every((cell) => typeof cell === 'number')) return 'number'
  const dates = cells.filter((cell) => !Number.isNaN(asDays(cell)))
  if (2 * dates.length > cells.length) return 'date'
  const numbers = cells.filter((cell) => !Number.isNaN(asNumber(cell)))
  if (use === 'quantity') return 'number'
  const isText = cells.every((cell) => typeof cell === 'string')
  if (!isText || numbers.length < cells.length)
    return 2 * numbers.length > cells.length ? 'number' : 'category'
  const isCode =
    numbers.every((cell) => Number.isInteger(Number(cell))) &&
    2 * new Set(cells).size <= cells.length
  if (isCode) return 'category'
  throw source.error(
    `column ${describe(name)} holds numbers as text, such as ${describe(cells[0])}. Convert them to numbers, or name the column in "categories".`,
  )
}

function levelsOf(
  source: DataSource,
  name: string,
  cells: unknown[],
  reference: unknown,
): string[] {
  const levels = [...new Set(cells.map(asLevel))].filter((level) => level !== undefined)
  const areNumbers = levels.every((level) => NUMBER_TEXT.test(level))
  levels.sort((a, b) => (areNumbers ? Number(a) - Number(b) : 0) || compareCodePoints(a, b))
  if (reference === undefined) return levels
  const first = String(reference)
  if (levels.includes(first)) return [first, ...levels.filter((level) => level !== first)]
  const message = `${source.caller}: column ${describe(name)} has no level ${describe(reference)} to be its reference.${suggest(first, levels)}`
  throw new CollapsarError('invalid-option', message)
}

/** The response is the first variable. */
export function* learnVariables(
  source: DataSource,
  uses: Uses,
  rows: readonly number[],
): Steps<Variable[]> {
  const variables: Variable[] = []
  for (const [name, use] of uses.byName) {
    const column = source.cells(name)
    const cells = rows.map((row) => column[row]).filter((cell) => !isMissing(cell))
    const kind = kindOf(source, name, use, cells)
    const levels =
      kind === 'category' ? levelsOf(source, name, cells, uses.categoryOf(name)?.reference) : []
    variables.push({ name, kind, levels })
    yield
  }
  return variables
}

export function indexOfVariable(variables: readonly Variable[], name: string): number {
  return variables.findIndex((variable) => variable.name === name)
}
