// A model of vectors as plain text.

import { counted, printable } from '../../errors.js'
import { indicesOfLargest } from '../../numeric/vectors.js'
import type { VectorTopicModel } from './model.js'

const SHOWN_TOPICS = 50

export function vectorTopicLines(model: VectorTopicModel): string[] {
  const { topicCount, clusterCount, documentCount, vectorCount, settings } = model
  const shares = model.topicShares()
  const rows = indicesOfLargest(shares, SHOWN_TOPICS).map((topic) => {
    const clusters = indicesOfLargest(model.topicClusters(topic), 5).join(' ')
    const typical = model.hasDocuments
      ? model.typicalDocuments(topic, 3).map(({ id }) => printable(String(id)))
      : []
    const share = `${(100 * shares[topic]).toFixed(1)}%`
    return `${String(topic).padStart(5)}  ${share.padStart(6)}  ${clusters.padEnd(20)}  ${typical.join(', ')}`.trimEnd()
  })
  const sizes = `${counted(documentCount, 'document')}, ${counted(vectorCount, 'vector')}`
  return [
    `${counted(topicCount, 'topic')} over ${counted(clusterCount, 'cluster')} in ${sizes} (vector-topics, seed ${settings.seed})`,
    `topic   share  ${'clusters'.padEnd(20)}  typical documents`,
    ...rows,
    ...(topicCount > rows.length ? [`  … and ${topicCount - rows.length} more`] : []),
  ]
}
