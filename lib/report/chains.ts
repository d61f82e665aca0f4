// Whether the chains can be trusted: their traces, and each parameter's diagnostics.

import type { ParameterSummary } from '../diagnostics/summary.js'
import type { Chart } from './charts/chart.js'
import { type Layer, plot } from './charts/plot.js'
import { type Content, markup } from './markup.js'
import { captioned, type Report, section, table } from './page.js'
import { SERIES } from './palette.js'
import { fact, figure, fixed, shortName } from './wording.js'

export interface Sampled {
  summary(): ParameterSummary[]
  draws(name: string): Float64Array[]
}

const MOST_TRACES = 9
const MOST_ROWS = 300
const MOST_POINTS = 400

const known = (value: number, text: string) => (Number.isNaN(value) ? 'unknown' : text)

/** End to end, so that they need no colour to be told apart. */
export function traceChart(name: string, chains: Float64Array[]): Chart {
  const stride = Math.ceil((chains.length * chains[0].length) / MOST_POINTS / 2)
  const layers = chains.map((draws, chain): Layer => {
    const y = draws.filter((_, at) => at % stride === 0)
    const x = y.map((_, at) => chain + 0.5 + (0.96 * at) / y.length)
    return { mark: 'line', thin: true, colour: SERIES[chain % 2], x, y }
  })
  return plot({
    title: shortName(name),
    x: { name: 'Chain', type: 'whole' },
    y: {},
    layers,
    height: 90,
  })
}

/** Those of the parameters that mix worst, if there are many. */
export function traceCharts(model: Sampled): Record<string, Chart> {
  const rows = model.summary()
  const worst = new Set(
    rows.toSorted((a, b) => (a.essBulk || 0) - (b.essBulk || 0)).slice(0, MOST_TRACES),
  )
  return Object.fromEntries(
    rows
      .filter((row) => worst.has(row))
      .map(({ name }) => [`trace[${name}]`, traceChart(name, model.draws(name))]),
  )
}

export function chainsSection(model: Sampled, traces: Record<string, Chart>): Content {
  const rows = model.summary()
  const rhat = rows.reduce((most, row) => Math.max(most, row.rhat), 0)
  const size = rows.reduce((least, row) => Math.min(least, row.essBulk), Infinity)
  const note = [
    'Each chain should be a level band, at the same height as the others. ',
    `The largest R-hat is ${known(rhat, fixed(rhat, 3))}, where up to 1.01 is good, and the least effective sample size is ${known(size, figure(size))}, where 400 is enough.`,
    rows.length > MOST_TRACES && ` These are the ${MOST_TRACES} parameters that mix worst.`,
  ]
  const figures = Object.values(traces).map((chart) => captioned(chart, 'third'))
  return section('Convergence', note, markup`<div class="figures thirds">${figures}</div>`)
}

/** Independent draws need no diagnostics. */
export function parametersSection(model: Sampled, hasChains = true): Content {
  const rows = model.summary()
  const titles = [
    'Parameter',
    'Mean',
    'SD',
    '2.5%',
    'Median',
    '97.5%',
    ...(hasChains ? ['R-hat', 'Bulk ESS', 'Tail ESS'] : []),
  ]
  const cells = rows
    .slice(0, MOST_ROWS)
    .map((row) =>
      [
        shortName(row.name),
        ...[row.mean, row.sd, row.q025, row.median, row.q975].map((value) => figure(value)),
        known(row.rhat, fixed(row.rhat, 3)),
        ...[row.essBulk, row.essTail].map((value) => known(value, figure(value))),
      ].slice(0, titles.length),
    )
  const note = rows.length > MOST_ROWS && `The first ${MOST_ROWS} of ${figure(rows.length)}.`
  return section('Parameters', note, table('Parameters', titles, cells, 'numbers'))
}

export function chainFacts({ chains, draws }: { chains: number; draws: number }): Report['facts'] {
  return [fact(chains, 'chain'), fact(chains * draws, 'draw')]
}
