// The data against the fit, for a response that is any number.

import type { Chart } from '../charts/chart.js'
import { plot } from '../charts/plot.js'
import type { Content } from '../markup.js'
import { inPairs, section } from '../page.js'

export interface FittedRow {
  observed: number
  fitted: number
  /** The residual in standard deviations of the error. */
  standardized: number
}

export function agreement(
  response: string,
  rows: FittedRow[],
): { charts: Record<string, Chart>; body: Content } {
  const x = rows.map(({ fitted }) => fitted)
  const across = { name: `Fitted ${response}` }
  const fit = plot({
    title: 'Observed against fitted',
    x: across,
    y: { name: `Observed ${response}` },
    layers: [
      { mark: 'diagonal' },
      { mark: 'points', colour: 'blue', x, y: rows.map(({ observed }) => observed) },
    ],
  })
  const residuals = plot({
    title: 'What is left over',
    x: across,
    y: { name: 'Residual, in standard deviations' },
    layers: [
      { mark: 'level', y: 0 },
      { mark: 'points', colour: 'blue', x, y: rows.map(({ standardized }) => standardized) },
    ],
  })
  const note =
    'Each dot is a row. They should scatter evenly about the dashed lines. A bend or a funnel means that the model misses something.'
  return {
    charts: { fit, residuals },
    body: section('The data and the fit', note, inPairs([fit, residuals])),
  }
}
