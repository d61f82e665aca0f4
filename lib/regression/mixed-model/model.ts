import * as v from 'valibot'
import { MOST_ITEMS } from '../../data/memory.js'
import { runPaced } from '../../data/steps.js'
import { type Data, DataSource } from '../../data/table-source.js'
import { drawsAt } from '../../diagnostics/draw-table.js'
import { type Estimate, mean } from '../../diagnostics/quantiles.js'
import { exp } from '../../numeric/elementary.js'
import { wholeNumber } from '../../options.js'
import type { ModelReader } from '../../store/fitted-model.js'
import { uint32s, warningsSchema } from '../../store/inspection.js'
import { buildDesign, codingSchema, designVariables, linearPredictor } from '../design.js'
import { frameSchema, readNewRows, valuesOf } from '../frame.js'
import { checkPosterior, posteriorSchema } from '../posterior.js'
import { type Prediction, withoutSd } from '../prediction.js'
import { checkRegression, type QueryOptions, runQuery, trainingOf } from '../regression-model.js'
import { SampledModel } from '../sampled-model.js'
import { asLevel } from '../variables.js'
import { type Conditioning, conditioningTask } from './conditioning.js'
import { drawLayout } from './problem.js'
import { type MixedModelSettings, mixedSettingsSchema } from './settings.js'
import {
  checkStructure,
  covariatesOf,
  groupStartsOf,
  structureSchema,
  structureVariables,
} from './structure.js'

/** How far one group's intercept, or one of its slopes, is from that of the population. */
export interface GroupEffect extends Estimate {
  group: string
  /** `'intercept'`, or a slope's column. */
  effect: string
  sd: number
}

export interface Residual {
  /** Its index in the data that was fitted, from 0. */
  row: number
  group?: string
  observed: number
  /** The fixed effects and the curves alone. */
  population: number
  /** With the group's effects too. */
  fitted: number
  /** `observed` less `fitted`. */
  residual: number
  /** `residual` over the standard deviation of that row's error. */
  standardized: number
}

export interface GroupPrediction extends Prediction {
  /** Whether the row's group was among those fitted. */
  isKnown: boolean
}

const recordSchema = v.object({
  settings: mixedSettingsSchema,
  warnings: warningsSchema,
  coding: codingSchema,
  structure: structureSchema,
  rowCount: wholeNumber(1),
  posterior: posteriorSchema,
  training: v.optional(v.object({ frame: frameSchema, sourceRows: uint32s })),
})

type MixedRecord = v.InferOutput<typeof recordSchema>

const EMPTY = new Float64Array(0)
const NO_ROWS = {
  groupStarts: new Uint32Array(1),
  random: EMPTY,
  variance: EMPTY,
  positions: EMPTY,
  design: EMPTY,
  response: EMPTY,
}

export class MixedModel extends SampledModel<'mixed-model', MixedModelSettings> {
  /** The groups' labels, in sorted order. */
  readonly groups: readonly string[]
  /** The random effects, in the order of `lambda`'s rows. */
  readonly randomEffects: readonly string[]
  readonly #record: MixedRecord

  /** @internal */
  constructor(record: MixedRecord) {
    super('mixed-model', record)
    const { group, random } = record.structure
    this.groups = Object.freeze(
      group === undefined ? [] : [...record.coding.variables[group].levels],
    )
    this.randomEffects = Object.freeze(random.map(({ name }) => name))
    this.#record = record
    Object.freeze(this)
  }

  /** Each random effect of each group, in the order of `groups`. */
  async groupEffects(options?: QueryOptions): Promise<GroupEffect[]> {
    return this.#effects('groupEffects', await this.#fittedRows('groupEffects'), options)
  }

