import { runPaced } from '../../data/steps.js'
import { completeRows } from '../../data/table-cells.js'
import { type ColumnOf, type Data, DataSource } from '../../data/table-source.js'
import { mean, variance } from '../../diagnostics/quantiles.js'
import { counted, describe, type Warning } from '../../errors.js'
import { dot, factorise, SINGULAR } from '../../numeric/dense.js'
import { parseOptions } from '../../options.js'
import { runFit } from '../../run/fit.js'
import { readColumn, requireDistinctColumns, requireRows } from '../columns.js'
import { posteriorTask } from '../posterior.js'
import { sampleWorked } from '../worked.js'
import { FactorAnalysisModel } from './model.js'
import { rotationTask } from './rotation.js'
import { factorSampler } from './sampler.js'
import {
  type FactorAnalysisOptions,
  type FactorAnalysisSettings,
  factorOptionsSchema,
  factorSettingsSchema,
  parameterNames,
  resolveFactorSettings,
} from './settings.js'

/** All that the model needs of the data. */
function* readMoments(source: DataSource, columns: readonly string[], rows: readonly number[]) {
  const count = columns.length
  const [centres, scales] = [new Float64Array(count), new Float64Array(count)]
  const correlations = new Float64Array(count * count)
  const standardised: Float64Array[] = []
  for (const [j, name] of columns.entries()) {
    const values = readColumn(source, name, 'number', rows)
    centres[j] = mean(values)
    scales[j] = Math.sqrt(variance(values))
    if (scales[j] === 0 || values.every((value) => value === values[0]))
      throw source.error(`column ${describe(name)} is constant. Leave it out.`)
    standardised.push(values.map((value) => (value - centres[j]) / scales[j]))
    for (let i = 0; i <= j; i++) {
      const correlation =
        dot(standardised[i], 0, standardised[j], 0, rows.length) / (rows.length - 1)
      correlations[i * count + j] = correlation
      correlations[j * count + i] = correlation
      yield
    }
  }
  const dependent = columns[factorise(correlations.slice(), count, SINGULAR)]
  if (dependent === undefined) return { centres, scales, correlations }
  throw source.error(
    `column ${describe(dependent)} is a combination of the columns before it. Leave it out.`,
  )
}

/** Ledermann's bound: the correlations must be at least as many as the free loadings. */
function identification({ columns, factors }: FactorAnalysisSettings): Warning[] {
  const spare = columns.length - factors
  if (spare * spare >= columns.length + factors) return []
  const message = `${counted(columns.length, 'column')} cannot determine ${counted(factors, 'factor')}, so the loadings depend on the prior. Use fewer factors or more columns.`
  return [{ code: 'too-many-factors', message }]
}

/** Explains the correlations of several measures by a few hidden factors, off the event loop. */
export async function fitFactorAnalysis<Given extends Data>(
  data: Given,
  options: FactorAnalysisOptions<NoInfer<ColumnOf<Given>>>,
): Promise<FactorAnalysisModel> {
  const source = new DataSource('fitFactorAnalysis', data)
  const given = parseOptions('fitFactorAnalysis', factorOptionsSchema, options)
  const settings = resolveFactorSettings(given)
  const { columns, factors } = settings
  requireDistinctColumns(source, columns)
  const { rows, warnings: dataWarnings } = await runPaced(completeRows(source, columns))
  requireRows(source, rows.length, columns.length + 2)
  const moments = await runPaced(readMoments(source, columns, rows))
  const problem = { correlations: moments.correlations, degrees: rows.length - 1 }
  const identity = {
    kind: 'factor-analysis',
    data: problem,
    given,
    settings,
    settingsSchema: factorSettingsSchema,
  }

  return runFit(identity, async (fit) => {
    const drawn = await sampleWorked(fit, factorSampler, problem, parameterNames(settings))
    const { table, scoreWeights } = await fit.run(rotationTask, { table: drawn.table, factors })
    const { posterior, warnings } = await fit.run(posteriorTask, { table, discrete: [] })
    return new FactorAnalysisModel({
      settings: fit.settings,
      warnings: [...dataWarnings, ...identification(settings), ...warnings, ...fit.warnings],
      posterior,
      rowCount: rows.length,
      ...moments,
      scoreWeights,
    })
  })
}
