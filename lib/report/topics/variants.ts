// Reports on topic models that have one more thing to show.

import { indicesOfLargest, sum } from '../../numeric/vectors.js'
import type { DualTopicModel } from '../../topics/dual/model.js'
import type { MultiCorpusModel } from '../../topics/multi-corpus/model.js'
import type { TopicModel } from '../../topics/topic-model.js'
import { type Content, markup } from '../markup.js'
import { type Report, section, table } from '../page.js'
import { clipped, percent } from '../wording.js'
import { topicReport } from './report.js'

const SHOWN_TOPICS = 4
const SHOWN_ROWS = 300

/** The largest of some topics, each with its share of them and its first words. */
function leadingTopics(model: TopicModel, shares: Float64Array): Content {
  const items = indicesOfLargest(shares, SHOWN_TOPICS)
    .map((topic) => ({ topic, share: shares[topic] / sum(shares) }))
    .filter(({ share }) => share >= 0.02)
  return items.map(({ topic, share }) => {
    const words = model.topWords(topic, 5).map(({ word }) => clipped(word, 40))
    return markup`<div>${percent(share)} topic ${topic}: <bdi>${words.join(', ')}</bdi></div>`
  })
}

async function withSection(model: TopicModel, kind: string, extra: Content): Promise<Report> {
  const report = await topicReport(model)
  return { ...report, kind, body: [extra, report.body] }
}

export function dualReport(model: DualTopicModel): Promise<Report> {
  const rows = model
    .blocks()
    .map((shares, at) => [at, percent(sum(shares)), leadingTopics(model, shares)])
  const note =
    "Each row topic is a group of rows. These are the columns' topics in which its counts fall."
  const blocks = table('Blocks', ['Row topic', 'Size', 'Column topics'], rows, 'topics')
  return withSection(model, 'Dual topic model', section('Blocks', note, blocks))
}

export function multiCorpusReport(model: MultiCorpusModel): Promise<Report> {
  const all = model.topicShares()
  const rows = [...new Set(model.topicLabels)].slice(0, SHOWN_ROWS).map((label) => {
    const shares = all.map((share, topic) => (model.topicLabels[topic] === label ? share : 0))
    return [clipped(String(label), 80), percent(sum(shares)), leadingTopics(model, shares)]
  })
  const note = 'A new document goes to the class whose topics explain most of it.'
  const classes = table('Classes', ['Class', 'Size', 'Its largest topics'], rows, 'topics')
  return withSection(model, 'Multi-corpus classifier', section('Classes', note, classes))
}
