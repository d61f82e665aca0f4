import * as v from 'valibot'
import type { Steps } from '../../data/steps.js'
import { quantile } from '../../diagnostics/quantiles.js'
import { CollapsarError, describe } from '../../errors.js'
import { indicesOfLargest, sum } from '../../numeric/vectors.js'
import { numberIn, optional, optionGroup, parseOptions, suggest } from '../../options.js'
import { float64s, type Inspection } from '../../store/inspection.js'
import { checkPosterior } from '../posterior.js'
import { finiteValues, fittedCounts, WorkedModel, workedRecordEntries } from '../worked.js'
import { splitMeans } from './sampler.js'
import {
  type ChangePointsSettings,
  changePointsSettingsSchema,
  parameterNames,
} from './settings.js'

export interface ChangePoint {
  /** The likeliest first step at the new rates, counted from 0, and its time. */
  step: number
  time: number | Date
  /** That some series changes at that very step. */
  probability: number
  /** The steps around it over which the evidence is spread. */
  from: number
  to: number
  /** The expected number of changes in those steps. It is near 1 for a sure change. */
  expected: number
  /** The same for each series, with its mean rates on either side of those steps. */
  series: { name: string; expected: number; before: number; after: number }[]
}

export interface ChangeOptions {
  /** The least `expected` to list. Default: 0.5. */
  minExpected?: number
}

const recordSchema = v.object({
  settings: changePointsSettingsSchema,
  ...workedRecordEntries,
  /** Dates are in milliseconds since 1970. */
  times: float64s,
  hasDates: v.boolean(),
  means: float64s,
  training: v.optional(v.object({ counts: float64s })),
})

type ChangePointsRecord = v.InferOutput<typeof recordSchema>

const changeOptions = optionGroup(optional({ minExpected: numberIn(0.01, 1) }))

/** A change's steps grow until they hold this much. */
const ENOUGH = 0.95
/** They take in no step with under this share of the peak, or this multiple of the median step. */
const LEAST_SHARE = 0.05
const ABOVE_MEDIAN = 3
const LATEST_DATE = 8.64e15

/** Stretches of steps around each peak, highest peak first. */
function stretchesOf(probabilities: Float64Array) {
  const left = probabilities.slice()
  const floor = ABOVE_MEDIAN * quantile(probabilities.toSorted(), 0.5)
  return indicesOfLargest(probabilities, Infinity).flatMap((step) => {
    if (left[step] === 0) return []
    let [from, to, expected] = [step, step, left[step]]
    while (expected < ENOUGH) {
      const [before, after] = [left[from - 1] ?? 0, left[to + 1] ?? 0]
      if (Math.max(before, after) < Math.max(floor, LEAST_SHARE * probabilities[step])) break
      expected += before > after ? left[--from] : left[++to]
    }
    left.fill(0, from, to + 1)
    return [{ step, from, to, expected }]
  })
}

export class ChangePointsModel extends WorkedModel<'change-points', ChangePointsSettings> {
  readonly stepCount: number
  /** False for a model that was saved with `{ documents: false }`. */
  readonly hasDocuments: boolean
  readonly #record: ChangePointsRecord
  readonly #means: ReturnType<typeof splitMeans>

  /** @internal */
  constructor(record: ChangePointsRecord) {
    super('change-points', record)
    this.stepCount = record.times.length
    this.hasDocuments = record.training !== undefined
    this.#record = record
    this.#means = splitMeans(record.means, this.stepCount * record.settings.series.length)
    Object.freeze(this)
  }

  /** Each step's time, in order. With no `time` column, they count from 1. */
  times(): (number | Date)[] {
    return Array.from(this.#record.times, (time) => (this.#record.hasDates ? new Date(time) : time))
  }

  /** One series' counts, in the order of `times`. */
  counts(series: string): Float64Array {
    return this.#partOf('counts', fittedCounts('counts', this.#record), series)
  }

  /** For each step, the probability that a new rate starts there: in one series, or in any. */
  probabilities(series?: string): Float64Array {
    if (series === undefined) return this.#means.anyChanges.slice()
    return this.#partOf('probabilities', this.#means.changes, series)
  }

  /** The posterior of one series' expected count at each step. */
  rates(series: string): { mean: Float64Array; sd: Float64Array } {
    const mean = this.#partOf('rates', this.#means.rates, series)
    const sd = this.#partOf('rates', this.#means.squares, series).map((square, step) =>
      Math.sqrt(Math.max(0, square - mean[step] * mean[step])),
    )
    return { mean, sd }
  }

  /** The likely changes, in order of time. */
  changes(options?: ChangeOptions): ChangePoint[] {
    const { minExpected = 0.5 } = parseOptions('changes', changeOptions, options)
    const { anyChanges, changes, rates } = this.#means
    const times = this.times()
    return stretchesOf(anyChanges)
      .filter(({ expected }) => expected >= minExpected)
      .sort((a, b) => a.step - b.step)
      .map(({ step, from, to, expected }) => {
        const series = this.settings.series.map((name, index) => {
          const [first, last] = [from, to].map((at) => index * this.stepCount + at)
          const own = sum(changes.subarray(first, last + 1))
          return { name, expected: own, before: rates[first - 1], after: rates[last] }
        })
        return {
          step,
          time: times[step],
          probability: anyChanges[step],
          from,
          to,
          expected,
          series,
        }
      })
  }

  #partOf(caller: string, values: Float64Array, series: string): Float64Array {
    const index = this.settings.series.indexOf(series)
    if (index >= 0) return values.slice(index * this.stepCount, (index + 1) * this.stepCount)
    const message = `${caller}: the model has no series ${describe(series)}.${suggest(String(series), this.settings.series)}`
    throw new CollapsarError('invalid-argument', message)
  }
}

export function* readChangePointsModel(
  content: unknown,
  inspection: Inspection,
): Steps<ChangePointsModel> {
  const record = inspection.parse(recordSchema, content)
  const { settings, posterior, times, hasDates, means, training } = record
  const cellCount = times.length * settings.series.length
  const latest = hasDates ? LATEST_DATE : Number.MAX_VALUE
  yield* checkPosterior(posterior, parameterNames(settings), settings, inspection)
  yield* inspection.values(times, 'times', Math.max(times.length, 3), -latest, latest)
  yield* finiteValues(inspection, means, 'means', 3 * cellCount + times.length)
  yield* inspection.values(splitMeans(means, cellCount).anyChanges, 'means', times.length, 0, 1.001)
  if (training) yield* finiteValues(inspection, training.counts, 'training.counts', cellCount)
  return new ChangePointsModel(record)
}
