import type { FactorAnalysisModel } from '../../pcg/factor-analysis/model.js'
import { chainFacts } from '../chains.js'
import { bars, type Interval, intervals } from '../charts/rows.js'
import { markup } from '../markup.js'
import { captioned, inPairs, type Report, section, table } from '../page.js'
import { fact, fixed, percent, shortName } from '../wording.js'
import { withChains } from './sampled.js'

const MOST_ROWS = 30
const MOST_RESIDUALS = 8
/** The usual threshold for saying that a column belongs to a factor. */
const SALIENT = 0.4

/** Each factor's loadings, largest first, and its share of all the variance. */
function factorsOf(model: FactorAnalysisModel) {
  const { columns, factors } = model.settings
  const rows = model.summary().slice(columns.length)
  return Array.from({ length: factors }, (_, factor) => {
    const loadings = columns
      .map((name, at): Interval => {
        const { mean, q025, q975 } = rows[at * factors + factor]
        return {
          name: shortName(name),
          text: fixed(mean, 2),
          estimate: mean,
          lower: q025,
          upper: q975,
        }
      })
      .sort((a, b) => Math.abs(b.estimate) - Math.abs(a.estimate))
    const squares = loadings.reduce((total, { estimate }) => total + estimate * estimate, 0)
    return { title: `Factor ${factor + 1}`, loadings, share: squares / columns.length }
  })
}

export function factorAnalysisReport(model: FactorAnalysisModel): Report {
  const { columns } = model.settings
  const factors = factorsOf(model)
  const statements = factors.map(({ title, loadings, share }) => {
    const members = loadings
      .filter(({ estimate }) => Math.abs(estimate) >= SALIENT)
      .slice(0, 10)
      .map(({ name, estimate }) => `${estimate > 0 ? 'high' : 'low'} ${name}`)
    const meaning = members.length > 0 ? `goes with ${members.join(', ')}` : 'has no strong loading'
    return markup`<li><b>${title}</b> ${meaning}. <span class="note">It explains ${percent(share, 0)} of the variance.</span></li>`
  })
  const loadingCharts = factors.map(({ title, loadings }) =>
    intervals({ title, axis: 'Loading', reference: 0, rows: loadings.slice(0, MOST_ROWS) }),
  )
  const uniqueness = bars({
    title: 'What the factors leave unexplained',
    axis: "Share of the column's variance",
    most: 1,
    rows: model
      .loadings()
      .sort((a, b) => b.uniqueness - a.uniqueness)
      .slice(0, MOST_ROWS)
      .map((row) => ({
        name: shortName(row.column),
        value: row.uniqueness,
        text: percent(row.uniqueness, 0),
      })),
  })
  const residuals = model
    .residuals()
    .slice(0, MOST_RESIDUALS)
    .map((pair) => [
      pair.columns.map(shortName).join(' and '),
      fixed(pair.observed, 2),
      fixed(pair.fitted, 2),
    ])
  const cut = columns.length > MOST_ROWS && ` Each chart has the ${MOST_ROWS} largest.`
  return withChains(model, {
    kind: 'Factor analysis',
    title: 'What these measures share',
    facts: [
      fact(model.rowCount, 'row'),
      fact(columns.length, 'column'),
      fact(factors.length, 'factor'),
      ...chainFacts(model.settings),
    ],
    charts: {
      ...Object.fromEntries(loadingCharts.map((chart, at) => [`loadings[${at + 1}]`, chart])),
      uniqueness,
    },
    body: [
      section('Factors', undefined, markup`<ul class="statements">${statements}</ul>`),
      section(
        'Loadings',
        ['After a varimax rotation, with 95% intervals.', cut],
        inPairs(loadingCharts),
      ),
      section(
        'The fit',
        'The table has the correlations that are fitted worst. Large gaps call for another factor.',
        captioned(uniqueness, 'whole'),
        table('Correlations', ['Columns', 'Observed', 'Fitted'], residuals, 'numbers'),
      ),
    ],
  })
}
