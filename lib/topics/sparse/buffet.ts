// The three-parameter Indian buffet process (Teh and Görür 2009), its finite form, and the draws of
// one side's parameters given its masks.

import { inSlices, type Steps } from '../../data/steps.js'
import { logSizeTerm } from '../../kernels/buffet-masks.js'
import type { CountHistogram } from '../../numeric/count-histogram.js'
import { exp, log } from '../../numeric/elementary.js'
import type { Stream } from '../../numeric/random.js'
import { sliceEach } from '../../numeric/slice.js'
import { logGamma } from '../../numeric/special.js'
import { drawGamma } from '../../numeric/variates.js'
import { type BuffetSettings, LEARNED_RANGE } from './settings.js'

export interface Buffet {
  mass: number
  concentration: number
}

/** The rates of the exponential priors on a side's learned values. */
export interface Rates extends Buffet {
  weight: number
}

/** What a buffet's parameters depend on. */
export interface Choices {
  rowCount: number
  /** How many rows have each entry. */
  popularity: Uint32Array
  /** Whether those are all the entries that there can be. */
  isFinite: boolean
}

/** The mean number of new entries in a row that follows `earlier` others, for a mass of 1. */
export function noveltyAfter(earlier: number, concentration: number, discount: number): number {
  const shifted = concentration + discount
  return exp(
    logGamma(1 + concentration) -
      logGamma(shifted) +
      logGamma(earlier + shifted) -
      logGamma(earlier + 1 + concentration),
  )
}

/** The mean number of entries in all the rows, for a mass of 1. */
export function totalNovelty(rowCount: number, concentration: number, discount: number): number {
  let total = 0
  for (let row = 0, novelty = 1; row < rowCount; row++) {
    total += novelty
    novelty *= (row + concentration + discount) / (row + 1 + concentration)
  }
  return total
}

/** One slice step for a positive value with an exponential prior, on the log scale. */
function* redraw(
  stream: Stream,
  value: number,
  rate: number,
  logLikelihood: (value: number) => Steps<number>,
): Steps<number> {
  const position = Float64Array.of(log(value))
  yield* sliceEach(stream, position, function* ([logValue]) {
    const tried = exp(logValue)
    if (tried < LEARNED_RANGE.least || tried > LEARNED_RANGE.most) return -Infinity
    return logValue - rate * tried + (yield* logLikelihood(tried))
  })
  return exp(position[0])
}

/** Σ term(popularity) over the entries, once for each distinct popularity. */
function summing(popularity: Uint32Array) {
  const frequencies = new Map<number, number>()
  for (const count of popularity) frequencies.set(count, (frequencies.get(count) ?? 0) + 1)
  return function* (term: (count: number) => number): Steps<number> {
    let total = 0
    for (const [count, frequency] of frequencies) total += frequency * term(count)
    yield
    return total
  }
}

const logBeta = (first: number, second: number) =>
  logGamma(first) + logGamma(second) - logGamma(first + second)

/** Each entry's chance has a beta prior, and the mass sets its first shape. */
export function baseWeightOf({ mass, concentration }: Buffet, entryCount: number): number {
  return (mass * concentration) / entryCount
}

function* redrawFinite(
  stream: Stream,
  old: Buffet,
  settings: BuffetSettings,
  rates: Rates,
  choices: Choices,
): Steps<Buffet> {
  const overEntries = summing(choices.popularity)
  const logLikelihood = (mass: number, concentration: number) => {
    const base = baseWeightOf({ mass, concentration }, choices.popularity.length)
    const normaliser = logBeta(base, concentration)
    return overEntries(
      (count) => logBeta(base + count, concentration + choices.rowCount - count) - normaliser,
    )
  }
  let { mass, concentration } = old
  if (settings.mass === 'learn') {
    mass = yield* redraw(stream, mass, rates.mass, (value) => logLikelihood(value, concentration))
  }
  if (settings.concentration === 'learn') {
    concentration = yield* redraw(stream, concentration, rates.concentration, (value) =>
      logLikelihood(mass, value),
    )
  }
  return { mass, concentration }
}

/** The concentration may be as low as minus the discount, so its prior is on their sum. */
export function* redrawBuffet(
  stream: Stream,
  old: Buffet,
  settings: BuffetSettings,
  rates: Rates,
  choices: Choices,
): Steps<Buffet> {
  if (choices.isFinite) return yield* redrawFinite(stream, old, settings, rates, choices)
  const { discount } = settings
  const { rowCount } = choices
  const chosen = choices.popularity.filter((count) => count > 0)
  const overEntries = summing(chosen)
  let { mass, concentration } = old
  function* logLikelihood(shifted: number): Steps<number> {
    const tried = shifted - discount
    const novelty = totalNovelty(rowCount, tried, discount)
    // A learned mass is integrated out here, and then drawn afresh.
    const ofMass =
      settings.mass === 'learn' ? -(1 + chosen.length) * log(rates.mass + novelty) : -mass * novelty
    const shared = logGamma(1 + tried) - logGamma(shifted) - logGamma(rowCount + tried)
    return ofMass + (yield* overEntries((count) => shared + logGamma(rowCount - count + shifted)))
  }
  if (settings.concentration === 'learn') {
    concentration =
      (yield* redraw(stream, concentration + discount, rates.concentration, logLikelihood)) -
      discount
  }
  if (settings.mass === 'learn') {
    mass =
      drawGamma(stream, 1 + chosen.length) /
      (rates.mass + totalNovelty(rowCount, concentration, discount))
  }
  return { mass, concentration }
}

/** Each row's tokens and entries, and the counts in all the rows' cells. */
export interface Rows {
  sizes: Uint32Array
  entries: ArrayLike<number>
  cells: CountHistogram
}

export function* logEvidenceOf({ sizes, entries, cells }: Rows, weight: number): Steps<number> {
  let total = 0
  for (let column = 0; column < cells.columns; column++) total += cells.logGammaSum(column, weight)
  const addRows = (from: number, to: number) => {
    for (let row = from; row < to; row++) total += logSizeTerm(entries[row], weight, sizes[row])
  }
  yield* inSlices(sizes.length, addRows, 8192)
  return total
}

/** The Dirichlet weight of each entry that is on. */
export function redrawWeight(
  stream: Stream,
  weight: number,
  rates: Rates,
  rows: Rows,
): Steps<number> {
  return redraw(stream, weight, rates.weight, (value) => logEvidenceOf(rows, value))
}
