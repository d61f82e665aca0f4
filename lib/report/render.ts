// Reports and charts for any model. What draws them loads on first use.

import { CollapsarError, describe } from '../errors.js'
import type { Model, ModelKind } from '../models.js'
import {
  nonEmptyText,
  oneOf,
  optional,
  optionGroup,
  parseOptions,
  wholeNumber,
} from '../options.js'
import { FittedModel } from '../store/fitted-model.js'
import type { Report } from './page.js'

export interface ReportOptions {
  /** The page's heading. Default: one that describes the model. */
  title?: string
}

export interface ChartOptions {
  /** In pixels, from 320 to 4,000. Default: 720. */
  width?: number
  /** `'auto'` follows the viewer's setting. Default: `'light'`. */
  theme?: 'light' | 'dark' | 'auto'
}

const reportOptions = optionGroup(optional({ title: nonEmptyText }))
const chartOptions = optionGroup(
  optional({ width: wholeNumber(320, 4000), theme: oneOf('light', 'dark', 'auto') }),
)

/** The type makes every kind of model have a report. */
const REPORTS: { [Kind in ModelKind]: (model: Model<Kind>) => Promise<Report> } = {
  lda: async (model) => (await import('./topics/variants.js')).ldaReport(model),
  hdp: async (model) => (await import('./topics/variants.js')).hdpReport(model),
  'topic-comparison': async (model) =>
    (await import('./topics/comparison.js')).comparisonReport(model),
  'supervised-lda': async (model) =>
    (await import('./topics/supervised.js')).supervisedReport(model),
  'sparse-topics': async (model) => (await import('./topics/variants.js')).sparseReport(model),
  'vector-topics': async (model) => (await import('./topics/vectors.js')).vectorReport(model),
  'topic-classifier': async (model) =>
    (await import('./topics/vectors.js')).classifierReport(model),
  'dual-topics': async (model) => (await import('./topics/variants.js')).dualReport(model),
  'multi-corpus-lda': async (model) =>
    (await import('./topics/variants.js')).multiCorpusReport(model),
  'topic-stream': async (model) => (await import('./topics/report.js')).topicReport(model),
  'poisson-ar': async (model) =>
    (await import('./regression/poisson-ar.js')).poissonArReport(model),
  'mixed-model': async (model) =>
    (await import('./regression/mixed-model.js')).mixedModelReport(model),
  'sparse-regression': async (model) =>
    (await import('./regression/sparse-regression.js')).sparseRegressionReport(model),
  'sequence-memoizer': async (model) =>
    (await import('./sequences/memoizer.js')).memoizerReport(model),
  'change-points': async (model) =>
    (await import('./pcg/change-points.js')).changePointsReport(model),
  'spectral-line': async (model) =>
    (await import('./pcg/spectral-line.js')).spectralLineReport(model),
  'factor-analysis': async (model) =>
    (await import('./pcg/factor-analysis.js')).factorAnalysisReport(model),
  automaton: async (model) => (await import('./sequences/automaton.js')).automatonReport(model),
}

function reportOn(caller: string, model: Model): Promise<Report> {
  if (model instanceof FittedModel) return REPORTS[model.kind](model as never)
  const message = `${caller} needs a fitted model, but got ${describe(model)}.`
  throw new CollapsarError('invalid-argument', message)
}

/** One page of HTML that needs no network and no other file. It shows some of the fitted data. */
export async function renderReport(model: Model, options?: ReportOptions): Promise<string> {
  const { title } = parseOptions('renderReport', reportOptions, options)
  const report = await reportOn('renderReport', model)
  return (await import('./page.js')).pageOf(report, model, title)
}

/** Each chart of the model's report as an SVG file's text, by name. */
export async function renderCharts(
  model: Model,
  options?: ChartOptions,
): Promise<Record<string, string>> {
  const { width = 720, theme = 'light' } = parseOptions('renderCharts', chartOptions, options)
  const { charts } = await reportOn('renderCharts', model)
  const { standaloneSvg } = await import('./charts/chart.js')
  return Object.fromEntries(
    Object.entries(charts).map(([name, chart]) => [name, standaloneSvg(chart, width, theme)]),
  )
}
