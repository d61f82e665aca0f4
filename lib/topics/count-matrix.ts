// A dense matrix of counts as callers give it.

import { MOST_ITEMS } from '../data/memory.js'
import type { Steps } from '../data/steps.js'
import { CollapsarError, counted, describe } from '../errors.js'
import { isBetween } from '../options.js'

/** Rows of equal length, each an array or a typed array. */
export type CountMatrix = readonly ArrayLike<number>[]

/** Gives the number of columns. */
export function* checkCountMatrix(
  caller: string,
  rows: CountMatrix,
  allowed: 'whole' | 'fractions',
): Steps<number> {
  const invalid = (problem: string) => new CollapsarError('invalid-data', `${caller}: ${problem}.`)
  if (!Array.isArray(rows) || rows.length === 0) {
    const message = `${caller} needs a list of rows of counts, but got ${describe(rows)}.`
    throw new CollapsarError('invalid-argument', message)
  }
  let total = 0
  for (const [at, row] of rows.entries()) {
    if (!Array.isArray(row) && !ArrayBuffer.isView(row)) {
      throw invalid(`row ${at} is ${describe(row)}, not a list of counts`)
    }
    const counts = row as ArrayLike<unknown>
    if (counts.length !== rows[0].length) {
      throw invalid(
        `row ${at} has ${counted(counts.length, 'count')}, but row 0 has ${rows[0].length}`,
      )
    }
    for (let column = 0; column < counts.length; column++) {
      const count = counts[column]
      if (!isBetween(count, 0, MOST_ITEMS) || (allowed === 'whole' && !Number.isInteger(count))) {
        const wanted = `a ${allowed === 'whole' ? 'whole ' : ''}number from 0 to ${MOST_ITEMS}`
        throw invalid(`row ${at}, column ${column} is ${describe(count)}, not ${wanted}`)
      }
      total += count
    }
    yield
  }
  if (total === 0) throw invalid('every count is zero')
  return rows[0].length
}
