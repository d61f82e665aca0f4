import { inspect } from 'node:util'
import * as v from 'valibot'
import { runPaced } from '../../data/steps.js'
import { type Data, DataSource } from '../../data/table-source.js'
import { byChain, unknownParameter } from '../../diagnostics/draw-table.js'
import { type Estimate, estimate, variance } from '../../diagnostics/quantiles.js'
import { type ParameterSummary, STATISTICS, unpackSummaries } from '../../diagnostics/summary.js'
import { tableLines } from '../../diagnostics/text-table.js'
import { counted, printable } from '../../errors.js'
import { indicesOfLargest, sum } from '../../numeric/vectors.js'
import { finite, parseArgument, wholeNumber } from '../../options.js'
import type { ModelReader } from '../../store/fitted-model.js'
import { float64s, warningsSchema } from '../../store/inspection.js'
import { buildDesign, codingSchema } from '../design.js'
import { frameSchema, readNewRows } from '../frame.js'
import type { Prediction } from '../prediction.js'
import {
  checkRegression,
  type IntervalOptions,
  intervalProbability,
  type QueryOptions,
  RegressionModel,
  runQuery,
} from '../regression-model.js'
import { predictionTask } from './answers.js'
import { CoefficientDraws, checkOutcome, outcomeSchema } from './outcome.js'
import { type SparseRegressionSettings, sparseSettingsSchema } from './settings.js'

/** In the data's units, and averaged over models: where a column is out, its coefficient is 0. */
export interface Coefficient extends Estimate {
  name: string
  inclusion: number
  sd: number
}

export interface RankedModel {
  /** The columns that are in, the forced ones among them. */
  columns: string[]
  probability: number
}

const recordSchema = v.object({
  settings: sparseSettingsSchema,
  warnings: warningsSchema,
  coding: codingSchema,
  rowCount: wholeNumber(1),
  origin: finite,
  outcome: outcomeSchema,
  summary: v.object({ names: v.array(v.string()), values: float64s }),
  training: v.optional(v.object({ frame: frameSchema })),
})

type SelectionRecord = v.InferOutput<typeof recordSchema>

export class SparseRegressionModel extends RegressionModel<
  'sparse-regression',
  SparseRegressionSettings
