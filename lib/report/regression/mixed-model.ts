// The report on a model of repeated measurements.

import type { GroupEffect, MixedModel } from '../../regression/mixed-model/model.js'
import { chainFacts } from '../chains.js'
import type { Chart } from '../charts/chart.js'
import { intervals } from '../charts/rows.js'
import { type Content, markup } from '../markup.js'
import { inPairs, type Report, section } from '../page.js'
import { fact, figure, fixed, shortName } from '../wording.js'
import { agreement } from './agreement.js'
import { effectStatement, MOST_EFFECTS, statement } from './effects.js'
import { sampledParts } from './sampled.js'
import { meaningOf } from './terms.js'

const GROUPS_AT_EACH_END = 6
const MOST_RANDOM_EFFECTS = 6

function groupChart(effect: string, all: GroupEffect[], response: string): Chart {
  const ranked = all.filter((row) => row.effect === effect).sort((a, b) => b.median - a.median)
  const shown = ranked.filter((_, at) => Math.min(at, ranked.length - 1 - at) < GROUPS_AT_EACH_END)
  return intervals({
    title: effect === 'intercept' ? `Levels of ${response}` : `Slopes of ${shortName(effect)}`,
    axis: 'Difference from the population',
    reference: 0,
    rows: shown.map(({ group, median, lower, upper }) => ({
      name: shortName(group),
      estimate: median,
      lower,
      upper,
      text: figure(median, 2),
    })),
  })
}

async function groupParts(model: MixedModel, response: string) {
  const effects = await model.groupEffects()
  const charts = Object.fromEntries(
    model.randomEffects
      .slice(0, MOST_RANDOM_EFFECTS)
      .map((effect) => [`groups[${effect}]`, groupChart(effect, effects, response)]),
  )
  const note = [
    'Estimates with their 95% intervals.',
    model.groups.length > 2 * GROUPS_AT_EACH_END &&
      ` These are the ${GROUPS_AT_EACH_END} highest and the ${GROUPS_AT_EACH_END} lowest of ${figure(model.groups.length)} groups.`,
  ]
  const heading = `How each ${shortName(model.settings.group ?? 'group')} differs`
  return {
    charts,
    body: effects.length > 0 && section(heading, note, inPairs(Object.values(charts))),
  }
}

/** What the model says of its errors: how they spread, and how they go together. */
function errorStatements(model: MixedModel): Content[] {
  const { correlation, variance, group } = model.settings
  const data = model.hasDocuments ? model.data() : undefined
  const summary = model.summary()
  const spreads = summary.filter(({ name }) => name.startsWith('eta['))
  const terms = spreads.map(({ name }) => name.slice('eta['.length, -1))
  // Each acts on the log of the variance, and so half as much on that of the standard deviation.
  const statements = spreads.slice(0, MOST_EFFECTS).map(({ median, q025, q975 }, at) =>
    effectStatement(
      {
        ...meaningOf(terms[at], variance, terms, data),
        estimate: median / 2,
        lower: q025 / 2,
        upper: q975 / 2,
      },
      { subject: 'The scatter about the fit', isRatio: true },
    ),
  )
  const rho = summary.find(({ name }) => name === 'rho')
  if (!rho || !correlation) return statements
  const rows = group === undefined ? 'Rows' : `Rows of one ${shortName(group)}`
  const over = [correlation.over].flat().map(shortName).join(' and ')
  return [
    ...statements,
    statement(
      markup`${rows} that are ${figure(correlation.unit)} apart in ${over} have errors with a <b>correlation of ${fixed(rho.median, 2)}</b>.`,
      `The 95% interval runs from ${fixed(rho.q025, 2)} to ${fixed(rho.q975, 2)}.`,
    ),
  ]
}

export async function mixedModelReport(model: MixedModel): Promise<Report> {
  const { settings, groups, hasDocuments } = model
  const response = shortName(settings.response)
  const fit = hasDocuments ? agreement(response, await model.residuals()) : undefined
  const byGroup = hasDocuments ? await groupParts(model, response) : undefined
  return {
    kind: 'Mixed model',
    title: settings.group === undefined ? response : `${response} by ${shortName(settings.group)}`,
    facts: [
      fact(model.rowCount, 'row'),
      ...(groups.length > 0 ? [fact(groups.length, 'group')] : []),
      ...chainFacts(settings),
    ],
    ...(await sampledParts(
      model,
      { subject: response, isRatio: false },
      {
        charts: { ...fit?.charts, ...byGroup?.charts },
        statements: errorStatements(model),
        after: [byGroup?.body, fit?.body],
      },
    )),
  }
}
