// The report on topics that predict a label.

import { indicesOfLargest } from '../../numeric/vectors.js'
import type { SupervisedLdaModel } from '../../topics/supervised/model.js'
import type { ClassLabel } from '../../topics/supervised/response.js'
import type { Chart } from '../charts/chart.js'
import { bars } from '../charts/rows.js'
import { inPairs, type Report, section } from '../page.js'
import { clipped, figure } from '../wording.js'
import { topicReport } from './report.js'

const SHOWN_CLASSES = 40
const SHOWN_TOPICS = 5

function weightChart(
  model: SupervisedLdaModel,
  label: ClassLabel | undefined,
  shown: number,
): Chart {
  const weights = model.topicWeights(label)
  const order = indicesOfLargest(weights, weights.length).filter((topic) => weights[topic] !== 0)
  const ends = order.filter((_, rank) => rank < shown || rank >= order.length - shown)
  const rows = ends.map((topic) => {
    const words = model.topWords(topic, 3).map(({ word }) => clipped(word, 30))
    return {
      name: `${topic} · ${words.join(' ')}`,
      value: weights[topic],
      text: figure(weights[topic]),
    }
  })
  if (label === undefined)
    return bars({ title: 'Predicted by each topic', axis: 'The label', rows })
  return bars({ title: `For and against ${clipped(String(label), 60)}`, axis: 'Weight', rows })
}

export async function supervisedReport(model: SupervisedLdaModel): Promise<Report> {
  const report = await topicReport(model)
  const { responseType } = model.settings
  const isBinary = responseType === 'class' && model.classes.length === 2
  const labels =
    responseType === 'number' ? [undefined] : model.classes.slice(isBinary ? 1 : 0, SHOWN_CLASSES)
  const charts = labels.map((label) =>
    weightChart(model, label, labels.length > 1 ? SHOWN_TOPICS : 2 * SHOWN_TOPICS),
  )
  const named = charts.map((chart, at) => [
    labels[at] === undefined ? 'weights' : `weights[${labels[at]}]`,
    chart,
  ])
  const note = [
    "The topics at both ends. A document's score rises with its share of those that have a high weight.",
    model.classes.length > SHOWN_CLASSES && ` These are the first ${SHOWN_CLASSES} classes.`,
  ]
  return {
    ...report,
    kind: 'Supervised topic model',
    charts: { ...report.charts, ...Object.fromEntries(named) },
    body: [section('What predicts the label', note, inPairs(charts)), report.body],
  }
}