> {
  /** Each column's posterior probability of being in. A category's are named as `colour=red`. */
  readonly inclusion: Readonly<Record<string, number>>
  /** The variational bound at each iteration, up to a constant. Empty for a method that has none. */
  readonly bound: readonly number[]
  readonly #record: SelectionRecord
  readonly #names: string[]
  #coefficientDraws: CoefficientDraws | undefined

  /** @internal */
  constructor(record: SelectionRecord) {
    super('sparse-regression', record)
    this.#record = record
    this.#names = record.coding.fixed.slice(1).map(({ name }) => name)
    this.inclusion = Object.freeze(
      Object.fromEntries(this.#names.map((name, at) => [name, record.outcome.inclusion[at]])),
    )
    this.bound = Object.freeze([...record.outcome.bound])
    Object.freeze(this)
  }

  /** The intercept, and then every column. */
  coefficients(options?: IntervalOptions): Coefficient[] {
    const probability = intervalProbability('coefficients', options)
    const { outcome, coding, origin } = this.#record
    const draws = this.#draws()
    const rarest = ((1 - probability) / 2) * (draws.countOf(0) - 1)
    const slopes = this.#names.map((name, at) => {
      // A column that is seldom in has an interval of exactly 0, and most of a wide table's are.
      const interval =
        draws.countOf(at + 1) + 1 <= rarest
          ? { median: 0, lower: 0, upper: 0 }
          : estimate(draws.of(at + 1), probability)
      const scale = coding.scales[at + 1]
      return {
        name,
        inclusion: outcome.inclusion[at],
        ...interval,
        mean: outcome.means[at] / scale,
        sd: outcome.sds[at] / scale,
      }
    })
    const intercepts = draws.of(0)
    const mean = origin - sum(slopes.map((slope, at) => slope.mean * coding.centres[at + 1]))
    const intercept = {
      name: 'intercept',
      inclusion: 1,
      ...estimate(intercepts, probability),
      mean,
      sd: Math.sqrt(variance(intercepts)),
    }
    return [intercept, ...slopes]
  }

  /** The most probable sets of columns, up to 100. Unless they were enumerated, by their share of the draws. */
  bestModels(count = 10): RankedModel[] {
    parseArgument('bestModels', 'the count', wholeNumber(1, 100), count)
    const { bestModels } = this.#record.outcome
    return (bestModels.length > 0 ? bestModels : this.#countedModels())
      .slice(0, count)
      .map(({ members, probability }) => ({
        columns: members.map((column) => this.#names[column]),
        probability,
      }))
  }

  /** From the draws, with diagnostics: the intercept, up to 50 columns of inclusion 0.2 or more, and `sigma2`. */
  summary(): ParameterSummary[] {
    return unpackSummaries(this.#record.summary.names, this.#record.summary.values)
  }

  /** The draws of `beta[column]` or `sigma2`, as an array for each chain. */
  draws(name: string): Float64Array[] {
    const names = [...this.#record.coding.fixed.map((column) => `beta[${column.name}]`), 'sigma2']
    const index = names.indexOf(name)
    if (index < 0) throw unknownParameter(name, names)
    const values = name === 'sigma2' ? this.#record.outcome.draws.sigma2 : this.#draws().of(index)
    return byChain(values, this.settings.chains)
  }

  /** New values of the response, averaged over models. */
  async predict(data: Data, options?: QueryOptions): Promise<Prediction[]> {
    const { coding, outcome, origin } = this.#record
    const frame = await runPaced(
      readNewRows(new DataSource('predict', data), coding.variables, (index) => index > 0),
    )
    const design = await runPaced(buildDesign(coding, frame))
    return runQuery('predict', this.#record, options, predictionTask, { outcome, origin, design })
  }

  /** @internal */
  [inspect.custom](): string {
    const { method, seed } = this.settings
    const { inclusion, means } = this.#record.outcome
    const rows = indicesOfLargest(inclusion, 15).map((at) => [
      this.#names[at],
      inclusion[at].toFixed(3),
      means[at] / this.#record.coding.scales[at + 1],
    ])
    return [
      `SparseRegressionModel: ${counted(this.rowCount, 'row')}, ${counted(inclusion.length, 'column')}, ${method}, seed ${seed}`,
      ...tableLines(['column', 'inclusion', 'mean'], rows),
      ...this.warnings.map(({ message }) => `warning: ${printable(message)}`),
    ].join('\n')
  }

  #draws(): CoefficientDraws {
    const { outcome, coding, origin } = this.#record
    this.#coefficientDraws ??= new CoefficientDraws(outcome.draws, coding, origin)
    return this.#coefficientDraws
  }

  #countedModels(): { members: number[]; probability: number }[] {
    const { starts, columns, sigma2 } = this.#record.outcome.draws
    const seen = new Map<string, { members: number[]; count: number }>()
    for (let draw = 0; draw < sigma2.length; draw++) {
      const members = [...columns.slice(starts[draw], starts[draw + 1]).sort()]
      const key = members.join()
      seen.set(key, { members, count: (seen.get(key)?.count ?? 0) + 1 })
    }
    return [...seen.values()]
      .sort((a, b) => b.count - a.count)
      .map(({ members, count }) => ({ members, probability: count / sigma2.length }))
  }
}

export const readSparseRegressionModel: ModelReader<SparseRegressionModel> = function* (
  content,
  inspection,
) {
  const record = inspection.parse(recordSchema, content)
  const { coding, settings, summary } = record
  checkRegression(record, inspection)
  inspection.require(coding.curves.length === 0, 'coding.curves')
  inspection.require(summary.values.length === summary.names.length * STATISTICS.length, 'summary')
  yield* checkOutcome(
    record.outcome,
    coding.fixed.length - 1,
    settings.chains * settings.draws,
    inspection,
  )
  return new SparseRegressionModel(record)
}
