import type { SpectralLineModel } from '../../pcg/spectral-line/model.js'
import { chainFacts } from '../chains.js'
import { type Layer, plot } from '../charts/plot.js'
import { type Content, markup } from '../markup.js'
import { captioned, type Report, section } from '../page.js'
import { fact, figure, percent, shortName } from '../wording.js'
import { withChains } from './sampled.js'

/** A location counts as found if its 95% interval spans less than this share of the spectrum. */
const WIDEST_FOUND = 0.1

function statements(model: SpectralLineModel, range: number): Content[] {
  const rows = new Map(model.summary().map((row) => [row.name, row]))
  const about = (name: string, opening: string, digits = 3) => {
    const row = rows.get(name)
    if (!row) return undefined
    const [median, lower, upper] = [row.median, row.q025, row.q975].map((value) =>
      figure(value, digits),
    )
    return markup`<li>${opening} <b>${median}</b>. <span class="note">95% interval: ${lower} to ${upper}.</span></li>`
  }
  const [{ energy, probability }] = model.locations(1)
  const { q025 = 0, q975 = 0 } = rows.get('location') ?? {}
  const verdict =
    q975 - q025 < WIDEST_FOUND * range
      ? 'The line is most likely at'
      : 'The data do not settle where a line is, or that there is one. The likeliest place is'
  return [
    markup`<li>${verdict} <b>${figure(energy, 5)}</b>. <span class="note">That bin has a probability of ${percent(probability, 0)}. 95% interval: ${figure(q025, 5)} to ${figure(q975, 5)}.</span></li>`,
    about('width', 'Its standard deviation is'),
    about('lineCounts', 'The counts that come from it number'),
    about('index', 'The continuum falls with the energy to the power'),
  ]
}

export function spectralLineReport(model: SpectralLineModel): Report {
  const bins = model.bins()
  const x = bins.map(({ energy }) => energy)
  const axis = { name: shortName(model.settings.energy) }
  const counts: Layer[] = model.hasDocuments
    ? [{ mark: 'points', name: 'Count', x, y: bins.map(({ count = NaN }) => count) }]
    : []
  const fit = plot({
    title: 'The spectrum',
    x: axis,
    y: { name: shortName(model.settings.counts), includes: 0 },
    layers: [
      ...counts,
      {
        mark: 'line',
        name: 'With the line',
        colour: 'orange',
        x,
        y: bins.map((bin) => bin.continuum + bin.line),
      },
      { mark: 'line', name: 'Without it', dash: 1, x, y: bins.map((bin) => bin.continuum) },
    ],
  })
  const location = plot({
    title: 'The probability that the line is in each bin',
    x: axis,
    y: { includes: 0 },
    layers: [{ mark: 'line', colour: 'orange', x, y: bins.map((bin) => bin.probability) }],
    height: 120,
  })
  const findings = markup`<ul class="statements">${statements(model, x[x.length - 1] - x[0])}</ul>`
  return withChains(model, {
    kind: 'Spectral line',
    title: `A ${model.settings.line === 'narrow' ? 'narrow' : 'Gaussian'} line in ${shortName(model.settings.counts)}`,
    facts: [fact(bins.length, 'bin'), ...chainFacts(model.settings)],
    charts: { fit, location },
    body: [
      section('The line', 'The model takes it that there is exactly one line.', findings),
      section('The fit', undefined, captioned(fit, 'whole'), captioned(location, 'whole')),
    ],
  })
}
