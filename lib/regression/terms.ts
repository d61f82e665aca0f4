// The options that describe a regression's terms and its sampling: their types and checks.

import * as v from 'valibot'
import { formatDate, parseDate } from '../data/table-dates.js'
import { CollapsarError } from '../errors.js'
import {
  asStored,
  flag,
  isBetween,
  isRecord,
  listOf,
  nonEmptyText,
  oneOf,
  optional,
  optionGroup,
  positive,
  rule,
  wholeNumber,
} from '../options.js'

export type Level = string | number | boolean

/** The products of these columns. The columns themselves are not added. */
export interface Interaction<Column extends string = string> {
  interaction: readonly Column[]
}

/** Sines and cosines with a period of `season`. */
export interface Season<Column extends string = string> {
  season: number
  /** How many pairs, each of a shorter period. Default: 1. */
  harmonics?: number
  /** The column that the period is measured in, with dates in days. Default: a series' steps. */
  over?: Column
}

export type Term<Column extends string = string> = Column | Interaction<Column> | Season<Column>

/** An effect that is a smooth function of another column. */
export interface Varying<Column extends string = string> {
  /** A category gives a curve for each level but the reference. Default: the baseline. */
  effect?: Column
  over: Column
  /** How many candidate knots to put at quantiles of `over`, or their places. Default: 20. */
  knots?: number | readonly (number | string | Date)[]
  /** `false` keeps every knot, in place of letting the data choose. Default: `true`. */
  select?: boolean
}

/** Makes categories of numeric columns, and sets a reference level in place of the first. */
export type Categories<Column extends string = string> = {
  [Name in Column]?: { reference?: Level }
}

export interface InverseGamma {
  shape: number
  scale: number
}

export interface Beta {
  a: number
  b: number
}

/** Every prior, and every field of one, may be left out. */
export type PartialPriors<Priors> = {
  [Name in keyof Priors]?: Priors[Name] extends object ? Partial<Priors[Name]> : Priors[Name]
}

const MOST_KNOTS = 200

export const probabilityRule = rule<number>('a number between 0 and 1', (value) =>
  isBetween(value, 1e-9, 1 - 1e-9),
)

export const levelRule = rule<Level>(
  'a string, a number or a boolean',
  (value) => typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value),
)

export const columnList = listOf(nonEmptyText, 'column names')

/** A number, or a date as ISO text, so that it can be stored. */
export const placeRule = v.pipe(
  rule<number | string | Date>('a number or a date', (value) =>
    Number.isFinite(
      typeof value === 'string' ? parseDate(value) : value instanceof Date ? +value : value,
    ),
  ),
  v.transform((place) => (place instanceof Date ? formatDate(place.getTime()) : place)),
)

const interactionRule = optionGroup({
  interaction: v.pipe(columnList, v.minLength(2, 'a list of two or more column names')),
})

const seasonRule = optionGroup({
  season: positive,
  ...optional({ harmonics: wholeNumber(1, 200), over: nonEmptyText }),
})

const nameRule = rule<string>(
  'a column name, { interaction } or { season }',
  (value) => typeof value === 'string' && value !== '',
)

export const termList = listOf(
  v.lazy((term) => {
    if (!isRecord(term)) return nameRule
    return Object.keys(term).some((key) => key.startsWith('inter')) ? interactionRule : seasonRule
  }),
  'terms',
)

const knotList = v.pipe(
  listOf(placeRule, 'places'),
  v.maxLength(MOST_KNOTS, `at most ${MOST_KNOTS} places`),
)

export const varyingList = listOf(
  optionGroup({
    over: nonEmptyText,
    ...optional({
      effect: nonEmptyText,
      knots: v.lazy((knots) => (Array.isArray(knots) ? knotList : wholeNumber(0, MOST_KNOTS))),
      select: flag,
    }),
  }),
  '{ effect, over }',
)

export const categoriesRule = v.pipe(
  rule<Record<string, unknown>>('an object such as { year: { reference: 1988 } }', isRecord),
  v.record(v.string(), optionGroup(optional({ reference: levelRule }))),
)

export const interceptRule = oneOf('flat', 'g-prior')
export const inverseGammaRules = { shape: positive, scale: positive }
export const betaRules = { a: positive, b: positive }

/** The defaults, with whichever of their fields the caller gave in their place. */
export function withDefaults<T extends object>(defaults: T, given: Partial<T> | undefined): T {
  return { ...defaults, ...asStored(given ?? {}) }
}

/** Only a series of counts has steps for a season to run over. */
export function requireSeasonsOver(caller: string, terms: readonly Term[]): void {
  for (const term of terms) {
    if (typeof term === 'string' || !('season' in term) || term.over !== undefined) continue
    const message = `${caller}: a season needs the column that it runs over, as in { season: ${term.season}, over: 'day' }.`
    throw new CollapsarError('invalid-option', message)
  }
}
