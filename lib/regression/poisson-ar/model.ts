import * as v from 'valibot'
import { runPaced } from '../../data/steps.js'
import { type Data, DataSource } from '../../data/table-source.js'
import { drawsAt } from '../../diagnostics/draw-table.js'
import { type Estimate, estimate, mean, normalQuantile } from '../../diagnostics/quantiles.js'
import { exp } from '../../numeric/elementary.js'
import { parseArgument, wholeNumber } from '../../options.js'
import type { ModelReader } from '../../store/fitted-model.js'
import { float64s, warningsSchema } from '../../store/inspection.js'
import { buildDesign, codingSchema, designVariables } from '../design.js'
import { dateOf, frameSchema, readNewRows, valuesOf } from '../frame.js'
import { checkPosterior, posteriorSchema } from '../posterior.js'
import {
  checkRegression,
  type IntervalOptions,
  intervalProbability,
  type QueryOptions,
  runQuery,
  trainingOf,
} from '../regression-model.js'
import { SampledModel } from '../sampled-model.js'
import { indexOfVariable } from '../variables.js'
import { checksTask, forecastTask, type PredictiveCheck } from './predictive.js'
import { drawLayout } from './problem.js'
import { checkExposures, exposuresOf, observedCounts, stepsOf } from './series.js'
import { type PoissonArSettings, poissonArSettingsSchema } from './settings.js'
import { gridSchema, timeAt } from './time-grid.js'

/** By how much one unit of a term multiplies the rate. */
export interface RateRatio extends Estimate {
  name: string
  /** The posterior probability that the ratio is above 1. */
  probabilityIncrease: number
}

/** The expected count at one step, given all the data. */
export interface FittedCount extends Estimate {
  /** Without a `time` column, steps count from 1. */
  time: number | Date
  /** `null` where it was missing or the step was skipped. */
  observed: number | null
  /** For one unit of exposure. */
  rate: Estimate
}

/** The count at a future step, with its Poisson noise. */
export interface Forecast extends Estimate {
  time: number | Date
  /** For one unit of exposure, and without that noise. */
  rate: Estimate
}

const recordSchema = v.object({
  settings: poissonArSettingsSchema,
  warnings: warningsSchema,
  coding: codingSchema,
  rowCount: wholeNumber(1),
  grid: gridSchema,
  posterior: posteriorSchema,
  training: v.optional(
    v.object({
      frame: frameSchema,
      meanRates: float64s,
      meanLogRates: float64s,
      sdLogRates: float64s,
    }),
  ),
})

type CountsRecord = v.InferOutput<typeof recordSchema>

const FARTHEST_FORECAST = 100_000

export class PoissonArModel extends SampledModel<'poisson-ar', PoissonArSettings> {
  readonly #record: CountsRecord

  /** @internal */
  constructor(record: CountsRecord) {
    const latentCount = record.settings.latent ? record.rowCount : 0
    super(
      'poisson-ar',
      record,
      Array.from({ length: latentCount }, (_, step) => `psi[${step + 1}]`),
    )
    this.#record = record
    Object.freeze(this)
  }

  /** One for each term but the intercept. That of a varying effect is for its mean over the data. */
  rateRatios(options?: IntervalOptions): RateRatio[] {
    const probability = intervalProbability('rateRatios', options)
    const { coding, posterior } = this.#record
    return coding.fixed.slice(1).map(({ name }, at) => {
      const effects = drawsAt(posterior, at + 1)
      const probabilityIncrease = mean(effects.map((effect) => Number(effect > 0)))
      return { name, ...estimate(effects.map(exp), probability), probabilityIncrease }
    })
  }

