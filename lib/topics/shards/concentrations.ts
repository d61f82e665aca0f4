// Gibbs steps for the concentration of a Dirichlet law, through auxiliary table counts and beta
// draws (Escobar and West 1995; Teh et al. 2006).

import type { Stream } from '../../numeric/random.js'
import { drawGamma } from '../../numeric/variates.js'
import { isBetween, optionGroup, rule } from '../../options.js'
import { LARGEST_PRIOR, SMALLEST_PRIOR } from '../record.js'

/** A gamma law, with the mean shape / rate. */
export interface GammaLaw {
  shape: number
  rate: number
}

const positive = rule<number>('a number from 1e-6 to 1e12', (value) => isBetween(value, 1e-6, 1e12))

export const gammaLawRule = optionGroup({ shape: positive, rate: positive })

// Above this, splitting the trials at their median is quicker than making them.
const MOST_TRIALS = 48

export function drawBinomial(stream: Stream, trials: number, chance: number): number {
  if (trials <= MOST_TRIALS) {
    let successes = 0
    for (let trial = 0; trial < trials; trial++) successes += Number(stream.uniform() < chance)
    return successes
  }
  const middle = (trials + 1) >>> 1
  const below = drawGamma(stream, middle)
  const median = below / (below + drawGamma(stream, trials + 1 - middle))
  if (median >= chance) return drawBinomial(stream, middle - 1, chance / median)
  return middle + drawBinomial(stream, trials - middle, (chance - median) / (1 - median))
}

/**
 * The number of tables in several Chinese restaurants. `exceeding[n]` of them have more than n
 * customers, and the one after the first n opens a table with the chance weight / (weight + n).
 */
export function drawTables(stream: Stream, exceeding: Uint32Array, weight: number): number {
  let tables = exceeding[0] ?? 0
  for (let before = 1; before < exceeding.length; before++) {
    tables += drawBinomial(stream, exceeding[before], weight / (weight + before))
  }
  return tables
}

/**
 * The sum of log Beta(weight, size) over groups, of which `exceeding[n]` are larger than n. For a
 * whole size that draw is a product of Beta(weight + n, 1) draws, whose logs are exponential.
 */
export function drawLogBetaSum(stream: Stream, exceeding: Uint32Array, weight: number): number {
  let total = 0
  for (let before = 0; before < exceeding.length; before++) {
    total -= drawGamma(stream, exceeding[before]) / (weight + before)
  }
  return total
}

export function withinRange(concentration: number, most = LARGEST_PRIOR): number {
  return Math.min(Math.max(concentration, SMALLEST_PRIOR), most)
}

export function drawConcentration(
  stream: Stream,
  { shape, rate }: GammaLaw,
  tables: number,
  logBetaSum: number,
): number {
  return drawGamma(stream, shape + tables) / (rate - logBetaSum)
}
