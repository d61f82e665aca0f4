// Counts simulated from the posterior: the future, and replicates of the past.

import type { DrawTable } from '../../diagnostics/draw-table.js'
import { type Estimate, estimate, mean, variance } from '../../diagnostics/quantiles.js'
import { exp } from '../../numeric/elementary.js'
import { drawPoisson } from '../../numeric/poisson.js'
import { Stream, streamKey } from '../../numeric/random.js'
import { drawNormal } from '../../numeric/variates.js'
import type { Task } from '../../run/task.js'
import { linearPredictor } from '../design.js'
import { spacedDraws } from '../posterior.js'
import type { Query } from '../regression-model.js'
import type { DrawLayout } from './problem.js'
import { PURPOSES } from './sampler.js'

const FORECAST_PATHS = 8000
const REPLICATES = 1000

export interface Simulation extends Query {
  table: DrawTable
  layout: DrawLayout
  design: Float64Array
  exposures: Float64Array
}

/** Puts the next error at the front of `recent`, which holds the last few, newest first. */
function nextError(
  { table: { draws }, layout }: Simulation,
  start: number,
  recent: Float64Array,
  stream: Stream,
  hasPast = true,
): number {
  let error = Math.sqrt(draws[start + layout.sigma2]) * drawNormal(stream)
  for (let lag = recent.length - 1; lag >= 0; lag--) {
    if (hasPast) error += draws[start + layout.rho + lag] * recent[lag]
    recent[lag] = lag > 0 ? recent[lag - 1] : error
  }
  return error
}

function rateAt(
  { table, layout, design, exposures }: Simulation,
  start: number,
  row: number,
  error: number,
): number {
  return exp(
    linearPredictor(design, exposures.length, row, table.draws, start + layout.coefficients) +
      error,
  )
}

/** `ahead` holds how many steps after the series' last each row is. */
export const forecastTask: Task<
  Simulation & { ahead: number[] },
  (Estimate & { rate: Estimate })[]
> = {
  name: 'poisson-ar/forecast',
  *run(simulation, context) {
    const { table, layout, exposures, ahead, seed, probability } = simulation
    const starts = spacedDraws(table, FORECAST_PATHS)
    const paths = Array.from(starts, (start) =>
      table.draws.slice(start + layout.lastErrors, start + layout.logRates),
    )
    const rowAt = new Map(ahead.map((step, row) => [step, row]))
    const horizon = ahead.reduce((most, step) => Math.max(most, step))
    const results: (Estimate & { rate: Estimate })[] = []
    for (let step = 1; step <= horizon; step++) {
      const key = streamKey(seed, 0, step, PURPOSES.forecast)
      // Counts have a stream of their own, so that a step's forecast does not depend on the others.
      const [innovations, noise] = [new Stream(key, 0), new Stream(key, 1)]
      const errors = Float64Array.from(starts, (start, path) =>
        nextError(simulation, start, paths[path], innovations),
      )
      const row = rowAt.get(step)
      if (row !== undefined) {
        const rates = errors.map((error, path) => rateAt(simulation, starts[path], row, error))
        const counts = rates.map((rate) => drawPoisson(noise, rate * exposures[row]))
        const rate = estimate(rates, probability)
        const { median, lower, upper } = estimate(counts, probability)
        results[row] = {
          mean: rate.mean * exposures[row],
          median: Math.round(median),
          lower: Math.floor(lower),
          upper: Math.ceil(upper),
          rate,
        }
      }
      context.progress('forecast', step, horizon)
      yield
    }
    return results
  },
}

/** Each takes the counts, with -1 where there is none, and those that are there. */
const STATISTICS = {
  mean: (_: Float64Array, seen: Float64Array) => mean(seen),
  dispersion: (_: Float64Array, seen: Float64Array) => variance(seen) / mean(seen) || 0,
  zeros: (_: Float64Array, seen: Float64Array) =>
    seen.filter((count) => count === 0).length / seen.length,
  maximum: (_: Float64Array, seen: Float64Array) =>
    seen.reduce((most, count) => Math.max(most, count)),
  autocorrelation(counts: Float64Array, seen: Float64Array) {
    const centre = mean(seen)
    let products = 0
    for (let step = 1; step < counts.length; step++) {
      if (counts[step] >= 0 && counts[step - 1] >= 0)
        products += (counts[step] - centre) * (counts[step - 1] - centre)
    }
    return products / (variance(seen) * (seen.length - 1)) || 0
  },
}

export interface PredictiveCheck {
  /** `dispersion` is the variance over the mean, `zeros` a share, and `autocorrelation` at lag 1. */
  statistic: keyof typeof STATISTICS
  observed: number
  /** The statistic over the replicated series. */
  replicated: Estimate
  /** The share of replicates above the observed value, with ties as half. Near 0 or 1 is a misfit. */
  pValue: number
}

function statisticsOf(counts: Float64Array): number[] {
  const seen = counts.filter((count) => count >= 0)
  return Object.values(STATISTICS).map((statistic) => statistic(counts, seen))
}

/** Replicates draw new errors too. With the fitted errors, almost any series would pass. */
export const checksTask: Task<Simulation & { counts: Float64Array }, PredictiveCheck[]> = {
  name: 'poisson-ar/checks',
  *run(simulation, context) {
    const { table, layout, counts, exposures, seed, probability } = simulation
    const starts = spacedDraws(table, REPLICATES)
    const replicates: number[][] = []
    for (const [index, start] of starts.entries()) {
      const stream = new Stream(streamKey(seed, 0, 0, PURPOSES.replicates), index)
      const recent = new Float64Array(layout.sigma2 - layout.rho)
      const replicate = counts.map((count, step) => {
        const error = nextError(simulation, start, recent, stream, step >= recent.length)
        return count < 0
          ? count
          : drawPoisson(stream, exposures[step] * rateAt(simulation, start, step, error))
      })
      replicates.push(statisticsOf(replicate))
      context.progress('replicates', index + 1, starts.length)
      yield
    }
    const names = Object.keys(STATISTICS) as PredictiveCheck['statistic'][]
    return statisticsOf(counts).map((observed, at) => {
      const values = Float64Array.from(replicates, (statistics) => statistics[at])
      const pValue = mean(values.map((value) => (1 + Math.sign(value - observed)) / 2))
      return { statistic: names[at], observed, replicated: estimate(values, probability), pValue }
    })
  },
}