  /** Posterior means for each row that was fitted, in the order of the data. */
  async residuals(options?: QueryOptions): Promise<Residual[]> {
    const { structure, posterior, coding, rowCount } = this.#record
    const { sourceRows } = trainingOf('residuals', this.#record)
    const rows = await this.#fittedRows('residuals')
    const effects = await this.#effects('residuals', rows, options)
    const layout = drawLayout(coding, structure)
    const meansFrom = (start: number, end: number) =>
      Float64Array.from({ length: end - start }, (_, at) => mean(drawsAt(posterior, start + at)))
    const coefficients = meansFrom(layout.coefficients, layout.sigma2)
    const eta = meansFrom(layout.width - structure.variance.length, layout.width)
    const sigma2 = mean(drawsAt(posterior, layout.sigma2))
    const effectCount = structure.random.length
    const scaled = Float64Array.from(
      effects,
      (effect, at) => effect.mean * structure.random[at % effectCount].scale,
    )
    let group = 0
    const residuals = Array.from(rows.response, (observed, row) => {
      if (row === rows.groupStarts[group + 1]) group++
      const population = linearPredictor(rows.design, rowCount, row, coefficients, 0)
      const fitted =
        population + linearPredictor(rows.random, rowCount, row, scaled, group * effectCount)
      const sd = Math.sqrt(sigma2 * exp(linearPredictor(rows.variance, rowCount, row, eta, 0)))
      const residual = observed - fitted
      return {
        row: sourceRows[row],
        group: this.groups[group],
        observed,
        population,
        fitted,
        residual,
        standardized: residual / sd,
      }
    })
    return residuals.sort((a, b) => a.row - b.row)
  }

  /**
   * New values of the response. A row of a known group is conditioned on that group's data. One whose
   * group is new or missing is for a group drawn from the population.
   */
  async predict(data: Data, options?: QueryOptions): Promise<GroupPrediction[]> {
    const { coding, structure, settings } = this.#record
    const source = new DataSource('predict', data)
    const needed = new Set([...designVariables(coding), ...structureVariables(structure)])
    const frame = await runPaced(
      readNewRows(source, coding.variables, (index) => needed.has(index)),
    )
    const rows = {
      design: await runPaced(buildDesign(coding, frame)),
      ...covariatesOf(structure, frame, settings.correlation?.unit),
    }
    const groups = this.#groupsOf(source)
    const learnsFromGroup = structure.random.length > 0 || structure.positions.length > 0
    const targets = groups.map((group) => (learnsFromGroup ? group : -1))
    const fitted = targets.some((group) => group >= 0)
      ? await this.#fittedRows('predict, for a known group,')
      : NO_ROWS
    const answers = await this.#condition('predict', { fitted, targets, rows }, options)
    return answers.map(([expected, value], row) => ({
      ...withoutSd(value),
      expected: withoutSd(expected),
      isKnown: groups[row] >= 0,
    }))
  }

  #groupsOf(source: DataSource): Int32Array {
    const { group } = this.settings
    if (group === undefined) return new Int32Array(source.rowCount)
    if (source.find(group) === undefined) return new Int32Array(source.rowCount).fill(-1)
    const indices = new Map<string | undefined, number>(
      this.groups.map((label, index) => [label, index]),
    )
    return Int32Array.from(source.cells(group), (cell) => indices.get(asLevel(cell)) ?? -1)
  }

  async #fittedRows(caller: string): Promise<Conditioning['fitted']> {
    const { coding, structure, settings } = this.#record
    const { frame } = trainingOf(caller, this.#record)
    return {
      design: await runPaced(buildDesign(coding, frame)),
      response: valuesOf(frame, 0),
      groupStarts: groupStartsOf(structure, frame),
      ...covariatesOf(structure, frame, settings.correlation?.unit),
    }
  }

  async #effects(
    caller: string,
    fitted: Conditioning['fitted'],
    options: unknown,
  ): Promise<GroupEffect[]> {
    const { random } = this.#record.structure
    const targets = Int32Array.from(random.length > 0 ? this.groups.keys() : [])
    const answers = await this.#condition(caller, { fitted, targets }, options)
    return answers.flatMap((effects, group) =>
      effects.map(({ mean, sd, median, lower, upper }, at) => {
        const { name, scale } = random[at]
        return {
          group: this.groups[group],
          effect: name,
          mean: mean / scale,
          sd: sd / scale,
          median: median / scale,
          lower: lower / scale,
          upper: upper / scale,
        }
      }),
    )
  }

  #condition(
    caller: string,
    parts: Pick<Conditioning, 'fitted' | 'targets' | 'rows'>,
    options: unknown,
  ) {
    const { posterior, coding, structure } = this.#record
    const input = { ...parts, table: posterior, layout: drawLayout(coding, structure), structure }
    return runQuery(caller, this.#record, options, conditioningTask, input)
  }
}

export const readMixedModel: ModelReader<MixedModel> = function* (content, inspection) {
  const record = inspection.parse(recordSchema, content)
  const { coding, structure, settings, rowCount, posterior, training } = record
  checkRegression(record, inspection)
  checkStructure(structure, coding.variables, inspection)
  checkPosterior(posterior, coding, { ...settings, ...drawLayout(coding, structure) }, inspection)
  yield* inspection.values(
    posterior.draws,
    'posterior.draws',
    posterior.draws.length,
    -Number.MAX_VALUE,
    Number.MAX_VALUE,
  )
  if (training) {
    yield* inspection.values(training.sourceRows, 'training.sourceRows', rowCount, 0, MOST_ITEMS)
    const groupCount =
      structure.group === undefined ? 1 : coding.variables[structure.group].levels.length
    inspection.require(
      groupStartsOf(structure, training.frame).length === groupCount + 1,
      'training.frame',
    )
  }
  return new MixedModel(record)
}
