// Reports on topic models that have one more thing to show.

import { indicesOfLargest, sum } from '../../numeric/vectors.js'
import type { DualTopicModel } from '../../topics/dual/model.js'
import type { HdpModel } from '../../topics/hdp/model.js'
import type { LdaModel } from '../../topics/lda/model.js'
import type { MultiCorpusModel } from '../../topics/multi-corpus/model.js'
import type { SparseTopicModel } from '../../topics/sparse/model.js'
import type { TopicModel } from '../../topics/topic-model.js'
import type { Chart } from '../charts/chart.js'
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

function growthChart(trace: HdpModel['trace']): Chart {
  return plot({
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
}

const SPARSE_KINDS = {
  focused: 'Focused topic model',
  'sparse-smooth': 'Sparse-smooth topic model',
  lida: 'LIDA topic model',
}

export async function sparseReport(model: SparseTopicModel): Promise<Report> {
  const rows = Array.from(model.topicPresence().subarray(0, SHOWN_ROWS), (presence, topic) => [
    topic,
    percent(presence),
    model.activeWords(topic).length.toLocaleString('en-US'),
    firstWords(model, topic),
  ])
  const titles = ['Topic', 'Documents that have it', 'Words that it has', 'Words']
  const growth = model.topicBuffet && growthChart(model.trace)
  const note =
    'A topic can be in few documents and still fill them. A topic gives next to nothing to the words that it lacks.'
  const report = await topicReport(model)
  return {
    ...report,
    kind: SPARSE_KINDS[model.settings.method],
    charts: { ...report.charts, ...(growth && { growth }) },
    body: [
      report.body,
      section(
        'Sparsity',
        note,
        growth && responsive(growth, 'whole'),
        table('Sparsity', titles, rows, 'topics'),
      ),
    ],
  }
}

export async function hdpReport(model: HdpModel): Promise<Report> {
  const { masses } = model
  const growth = growthChart(model.trace)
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

/** Each link, and the topic that has most of each of its words. */
function linksSection(model: LdaModel): Content {
  const { must = [], cannot = [] } = model.settings.links ?? {}
  const homeOf = (word: string) => {
    const { known, topics } = model.infer([word])
    const lifts = topics.map((share, topic) => share - prior[topic])
    return `${clipped(word, 40)} (${known > 0 ? `topic ${indicesOfLargest(lifts, 1)[0]}` : 'not found'})`
  }
  const prior = model.infer([]).topics
  const rowsOf = (name: string, lists: typeof must) =>
    lists
      .slice(0, SHOWN_ROWS)
      .map((words) => [name, markup`<bdi>${words.slice(0, 10).map(homeOf).join(', ')}</bdi>`])
  const rows = [...rowsOf('Together', must), ...rowsOf('Apart', cannot)]
  const note = 'The advice that this fit was given, with the topic that has most of each word.'
  return (
    rows.length > 0 && section('Links', note, table('Links', ['Link', 'Words'], rows, 'topics'))
  )
}

/** With HD-LDA it shows the shards, and the largest ones' versions of the largest topics. */
export function ldaReport(model: LdaModel): Promise<Report> {
  const { shards } = model
  if (model.settings.method === 'tree')
    return withSection(model, 'Topic model with a tree prior', linksSection(model))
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
