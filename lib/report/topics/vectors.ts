// The reports on topics of vectors, and on a classifier of any topics.

import { counted } from '../../errors.js'
import { indicesOfLargest } from '../../numeric/vectors.js'
import type { TopicClassifier } from '../../topics/classifier/model.js'
import type { VectorTopicModel } from '../../topics/vectors/model.js'
import type { Chart } from '../charts/chart.js'
import { plot } from '../charts/plot.js'
import { bars } from '../charts/rows.js'
import { type Content, markup } from '../markup.js'
import { inPairs, type Report, section, table } from '../page.js'
import { clipped, fact, figure, percent } from '../wording.js'

const SHOWN_ROWS = 100

function typicalOf(model: VectorTopicModel, topic: number): Content {
  return model.typicalDocuments(topic, 3).map(({ id, label, excerpt, share }) => {
    const name = [id, label].filter((part) => part !== undefined).join(' · ')
    return markup`<div>${percent(share, 0)} <bdi>${clipped(name, 60)}</bdi> <bdi>${clipped(excerpt ?? '', 120)}</bdi></div>`
  })
}

export function vectorReport(model: VectorTopicModel): Report {
  const { trace, hasDocuments } = model
  const shares = model.topicShares()
  const topics = indicesOfLargest(shares, SHOWN_ROWS)
  const ranks = Array.from({ length: model.clusterCount }, (_, at) => at)
  const sizes = bars({
    title: 'Sizes of the topics',
    axis: 'Share of all vectors (%)',
    rows: topics.map((topic) => ({
      name: `Topic ${topic}`,
      value: 100 * shares[topic],
      text: percent(shares[topic]),
    })),
  })
  const clusters = plot({
    title: 'Sizes of the clusters',
    x: { name: 'Cluster' },
    y: { name: 'Vectors', includes: 0 },
    layers: [{ mark: 'points', x: ranks, y: ranks.map((at) => model.cluster(at).size) }],
  })
  const convergence = plot({
    title: 'Convergence',
    x: { name: 'Sweep' },
    y: { name: 'Objective per vector' },
    layers: [
      {
        mark: trace.length > 1 ? 'line' : 'points',
        x: trace.map(({ sweep }) => sweep),
        y: trace.map(({ logLikelihood }) => logLikelihood / model.vectorCount),
      },
    ],
  })
  const rows = topics.map((topic) => {
    const own = model.topicClusters(topic)
    const leading = indicesOfLargest(own, 4).filter((cluster) => own[cluster] >= 0.005)
    const listed = leading.map((cluster) => `${cluster} (${percent(own[cluster], 0)})`).join(', ')
    return [
      topic,
      percent(shares[topic]),
      listed,
      ...(hasDocuments ? [typicalOf(model, topic)] : []),
    ]
  })
  const titles = [
    'Topic',
    'Size',
    'Its largest clusters',
    ...(hasDocuments ? ['Typical documents'] : []),
  ]
  return {
    kind: 'Infinite-word topic model',
    title: `The topics of ${counted(model.documentCount, 'document')}`,
    facts: [
      fact(model.topicCount, 'topic'),
      fact(model.clusterCount, 'cluster'),
      fact(model.vectorCount, 'vector'),
      fact(model.dimensions, 'dimension'),
    ],
    charts: { sizes, clusters, trace: convergence },
    body: [
      section(
        'Topics',
        'Clusters of similar vectors play the part of words.',
        table('Topics', titles, rows, 'topics'),
      ),
      section(
        'The fit',
        'The objective should be level by the end.',
        inPairs([clusters, convergence, sizes]),
      ),
    ],
  }
}

/** The scores of documents that are each about one topic alone. */
export function classifierReport(model: TopicClassifier): Report {
  const { grid, topicCount } = model
  const rows = Array.from({ length: Math.min(topicCount, SHOWN_ROWS) }, (_, topic) => {
    const { scores } = model.predict(new Float64Array(topicCount).fill(1, topic, topic + 1))
    const cells = scores
      .slice(0, 2)
      .map(
        ({ label, score }) => markup`<bdi>${clipped(String(label), 60)}</bdi> (${figure(score)})`,
      )
    return [topic, ...cells]
  })
  const charts: Record<string, Chart> = {}
  if (grid.length > 0) {
    charts.accuracy = bars({
      title: 'Cross-validation',
      axis: 'Accuracy (%)',
      rows: grid.map(({ penalty, accuracy }) => ({
        name: `Penalty ${penalty}`,
        value: 100 * accuracy,
        text: percent(accuracy),
      })),
    })
  }
  const note =
    'The two best classes for a document that is wholly about a topic. Scores are not probabilities.'
  return {
    kind: 'Classifier on topics',
    title: `A classifier from ${counted(model.documentCount, 'document')}`,
    facts: [
      [String(model.classes.length), 'classes'],
      fact(topicCount, 'topic'),
      [figure(model.penalty), 'as the penalty'],
    ],
    charts,
    body: [
      section('Topics', note, table('Topics', ['Topic', 'Best class', 'Next'], rows, 'topics')),
      grid.length > 0 &&
        section(
          'The penalty',
          'The best was kept, so its accuracy is a little flattering.',
          inPairs([charts.accuracy]),
        ),
    ],
  }
}
