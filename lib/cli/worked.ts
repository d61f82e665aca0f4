// What `collapsar info` prints of the toolkit's models.

import { summaryLines, tableLines } from '../diagnostics/text-table.js'
import { counted } from '../errors.js'
import type { ChangePointsModel, FactorAnalysisModel, SpectralLineModel } from '../index.js'
import { printJson, printLine } from './output.js'
import { printSection, showTime } from './regression-output.js'

type WorkedModel = ChangePointsModel | SpectralLineModel | FactorAnalysisModel

/** What a kind of model found, as JSON and as a table. */
function findingsOf(model: WorkedModel) {
  if (model.kind === 'change-points') {
    const changes = model.changes()
    const rows = changes.map(({ time, probability, expected }) => [
      showTime(time),
      probability,
      expected,
    ])
    return {
      facts: { changes },
      lines: tableLines(['change at', 'probability', 'expected nearby'], rows),
    }
  }
  if (model.kind === 'spectral-line') {
    const locations = model.locations()
    const rows = locations.map(({ energy, probability }) => [String(energy), probability])
    return { facts: { locations }, lines: tableLines(['line at', 'probability'], rows) }
  }
  const loadings = model.loadings()
  const titles = [
    'column',
    ...loadings[0].loadings.map((_, at) => `factor ${at + 1}`),
    'uniqueness',
  ]
  const rows = loadings.map((row) => [row.column, ...row.loadings, row.uniqueness])
  return { facts: { loadings }, lines: tableLines(titles, rows) }
}

export async function printWorkedModel(model: WorkedModel, { json }: { json?: boolean }) {
  const { kind, settings, warnings } = model
  const { facts, lines } = findingsOf(model)
  if (json) return printJson({ kind, settings, warnings, summary: model.summary(), ...facts })
  const { chains, draws, seed } = settings
  await printLine(
    `${counted(chains, 'chain')} of ${counted(draws, 'draw')} (${kind}, seed ${seed})`,
  )
  await printSection(lines)
  await printSection(summaryLines(model.summary()))
}
