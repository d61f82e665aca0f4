// The report on a model of counts over time.

import { MS_PER_DAY } from '../../data/table-dates.js'
import type { FittedCount, PoissonArModel } from '../../regression/poisson-ar/model.js'
import { chainFacts } from '../chains.js'
import type { Chart } from '../charts/chart.js'
import { type Layer, plot } from '../charts/plot.js'
import { type Content, markup } from '../markup.js'
import { type Report, responsive, section, table } from '../page.js'
import { fact, figure, shortName } from '../wording.js'
import { sampledParts } from './sampled.js'
import type { Calendar } from './shapes.js'

const FEATURES = {
  mean: 'Mean count',
  dispersion: 'Variance over mean',
  zeros: 'Share of zeros',
  maximum: 'Largest count',
  autocorrelation: 'Likeness of neighbours',
}

const MOST_SPANS = 6

function calendarOf(steps: FittedCount[]): Calendar | undefined {
  const times = steps.slice(0, 12).map(({ time }) => time)
  if (!(times[0] instanceof Date)) return undefined
  const days = Math.round((Number(times[1]) - Number(times[0])) / MS_PER_DAY)
  const names = (part: Intl.DateTimeFormatOptions) =>
    times.map((time) => new Date(time).toLocaleString('en-US', { ...part, timeZone: 'UTC' }))
  if (days === 1) return { cycle: 'weekly cycle', names: names({ weekday: 'long' }).slice(0, 7) }
  return days >= 28 && days <= 31
    ? { cycle: 'yearly cycle', names: names({ month: 'long' }) }
    : undefined
}

/** Shades the times of the first term that is switched on and off only a few times, as a law is. */
function interventionSpans(model: PoissonArModel, times: number[]): Layer[] {
  const data = model.data()
  for (const term of model.settings.fixed) {
    const cells = typeof term === 'string' ? data.column(term) : []
    if (cells.some((cell) => cell !== 0 && cell !== 1 && cell !== null)) continue
    const starts = [...cells.keys()].filter((at) => cells[at] === 1 && cells[at - 1] !== 1)
    if (starts.length === 0 || starts.length > MOST_SPANS) continue
    return starts.map((start, count) => {
      const end = cells.findIndex((cell, at) => at > start && cell !== 1)
      const name = count === 0 ? `${shortName(`${term}`)} is 1` : undefined
      return {
        mark: 'span',
        colour: 'orange',
        name,
        from: times[start],
        to: times.at(end) as number,
      }
    })
  }
  return []
}

function fitChart(model: PoissonArModel, steps: FittedCount[]): Chart {
  const { response, time = 'Step' } = model.settings
  const x = steps.map((step) => Number(step.time))
  return plot({
    title: 'The data and the fit',
    x: { name: shortName(time), type: steps[0].time instanceof Date ? 'date' : 'linear' },
    y: { name: shortName(response), includes: 0 },
    layers: [
      ...interventionSpans(model, x),
      {
        mark: 'points',
        name: 'Observed',
        x,
        y: steps.map(({ observed }) => observed ?? Number.NaN),
      },
      {
        mark: 'band',
        name: '95% band',
        x,
        lower: steps.map(({ lower }) => lower),
        upper: steps.map(({ upper }) => upper),
      },
      { mark: 'line', name: 'Expected', x, y: steps.map(({ mean }) => mean) },
    ],
  })
}

async function checksSection(model: PoissonArModel): Promise<Content> {
  const rows = (await model.predictiveChecks()).map(
    ({ statistic, observed, replicated, pValue }) => [
      FEATURES[statistic],
      Math.abs(pValue - 0.5) <= 0.475 ? 'Yes' : markup`<b>No</b>`,
      figure(observed),
      `${figure(replicated.lower)} to ${figure(replicated.upper)}`,
    ],
  )
  return section(
    'Could the model have made this series?',
    'Features of the data, beside their range in 95% of the series that the model simulates.',
    table('Predictive checks', ['Feature', 'Fits', 'Observed', 'Simulated'], rows, 'numbers'),
  )
}

export async function poissonArReport(model: PoissonArModel): Promise<Report> {
  const { settings, hasDocuments } = model
  const response = shortName(settings.response)
  const per = settings.exposure === undefined ? '' : ` per ${shortName(settings.exposure)}`
  const steps = hasDocuments ? model.fitted() : undefined
  const fit = steps && fitChart(model, steps)
  const note = 'The band is for the expected count. Single counts scatter more widely, by chance.'
  return {
    kind: 'Poisson autoregression',
    title: `${response} over time`,
    facts: [
      fact(model.rowCount, 'step'),
      [`AR(${settings.order})`, 'errors'],
      ...chainFacts(settings),
    ],
    ...(await sampledParts(
      model,
      { subject: `The rate of ${response}${per}`, isRatio: true },
      {
        charts: fit ? { fit } : {},
        before: fit && section(fit.title, note, responsive(fit, 'whole')),
        calendar: steps && calendarOf(steps),
        after: hasDocuments && (await checksSection(model)),
      },
    )),
  }
}
