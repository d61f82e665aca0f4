// Terms as columns of a design: products of numbers, indicators and waves.

import * as v from 'valibot'
import { CollapsarError, describe } from '../errors.js'
import { sineOfTurns } from '../numeric/circle.js'
import { finite, positive, wholeNumber } from '../options.js'
import { type Frame, valuesOf } from './frame.js'
import type { Season, Term } from './terms.js'
import { indexOfVariable, type Variable } from './variables.js'

export const columnSchema = v.object({
  name: v.string(),
  /** Multiplied together. With a `level`, a factor is that level's indicator. */
  factors: v.array(v.object({ variable: wholeNumber(0), level: v.optional(wholeNumber(0)) })),
  /** A sine over a variable, or else over the steps. `phase` is in turns. */
  wave: v.optional(
    v.object({ variable: v.optional(wholeNumber(0)), period: positive, phase: finite }),
  ),
})

export type Column = v.InferOutput<typeof columnSchema>

export const INTERCEPT: Column = { name: 'intercept', factors: [] }

const MOST_PRODUCTS = 100_000

export function columnsOfVariable(
  caller: string,
  variables: readonly Variable[],
  variable: number,
): Column[] {
  const { name, kind, levels } = variables[variable]
  if (kind !== 'category') return [{ name, factors: [{ variable }] }]
  if (levels.length < 2) {
    const message = `${caller}: column ${describe(name)} is constant, at ${describe(levels[0])}, so it can explain nothing. Leave it out.`
    throw new CollapsarError('invalid-data', message)
  }
  return levels
    .slice(1)
    .map((level, at) => ({ name: `${name}=${level}`, factors: [{ variable, level: at + 1 }] }))
}

function columnsOfSeason(caller: string, variables: readonly Variable[], term: Season): Column[] {
  const { season, harmonics = 1, over } = term
  if (over === undefined && 2 * harmonics > season) {
    const message = `${caller}: a season of ${season} steps allows at most ${Math.floor(season / 2)} harmonics, but got ${harmonics}.`
    throw new CollapsarError('invalid-option', message)
  }
  const place = over === undefined ? {} : { variable: indexOfVariable(variables, over) }
  const columns: Column[] = []
  for (let harmonic = 1; harmonic <= harmonics; harmonic++) {
    const wave = (shape: string, phase: number) => ({
      name: `${over ?? 'season'}${season}.${shape}${harmonic}`,
      factors: [],
      wave: { ...place, period: season / harmonic, phase },
    })
    // A sine with a period of two steps is 0 at every step.
    if (2 * harmonic !== season) columns.push(wave('sin', 0))
    columns.push(wave('cos', 0.25))
  }
  return columns
}

export function columnsOfTerms(
  caller: string,
  variables: readonly Variable[],
  terms: readonly Term[],
): Column[] {
  const indices = new Map(variables.map(({ name }, index) => [name, index]))
  const named = (name: string) => columnsOfVariable(caller, variables, indices.get(name) as number)
  const multiply = (left: Column[], right: Column[]) => {
    if (left.length * right.length > MOST_PRODUCTS) {
      const message = `${caller}: an interaction has more than ${MOST_PRODUCTS} columns. Use categories with fewer levels.`
      throw new CollapsarError('too-large', message)
    }
    return left.flatMap((a) =>
      right.map((b) => ({ name: `${a.name}:${b.name}`, factors: [...a.factors, ...b.factors] })),
    )
  }
  return terms.flatMap((term) => {
    if (typeof term === 'string') return named(term)
    if ('season' in term) return columnsOfSeason(caller, variables, term)
    return term.interaction.map(named).reduce(multiply)
  })
}

/** `steps` holds each row's step, counted from 0. Without it the rows are the steps. */
export function evaluateColumn(
  column: Column,
  frame: Frame,
  out: Float64Array,
  steps?: ArrayLike<number>,
): void {
  out.fill(1)
  for (const { variable, level } of column.factors) {
    const values = valuesOf(frame, variable)
    for (let row = 0; row < out.length; row++) {
      out[row] *= level === undefined ? values[row] : Number(values[row] === level)
    }
  }
  if (!column.wave) return
  const { variable, period, phase } = column.wave
  const places = variable === undefined ? undefined : valuesOf(frame, variable)
  for (let row = 0; row < out.length; row++) {
    const place = places ? places[row] : (steps?.[row] ?? row) + 1
    out[row] *= sineOfTurns((place % period) / period + phase)
  }
}

export function variablesIn({ factors, wave }: Column): number[] {
  const inFactors = factors.map(({ variable }) => variable)
  return wave?.variable === undefined ? inFactors : [...inFactors, wave.variable]
}
