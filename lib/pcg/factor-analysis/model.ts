import * as v from 'valibot'
import type { Steps } from '../../data/steps.js'
import { allRows } from '../../data/table-cells.js'
import { type Data, DataSource } from '../../data/table-source.js'
import { dot } from '../../numeric/dense.js'
import { wholeNumber } from '../../options.js'
import { float64s, type Inspection } from '../../store/inspection.js'
import { readColumn } from '../columns.js'
import { checkPosterior } from '../posterior.js'
import { finiteValues, WorkedModel, workedRecordEntries } from '../worked.js'
import { type FactorAnalysisSettings, factorSettingsSchema, parameterNames } from './settings.js'

/** Posterior means, for the column scaled to unit variance. */
export interface ColumnLoadings {
  column: string
  /** One for each factor. */
  loadings: number[]
  /** The share of its variance that no factor explains. */
  uniqueness: number
}

export interface ResidualCorrelation {
  columns: [string, string]
  observed: number
  /** What the mean loadings give. */
  fitted: number
}

const recordSchema = v.object({
  settings: factorSettingsSchema,
  ...workedRecordEntries,
  rowCount: wholeNumber(1),
  centres: float64s,
  scales: float64s,
  correlations: float64s,
  scoreWeights: float64s,
})

type FactorRecord = v.InferOutput<typeof recordSchema>

export class FactorAnalysisModel extends WorkedModel<'factor-analysis', FactorAnalysisSettings> {
  /** How many rows were fitted. The model keeps none of them. */
  readonly rowCount: number
  readonly #record: FactorRecord

  /** @internal */
  constructor(record: FactorRecord) {
    super('factor-analysis', record)
    this.rowCount = record.rowCount
    this.#record = record
    Object.freeze(this)
  }

  /** One for each column, after a varimax rotation. */
  loadings(): ColumnLoadings[] {
    const { columns, factors } = this.settings
    const means = this.summary().map(({ mean }) => mean)
    return columns.map((column, at) => {
      const first = columns.length + at * factors
      return { column, loadings: means.slice(first, first + factors), uniqueness: means[at] }
    })
  }

  /** Every pair of columns, worst fitted first. Large gaps call for another factor. */
  residuals(): ResidualCorrelation[] {
    const { columns, factors } = this.settings
    const rows = this.loadings().map(({ loadings }) => Float64Array.from(loadings))
    const gap = ({ observed, fitted }: ResidualCorrelation) => Math.abs(observed - fitted)
    return columns
      .flatMap((second, j) =>
        columns.slice(0, j).map(
          (first, i): ResidualCorrelation => ({
            columns: [first, second],
            observed: this.#record.correlations[i * columns.length + j],
            fitted: dot(rows[i], 0, rows[j], 0, factors),
          }),
        ),
      )
      .sort((a, b) => gap(b) - gap(a))
  }

  /** The expected value of each factor, for each row of these data. */
  scores(data: Data): number[][] {
    const { columns, factors } = this.settings
    const { centres, scales, scoreWeights } = this.#record
    const source = new DataSource('scores', data)
    const rows = allRows(source)
    const scores = rows.map(() => new Array<number>(factors).fill(0))
    for (const [at, name] of columns.entries()) {
      for (const [row, value] of readColumn(source, name, 'number', rows).entries()) {
        const standardised = (value - centres[at]) / scales[at]
        for (let factor = 0; factor < factors; factor++)
          scores[row][factor] += standardised * scoreWeights[at * factors + factor]
      }
    }
    return scores
  }
}

export function* readFactorAnalysisModel(
  content: unknown,
  inspection: Inspection,
): Steps<FactorAnalysisModel> {
  const record = inspection.parse(recordSchema, content)
  const { settings } = record
  const count = settings.columns.length
  yield* checkPosterior(record.posterior, parameterNames(settings), settings, inspection)
  yield* finiteValues(inspection, record.centres, 'centres', count)
  yield* inspection.values(record.scales, 'scales', count, Number.MIN_VALUE, Number.MAX_VALUE)
  yield* finiteValues(inspection, record.correlations, 'correlations', count * count)
  yield* finiteValues(inspection, record.scoreWeights, 'scoreWeights', count * settings.factors)
  return new FactorAnalysisModel(record)
}
