import { formatDate } from '../../data/table-dates.js'
import type { ChangePoint, ChangePointsModel } from '../../pcg/change-points/model.js'
import { chainFacts } from '../chains.js'
import type { Chart } from '../charts/chart.js'
import { type Layer, plot } from '../charts/plot.js'
import { type Content, markup } from '../markup.js'
import { captioned, type Report, section } from '../page.js'
import { fact, figure, percent, shortName } from '../wording.js'
import { withChains } from './sampled.js'

const MOST_CHANGES = 50
/** A series is named in a change from this expected number of its own. */
const NOTABLE = 0.5

function statement(change: ChangePoint, times: (number | Date)[]): Content {
  const { step, from, to, probability } = change
  const when = (at: number) => {
    const time = times[at]
    return time instanceof Date ? formatDate(time.getTime()) : String(time)
  }
  const most = Math.max(...change.series.map(({ expected }) => expected))
  const movements = change.series
    .filter(({ expected }) => expected >= Math.min(NOTABLE, most))
    .map(
      ({ name, before, after }) =>
        `${shortName(name)} ${after > before ? 'rises' : 'falls'} from ${figure(before)} to ${figure(after)}`,
    )
  const spread =
    to > from &&
    ` From ${when(from)} to ${when(to)}, ${figure(change.expected, 2)} changes are expected.`
  return markup`<li><b>At ${when(step)}</b>, ${movements.join('; ')}. <span class="note">The probability of a change at that very step is ${percent(probability, 0)}.${spread}</span></li>`
}

export function changePointsReport(model: ChangePointsModel): Report {
  const { series, time } = model.settings
  const times = model.times()
  const x = times.map(Number)
  const axis = {
    name: shortName(time ?? 'Step'),
    ...(times[0] instanceof Date && { type: 'date' as const }),
  }
  const rateChart = (name: string): Chart => {
    const { mean, sd } = model.rates(name)
    const edge = (sign: number) => mean.map((centre, at) => Math.max(0, centre + 2 * sign * sd[at]))
    const counts: Layer[] = model.hasDocuments
      ? [{ mark: 'points', name: 'Count', x, y: model.counts(name) }]
      : []
    const layers: Layer[] = [
      ...counts,
      { mark: 'band', name: '± 2 SD', x, lower: edge(-1), upper: edge(1) },
      { mark: 'line', name: 'Rate', x, y: mean },
    ]
    return plot({ title: shortName(name), x: axis, y: { includes: 0 }, layers, height: 150 })
  }
  const rates = Object.fromEntries(series.map((name) => [`rate[${name}]`, rateChart(name)]))
  const probabilities = plot({
    title: 'The probability that a new rate starts',
    x: axis,
    y: { includes: 0 },
    layers: [{ mark: 'line', colour: 'orange', x, y: model.probabilities() }],
    height: 120,
  })
  const changes = model.changes()
  const findings =
    changes.length === 0
      ? markup`<p>No change is more likely than not.</p>`
      : markup`<ul class="statements">${changes.slice(0, MOST_CHANGES).map((change) => statement(change, times))}</ul>`
  const note =
    changes.length > MOST_CHANGES && `The first ${MOST_CHANGES} of ${figure(changes.length)}.`
  const ratesNote = 'Counts that vary more than Poisson counts do show as many short blocks.'
  return withChains(model, {
    kind: 'Change points',
    title: `Where ${series.length > 1 ? 'these counts change' : `${shortName(series[0])} changes`}`,
    facts: [
      [String(series.length), 'series'],
      fact(model.stepCount, 'step'),
      fact(changes.length, 'likely change'),
      ...chainFacts(model.settings),
    ],
    charts: { probabilities, ...rates },
    body: [
      section('Changes', note, findings, captioned(probabilities, 'whole')),
      section(
        'Rates',
        ratesNote,
        Object.values(rates).map((chart) => captioned(chart, 'whole')),
      ),
    ],
  })
}