  /** Every step in order. Unless the fit had `latent: true`, quantiles take the log rate as normal. */
  fitted(options?: IntervalOptions): FittedCount[] {
    const probability = intervalProbability('fitted', options)
    const { frame, meanRates, meanLogRates, sdLogRates } = trainingOf('fitted', this.#record)
    const { coding, settings, posterior, rowCount } = this.#record
    const exposures = exposuresOf(coding.variables, frame, settings)
    const reach = normalQuantile((1 + probability) / 2)
    const rateAt = (step: number): Estimate => {
      if (settings.latent)
        return estimate(drawsAt(posterior, posterior.width - rowCount + step).map(exp), probability)
      const at = (deviate: number) => exp(meanLogRates[step] + deviate * sdLogRates[step])
      return { mean: meanRates[step], median: at(0), lower: at(-reach), upper: at(reach) }
    }
    const times =
      settings.time === undefined
        ? undefined
        : valuesOf(frame, indexOfVariable(coding.variables, settings.time))
    return Array.from(valuesOf(frame, 0), (count, step) => {
      const rate = rateAt(step)
      return {
        time: this.#shown(times?.[step] ?? step + 1),
        observed: Number.isNaN(count) ? null : count,
        mean: rate.mean * exposures[step],
        median: rate.median * exposures[step],
        lower: rate.lower * exposures[step],
        upper: rate.upper * exposures[step],
        rate,
      }
    })
  }

  /**
   * The counts after the series' end: for rows that hold the covariates and the exposure, or for a
   * number of steps if the model has neither. Rows without a time are the next steps, in order.
   */
  async forecast(future: Data | number, options?: QueryOptions): Promise<Forecast[]> {
    const { coding, settings, grid, rowCount } = this.#record
    const { variables } = coding
    const source = new DataSource(
      'forecast',
      typeof future === 'number' ? blankRows(future) : future,
    )
    const time = settings.time === undefined ? -1 : indexOfVariable(variables, settings.time)
    const hasTimes = time >= 0 && source.find(variables[time].name) !== undefined
    const needed = designVariables(coding)
    const isRead = (index: number) =>
      index === time ? hasTimes : needed.has(index) || variables[index].name === settings.exposure
    const frame = await runPaced(readNewRows(source, variables, isRead))
    const exposures = exposuresOf(variables, frame, settings)
    checkExposures(source, settings.exposure, exposures)

    const steps = hasTimes
      ? stepsOf(source, variables[time].name, grid, valuesOf(frame, time))
      : Array.from(exposures, (_, row) => rowCount + row)
    const ahead = steps.map((step) => step - rowCount + 1)
    const stray = ahead.findIndex((distance) => distance < 1 || distance > FARTHEST_FORECAST)
    if (hasTimes && stray >= 0) {
      const problem = `but a forecast is for 1 to ${FARTHEST_FORECAST} steps after the series' end. For its own steps, use fitted().`
      throw source.cellError(variables[time].name, stray, problem)
    }
    const times = hasTimes ? valuesOf(frame, time) : steps.map((step) => timeAt(grid, step))
    if (time >= 0) valuesOf(frame, time).set(times)
    const design = await runPaced(buildDesign(coding, frame, steps))
    const input = { ...this.#draws(), design, exposures, ahead }
    const results = await runQuery('forecast', this.#record, options, forecastTask, input)
    return results.map((result, row) => ({ time: this.#shown(times[row]), ...result }))
  }

  /** Posterior predictive checks: features of the series, beside those of series that the model makes. */
  async predictiveChecks(options?: QueryOptions): Promise<PredictiveCheck[]> {
    const { frame } = trainingOf('predictiveChecks', this.#record)
    const { coding, settings } = this.#record
    const exposures = exposuresOf(coding.variables, frame, settings)
    const design = await runPaced(buildDesign(coding, frame))
    const input = { ...this.#draws(), design, exposures, counts: observedCounts(frame, exposures) }
    return runQuery('predictiveChecks', this.#record, options, checksTask, input)
  }

  #draws() {
    const { coding, settings, rowCount, posterior } = this.#record
    return { table: posterior, layout: drawLayout(coding, settings, rowCount) }
  }

  #shown(time: number): number | Date {
    return this.#record.grid.unit === 'number' ? time : dateOf(time)
  }
}

function blankRows(count: number): object[] {
  parseArgument('forecast', 'a number of steps', wholeNumber(1, FARTHEST_FORECAST), count)
  return Array.from({ length: count }, () => ({}))
}

export const readPoissonArModel: ModelReader<PoissonArModel> = function* (content, inspection) {
  const record = inspection.parse(recordSchema, content)
  const { coding, settings, rowCount, posterior, training } = record
  checkRegression(record, inspection)
  checkPosterior(
    posterior,
    coding,
    { ...settings, ...drawLayout(coding, settings, rowCount) },
    inspection,
  )
  for (const name of [settings.time, settings.exposure]) {
    inspection.require(
      name === undefined || indexOfVariable(coding.variables, name) >= 0,
      'settings',
    )
  }
  if (training) {
    yield* inspection.values(training.meanRates, 'training.meanRates', rowCount, 0, Infinity)
    yield* inspection.values(
      training.meanLogRates,
      'training.meanLogRates',
      rowCount,
      -1e300,
      1e300,
    )
    yield* inspection.values(training.sdLogRates, 'training.sdLogRates', rowCount, 0, Infinity)
  }
  return new PoissonArModel(record)
}
