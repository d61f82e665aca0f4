// Reports on topic models that have one more thing to show.

import { indicesOfLargest, sum } from '../../numeric/vectors.js'
import type { DualTopicModel } from '../../topics/dual/model.js'
import type { HdpModel } from '../../topics/hdp/model.js'
import type { LdaModel } from '../../topics/lda/model.js'
import type { MultiCorpusModel } from '../../topics/multi-corpus/model.js'
import type { TopicModel } from '../../topics/topic-model.js'
import { plot } from '../charts/plot.js'
import { type Content, markup } from '../markup.js'
import { type Report, responsive, section, table } from '../page.js'
import { clipped, percent } from '../wording.js'
import { topicReport } from './report.js'

const SHOWN_TOPICS = 4
const SHOWN_ROWS = 300
const COMPARED_SHARDS = 12
const COMPARED_TOPICS = 30

function firstWords(model: TopicModel, topic: number, count = 8): Content {
  const words = model.topWords(topic, count).map(({ word }) => clipped(word, 40))
  return markup`<bdi>${words.join(', ')}</bdi>`
}

/** The largest of some topics, each with its share of them and its first words. */
function leadingTopics(model: TopicModel, shares: Float64Array): Content {
  const items = indicesOfLargest(shares, SHOWN_TOPICS)
    .map((topic) => ({ topic, share: shares[topic] / sum(shares) }))
    .filter(({ share }) => share >= 0.02)
  return items.map(
    ({ topic, share }) =>
      markup`<div>${percent(share)} topic ${topic}: ${firstWords(model, topic, 5)}</div>`,
  )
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

export async function hdpReport(model: HdpModel): Promise<Report> {
  const { masses, trace } = model
  const growth = plot({
    title: 'Number of topics',
    x: { name: 'Sweep' },
    y: { name: 'Topics with any words' },
    height: 180,
    layers: [
      {
        mark: trace.length > 1 ? 'line' : 'points',
        x: trace.map(({ sweep }) => sweep),
        y: trace.map(({ topicCount }) => topicCount),
      },
    ],
  })
  const rows = Array.from(masses.subarray(0, SHOWN_ROWS), (mass, topic) => [
    topic,
    percent(mass, 2),
    percent(sum(masses.subarray(0, topic + 1))),
    firstWords(model, topic),
  ])
  const note = `A mass is a topic's expected share of a new document. The count includes tiny topics, so read it with the masses. Topics not yet seen have ${percent(Math.max(0, 1 - sum(masses)), 2)}.`
  const listed = table('Masses', ['Topic', 'Mass', 'With those above', 'Words'], rows, 'topics')
  const report = await topicReport(model)
  return {
    ...report,
    kind: 'Hierarchical Dirichlet process',
    charts: { ...report.charts, growth },
    body: [report.body, section(growth.title, note, [responsive(growth, 'whole'), listed])],
  }
}

/** With HD-LDA it shows the shards, and the largest ones' versions of the largest topics. */
export function ldaReport(model: LdaModel): Promise<Report> {
  const { shards } = model
  if (!shards) return topicReport(model)
  const largest = shards.toSorted((a, b) => b.tokenCount - a.tokenCount)
  const nameOf = ({ label }: { label: unknown }) => markup`<bdi>${clipped(String(label), 80)}</bdi>`
  const rows = largest
    .slice(0, SHOWN_ROWS)
    .map((shard) => [nameOf(shard), shard.documentCount, leadingTopics(model, shard.topicShares)])
  const topics = indicesOfLargest(model.topicShares(), COMPARED_TOPICS)
  const versions = largest.slice(0, COMPARED_SHARDS).map((shard) => {
    const own = model.shardModel(shard.label)
    return topics.map((topic) => [
      topic,
      nameOf(shard),
      percent(shard.topicShares[topic]),
      firstWords(own, topic),
    ])
  })
  const byTopic = topics.flatMap((_, at) => versions.map((ofShard) => ofShard[at]))
  return withSection(model, 'Topic model with shards', [
    section(
      'Shards',
      'Each shard has its own version of every topic.',
      table('Shards', ['Shard', 'Documents', 'Its largest topics'], rows, 'topics'),
    ),
    section(
      'Versions of the topics',
      "The largest shards' own words for the largest topics.",
      table('Versions', ['Topic', 'Shard', 'Share there', 'Words'], byTopic, 'topics'),
    ),
  ])
}
