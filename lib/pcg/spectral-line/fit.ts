import { requireMemory } from '../../data/memory.js'
import { allRows } from '../../data/table-cells.js'
import { type ColumnOf, type Data, DataSource } from '../../data/table-source.js'
import { counted, describe, type Warning } from '../../errors.js'
import { parseOptions } from '../../options.js'
import { runFit } from '../../run/fit.js'
import { readColumn, requireRows, rowsInOrder, spacingOf } from '../columns.js'
import { posteriorTask } from '../posterior.js'
import { sampleWorked } from '../worked.js'
import { REACH } from './detector.js'
import { SpectralLineModel } from './model.js'
import { spectralLineSampler } from './sampler.js'
import {
  parameterNames,
  resolveSpectralLineSettings,
  type SpectralLineOptions,
  type SpectralLineSettings,
  type Spectrum,
  spectralLineOptionsSchema,
  spectralLineSettingsSchema,
} from './settings.js'

const EVEN_ENOUGH = 0.1

function readSpectrum(source: DataSource, options: SpectralLineOptions): Spectrum {
  const { energy, area, background } = options
  requireRows(source, source.rowCount, 4)
  const rows = rowsInOrder(source, energy, readColumn(source, energy, 'positive', allRows(source)))
  const counts = readColumn(source, options.counts, 'count', rows)
  if (counts.every((count) => count === 0)) throw source.error('every count is 0.')
  const filled = (value: number) => new Float64Array(rows.length).fill(value)
  return {
    energies: readColumn(source, energy, 'positive', rows),
    counts,
    areas: area === undefined ? filled(1) : readColumn(source, area, 'positive', rows),
    backgrounds:
      background === undefined ? filled(0) : readColumn(source, background, 'level', rows),
    rows: Uint32Array.from(rows),
  }
}

function checkDetector(source: DataSource, spectrum: Spectrum, settings: SpectralLineSettings) {
  const { energies, counts, backgrounds, rows } = spectrum
  const { widths = [0], resolution = 0, responseMatrix, chains } = settings
  const blind = rows.find(
    (row, bin) =>
      counts[bin] > 0 && backgrounds[bin] === 0 && responseMatrix?.[row].some(Boolean) === false,
  )
  if (blind !== undefined)
    throw source.cellError(settings.counts, blind, 'but "responseMatrix" sends no photon there.')
  const { usual, isEven } = spacingOf(energies, EVEN_ENOUGH)
  const spanOf = (width: number) =>
    Math.min(
      rows.length,
      responseMatrix ? Infinity : 1 + (2 * REACH * (width + resolution)) / usual,
    )
  const bytes = widths.reduce((total, width) => total + 200 + 8 * spanOf(width), 0)
  const what = `A spectrum of ${counted(rows.length, 'bin')}`
  requireMemory(chains * rows.length * bytes, what, 'Use fewer bins, or narrower "widths".')
  const message = `The energies in column ${describe(settings.energy)} are not evenly spaced. The continuum is taken to be a power law in the counts of each bin, whatever its width.`
  const warnings: Warning[] = isEven ? [] : [{ code: 'uneven-spacing', message }]
  return warnings
}

/** Finds an emission line on a power-law continuum in a spectrum of counts, off the event loop. */
export async function fitSpectralLine<Given extends Data>(
  data: Given,
  options: SpectralLineOptions<NoInfer<ColumnOf<Given>>>,
): Promise<SpectralLineModel> {
  const source = new DataSource('fitSpectralLine', data)
  const given = parseOptions('fitSpectralLine', spectralLineOptionsSchema, options)
  const spectrum = readSpectrum(source, given)
  const settings = resolveSpectralLineSettings(spectrum, given)
  const dataWarnings = checkDetector(source, spectrum, settings)
  const identity = {
    kind: 'spectral-line',
    data: spectrum,
    given,
    settings,
    settingsSchema: spectralLineSettingsSchema,
  }

  return runFit(identity, async (fit) => {
    const names = parameterNames(fit.settings)
    const { table, means } = await sampleWorked(fit, spectralLineSampler, { spectrum }, names)
    const discrete = ['location', 'width', 'lineCounts']
    const { posterior, warnings } = await fit.run(posteriorTask, { table, discrete })
    return new SpectralLineModel({
      settings: fit.settings,
      warnings: [...dataWarnings, ...warnings, ...fit.warnings],
      posterior,
      energies: spectrum.energies,
      means,
      training: { counts: spectrum.counts },
    })
  })
}
