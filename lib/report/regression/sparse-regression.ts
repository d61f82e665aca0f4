// The report on a choice among predictors.

import type { Table } from '../../data/table.js'
import { counted } from '../../errors.js'
import type {
  Coefficient,
  SparseRegressionModel,
} from '../../regression/sparse-regression/model.js'
import { isSampled } from '../../regression/sparse-regression/settings.js'
import { chainsSection, parametersSection, traceCharts } from '../chains.js'
import type { Chart } from '../charts/chart.js'
import { plot } from '../charts/plot.js'
import { bars } from '../charts/rows.js'
import { type Content, markup } from '../markup.js'
import { type Report, responsive, section, table } from '../page.js'
import { clipped, fact, percent, shortName } from '../wording.js'
import { agreement, type FittedRow } from './agreement.js'
import {
  chance,
  change,
  type Effect,
  effectsChart,
  effectsSection,
  findingsSection,
  MOST_EFFECTS,
  type Outcome,
  statement,
} from './effects.js'
import { meaningOf } from './terms.js'

const MOST_BARS = 30
const MOST_PREDICTED_ROWS = 1000
const LEAST_STATED = 0.25

const METHODS = {
  enumerate: ['Exact', 'over every model'],
  mcmc: ['Sampled', 'by Markov chains'],
  structured: ['Approximate', '(structured variational)'],
  'mean-field': ['Approximate', '(mean-field variational)'],
} satisfies Record<string, Report['facts'][number]>

type Stated = Effect & Pick<Coefficient, 'name' | 'inclusion'>

function inclusionStatement(effect: Stated, outcome: Outcome, isForced: boolean): Content {
  const { name, inclusion, step, condition } = effect
  const [size, lower, upper] = [effect.estimate, effect.lower, effect.upper].map((value) =>
    change(step * value, outcome),
  )
  const verdict = isForced
    ? 'is in every model'
    : inclusion >= 0.95
      ? 'matters'
      : inclusion >= 0.75
        ? 'probably matters'
        : 'may matter'
  return statement(
    markup`${shortName(name)} <b>${verdict}</b>: ${outcome.subject} is ${size} ${condition}.`,
    !isForced && `The probability that it belongs in the model is ${chance(inclusion)}.`,
    `The 95% interval runs from ${lower} to ${upper}.`,
    effect.caveat,
  )
}

function inclusionChart(ranked: Coefficient[]): Chart {
  return bars({
    title: 'Which predictors matter',
    axis: 'Probability of belonging in the model (%)',
    most: 100,
    reference: 50,
    rows: ranked.slice(0, MOST_BARS).map(({ name, inclusion }) => ({
      name: shortName(name),
      value: 100 * inclusion,
      text: chance(inclusion),
      isFaint: inclusion < 0.5,
    })),
  })
}

function boundChart(bound: readonly number[]): Chart {
  return plot({
    title: 'Convergence',
    x: { name: 'Iteration', type: 'whole' },
    y: { name: 'Variational bound' },
    height: 160,
    layers: [
      { mark: bound.length > 1 ? 'line' : 'points', x: bound.map((_, at) => at + 1), y: bound },
    ],
  })
}

/** Evenly spaced rows, since a plot has no use for more. */
async function fittedRows(model: SparseRegressionModel, data: Table): Promise<FittedRow[]> {
  const count = Math.min(data.rowCount, MOST_PREDICTED_ROWS)
  const rows = Array.from({ length: count }, (_, at) =>
    data.row(Math.floor((at * data.rowCount) / count)),
  )
  const sd = Math.sqrt(model.summary().find(({ name }) => name === 'sigma2')?.mean ?? Number.NaN)
  return (await model.predict(rows)).map(({ expected: { mean: fitted } }, at) => {
    const observed = rows[at][model.settings.response] as number
    return { observed, fitted, standardized: (observed - fitted) / sd }
  })
}

function modelsSection(model: SparseRegressionModel): Content {
  const rows = model
    .bestModels(5)
    .map(({ columns, probability }) => [
      percent(probability),
      clipped(columns.slice(0, 100).map(shortName).join(', '), 600) || 'None',
    ])
  const note = 'Where no one set stands out, rely on the probabilities of single predictors.'
  return section(
    'The likeliest sets of predictors',
    note,
    table('Likeliest sets', ['Probability', 'Predictors'], rows, 'sets'),
  )
}

export async function sparseRegressionReport(model: SparseRegressionModel): Promise<Report> {
  const { settings, bound } = model
  const outcome = { subject: shortName(settings.response), isRatio: false }
  const data = model.hasDocuments ? model.data() : undefined
  const ranked = model
    .coefficients()
    .slice(1)
    .sort((a, b) => b.inclusion - a.inclusion)
  const terms = ranked.map(({ name }) => name)
  const given = [...settings.forced, ...settings.predictors]
  const forced = settings.forced.filter((term) => typeof term === 'string')
  const isForced = ({ name }: { name: string }) =>
    forced.some((column) => name === column || name.startsWith(`${column}=`))
  const likely = ranked.filter(({ inclusion }) => inclusion >= LEAST_STATED)
  const effects = likely.slice(0, MOST_EFFECTS).map(({ name, inclusion, mean, lower, upper }) => ({
    ...meaningOf(name, given, terms, data),
    name,
    inclusion,
    estimate: mean,
    lower,
    upper,
  }))
  const statements = effects.map((effect) => inclusionStatement(effect, outcome, isForced(effect)))
  const unlikely = ranked.length - likely.length
  if (unlikely > 0) {
    const names = terms
      .slice(likely.length, likely.length + 12)
      .map(shortName)
      .join(', ')
    statements.push(
      statement(
        markup`There is <b>little sign</b> that ${counted(unlikely, likely.length > 0 ? 'other predictor' : 'predictor')} ${unlikely === 1 ? 'matters' : 'matter'}.`,
        `The probability is under ${percent(LEAST_STATED, 0)} for ${names}${unlikely > 12 ? ' and the rest' : ''}.`,
      ),
    )
  }

  const inclusion = inclusionChart(ranked)
  const intervals = effectsChart(effects, outcome)
  const fit = data && agreement(outcome.subject, await fittedRows(model, data))
  const hasChains = isSampled(settings, ranked.filter((row) => !isForced(row)).length)
  const traces = hasChains ? traceCharts(model) : {}
  const climb = bound.length > 0 ? boundChart(bound) : undefined
  return {
    kind: 'Sparse regression',
    title: `What predicts ${outcome.subject}`,
    facts: [
      fact(model.rowCount, 'row'),
      fact(ranked.length, 'predictor'),
      METHODS[settings.method],
    ],
    charts: {
      inclusion,
      ...(intervals && { effects: intervals }),
      ...fit?.charts,
      ...(climb && { bound: climb }),
      ...traces,
    },
    body: [
      section(
        inclusion.title,
        ranked.length > MOST_BARS && `The likeliest ${MOST_BARS}.`,
        responsive(inclusion, 'whole'),
      ),
      findingsSection(
        statements,
        likely.length - effects.length,
        'Sizes are averages over all models, and count a predictor that is left out as no change.',
      ),
      effectsSection(intervals),
      modelsSection(model),
      fit?.body,
      climb && section(climb.title, 'The bound should level off.', responsive(climb, 'whole')),
      hasChains && chainsSection(model, traces),
      parametersSection(model, hasChains),
    ],
  }
}
