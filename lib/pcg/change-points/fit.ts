import { requireMemory } from '../../data/memory.js'
import { allRows, asDays, asNumber } from '../../data/table-cells.js'
import { MS_PER_DAY } from '../../data/table-dates.js'
import { type ColumnOf, type Data, DataSource } from '../../data/table-source.js'
import { counted, describe } from '../../errors.js'
import { parseOptions } from '../../options.js'
import { runFit } from '../../run/fit.js'
import {
  readColumn,
  requireDistinctColumns,
  requireRows,
  rowsInOrder,
  spacingOf,
} from '../columns.js'
import { posteriorTask } from '../posterior.js'
import { sampleWorked } from '../worked.js'
import { ChangePointsModel } from './model.js'
import { changePointsSampler } from './sampler.js'
import {
  type ChangePointsOptions,
  changePointsOptionsSchema,
  changePointsSettingsSchema,
  parameterNames,
  resolveChangePointsSettings,
} from './settings.js'

/** Months differ by this share and less. */
const EVEN_ENOUGH = 0.15

function readTimes(source: DataSource, name: string | undefined) {
  if (name === undefined) {
    const rows = allRows(source)
    return { rows, times: Float64Array.from(rows, (row) => row + 1), hasDates: false }
  }
  const cells = source.cells(name)
  const hasDates = Number.isNaN(asNumber(cells[0]))
  const given = Float64Array.from(cells, (cell, row) => {
    const time = hasDates ? Math.round(asDays(cell) * MS_PER_DAY) : asNumber(cell)
    if (Number.isFinite(time)) return time
    throw source.cellError(name, row, 'but every time must be a date, or every one a number.')
  })
  const rows = rowsInOrder(source, name, given)
  const times = given.toSorted()
  if (!spacingOf(times, EVEN_ENOUGH).isEven) {
    throw source.error(
      `the times in column ${describe(name)} are not evenly spaced. Add the counts up into steps of one length, or sort the rows and leave "time" out if each covers the same span.`,
    )
  }
  return { rows, times, hasDates }
}

/** Finds where the rates of one or several count series change, off the event loop. */
export async function fitChangePoints<Given extends Data>(
  data: Given,
  options: ChangePointsOptions<NoInfer<ColumnOf<Given>>>,
): Promise<ChangePointsModel> {
  const source = new DataSource('fitChangePoints', data)
  const given = parseOptions('fitChangePoints', changePointsOptionsSchema, options)
  const settings = resolveChangePointsSettings(given)
  const { series, chains } = settings
  requireDistinctColumns(source, series)
  requireRows(source, source.rowCount, 3)
  const cellCount = series.length * source.rowCount
  requireMemory(
    100 * chains * cellCount,
    `Segmenting ${counted(cellCount, 'count')}`,
    'Lower "chains".',
  )
  const { rows, times, hasDates } = readTimes(source, settings.time)
  const counts = new Float64Array(cellCount)
  for (const [index, name] of series.entries())
    counts.set(readColumn(source, name, 'count', rows), index * rows.length)
  if (counts.every((count) => count === 0))
    throw source.error('every count is 0, which leaves the rates without a posterior.')
  const identity = {
    kind: 'change-points',
    data: [counts, times],
    given,
    settings,
    settingsSchema: changePointsSettingsSchema,
  }

  return runFit(identity, async (fit) => {
    const names = parameterNames(fit.settings)
    const { table, means } = await sampleWorked(fit, changePointsSampler, { counts }, names)
    const discrete = names.filter((name) => name.startsWith('changes['))
    const { posterior, warnings } = await fit.run(posteriorTask, { table, discrete })
    return new ChangePointsModel({
      settings: fit.settings,
      warnings: [...warnings, ...fit.warnings],
      posterior,
      times,
      hasDates,
      means,
      training: { counts },
    })
  })
}
