// Moves of the blocks' ends, with the rates and the patterns' probabilities integrated out.
//
// `ends` has an integer for each step, whose bits are the series that end a block there. Every
// series ends one at the last step, and none does at the first.

import { exp, log } from '../../numeric/elementary.js'
import { logGamma } from '../../numeric/special.js'
import { halfDeviance } from '../large-counts.js'
import type { Random } from '../random.js'

const TABULATED_COUNTS = 1 << 14
/** From here up, the log of a factorial has too few digits left for a comparison. */
const HUGE_TOTAL = 4e9
const LOG_TWO_PI = 1.8378770664093453

/** log n! less its leading terms, n log n − n. */
function stirlingRest(n: number): number {
  if (n >= TABULATED_COUNTS) return 0.5 * (LOG_TWO_PI + log(n)) + 1 / (12 * n)
  return n === 0 ? 0 : logGamma(n + 1) - n * log(n) + n
}

export const has = (pattern: number, series: number) => ((pattern >> series) & 1) === 1

export class Blocks {
  readonly #stepCount: number
  /** For each series, the total of its counts before each step. */
  readonly #totals: Float64Array[]
  readonly #logFactorials = new Float64Array(TABULATED_COUNTS).map((_, n) => logGamma(n + 1))
  /** log(length + γ), for each length. */
  readonly #logSpans: Float64Array
  #gamma = 0

  /** `counts` has the series end to end. */
  constructor(counts: Float64Array, seriesCount: number) {
    const stepCount = counts.length / seriesCount
    this.#stepCount = stepCount
    this.#logSpans = new Float64Array(stepCount + 1)
    this.#totals = Array.from({ length: seriesCount }, (_, series) => {
      const totals = new Float64Array(stepCount + 1)
      for (let step = 0; step < stepCount; step++)
        totals[step + 1] = totals[step] + counts[series * stepCount + step]
      return totals
    })
  }

  forEach(ends: Float64Array, visit: (series: number, first: number, last: number) => void): void {
    for (let series = 0; series < this.#totals.length; series++) {
      for (let first = 0, last = 0; last < this.#stepCount; last++) {
        if (!has(ends[last], series)) continue
        visit(series, first, last)
        first = last + 1
      }
    }
  }

  total(series: number, first: number, last: number): number {
    return this.#totals[series][last + 1] - this.#totals[series][first]
  }

  /** Changes `ends` in place. */
  move(ends: Float64Array, gamma: number, patternPrior: number, random: Random): void {
    for (let length = 0; length <= this.#stepCount; length++)
      this.#logSpans[length] = log(length + gamma)
    this.#gamma = gamma
    this.#drawPatterns(ends, patternPrior, random)
    this.#drawPlaces(ends, random)
  }

  /** The steps' overall rate if their total is huge, and otherwise 0. */
  #baselineOf(series: number, first: number, last: number): number {
    const total = this.total(series, first, last)
    return total < HUGE_TOTAL ? 0 : total / (last + 1 - first)
  }

  /**
   * The log probability of a block's counts, up to what no choice of blocks changes. With a
   * `baseline`, their likelihood at that rate is taken out too, which leaves a small number.
   */
  #score(series: number, first: number, last: number, baseline: number): number {
    const [total, length] = [this.total(series, first, last), last + 1 - first]
    if (baseline > 0) {
      const misfit = halfDeviance(total, baseline * (length + this.#gamma))
      const prior = this.#logSpans[0] - baseline * this.#gamma
      return prior + misfit + stirlingRest(total) - this.#logSpans[length]
    }
    const logFactorial = total < TABULATED_COUNTS ? this.#logFactorials[total] : logGamma(total + 1)
    return this.#logSpans[0] + logFactorial - (total + 1) * this.#logSpans[length]
  }

  #splitScore(series: number, first: number, end: number, last: number, baseline: number): number {
    return this.#score(series, first, end, baseline) + this.#score(series, end + 1, last, baseline)
  }

  #nextEnd(ends: Float64Array, series: number, after: number): number {
    let step = after + 1
    while (step < this.#stepCount - 1 && !has(ends[step], series)) step++
    return step
  }

  /** Gibbs draws of each step's pattern in turn. */
  #drawPatterns(ends: Float64Array, patternPrior: number, random: Random): void {
    const seriesCount = this.#totals.length
    const uses = new Map<number, number>()
    const use = (pattern: number, change: number) =>
      uses.set(pattern, (uses.get(pattern) ?? 0) + change)
    for (const pattern of ends.subarray(1, -1)) use(pattern, 1)
    const [firsts, lasts] = [new Uint32Array(seriesCount), new Uint32Array(seriesCount)]
    const [wholes, chances] = [new Float64Array(seriesCount), new Float64Array(seriesCount)]
    const baselines = new Float64Array(seriesCount)
    for (let step = 1; step < this.#stepCount - 1; step++) {
      for (let series = 0; series < seriesCount; series++) {
        const first = firsts[series]
        if (lasts[series] <= step || first === step) {
          if (lasts[series] <= step) lasts[series] = this.#nextEnd(ends, series, step)
          baselines[series] = this.#baselineOf(series, first, lasts[series])
          wholes[series] = this.#score(series, first, lasts[series], baselines[series])
        }
        const apart = this.#splitScore(series, first, step, lasts[series], baselines[series])
        chances[series] = 1 / (1 + exp(wholes[series] - apart))
      }
      use(ends[step], -1)
      ends[step] = drawPattern(uses, chances, patternPrior, random)
      use(ends[step], 1)
      for (let series = 0; series < seriesCount; series++)
        if (has(ends[step], series)) firsts[series] = step + 1
    }
  }

  /** Gibbs draws of where each change lies between its neighbours. One flip at a time is slow at that. */
  #drawPlaces(ends: Float64Array, random: Random): void {
    const allSeries = [...this.#totals.keys()]
    const firsts = new Uint32Array(allSeries.length)
    const places = [...ends.keys()].filter((step) => ends[step] !== 0)
    for (let change = 0, earliest = 1; change < places.length - 1; change++) {
      const pattern = ends[places[change]]
      const members = allSeries.filter((series) => has(pattern, series))
      const logWeights = new Float64Array(places[change + 1] - earliest)
      for (const series of members) {
        const last = this.#nextEnd(ends, series, places[change])
        const baseline = this.#baselineOf(series, firsts[series], last)
        for (let at = 0; at < logWeights.length; at++)
          logWeights[at] += this.#splitScore(series, firsts[series], earliest + at, last, baseline)
      }
      const place = earliest + random.categoricalFromLogs(logWeights)
      ends[places[change]] = 0
      ends[place] = pattern
      earliest = place + 1
      for (const series of members) firsts[series] = earliest
    }
  }
}

/**
 * A pattern's weight is its prior weight plus its uses, times its series' `chances`. Over all the
 * patterns the first part sums to the prior weight, so only those in use need listing.
 */
function drawPattern(
  uses: Map<number, number>,
  chances: Float64Array,
  patternPrior: number,
  random: Random,
): number {
  let [total, chosen] = [patternPrior, -1]
  for (const [pattern, count] of uses) {
    let weight = count
    for (let series = 0; series < chances.length; series++)
      weight *= has(pattern, series) ? chances[series] : 1 - chances[series]
    total += weight
    if (weight > 0 && random.uniform() * total < weight) chosen = pattern
  }
  if (chosen >= 0) return chosen
  return chances.reduce(
    (bits, chance, at) => (random.uniform() < chance ? bits | (1 << at) : bits),
    0,
  )
}
