// A classifier as plain text.

import { counted } from '../../errors.js'
import type { TopicClassifier } from './model.js'

export function classifierLine({
  classes,
  topicCount,
  documentCount,
  penalty,
  grid,
}: TopicClassifier): string {
  const accuracy = grid.find((point) => point.penalty === penalty)?.accuracy
  const judged =
    accuracy === undefined ? '' : `, ${(100 * accuracy).toFixed(1)}% right in cross-validation`
  return `Classifier of ${classes.length} classes on ${counted(topicCount, 'topic')}, from ${counted(documentCount, 'document')} (penalty ${penalty}${judged})`
}
