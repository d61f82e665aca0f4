// Which topics and words moved a document's score away from that of the corpus as a whole.

import { dot } from '../../numeric/dense.js'
import { normalised } from '../../numeric/vectors.js'
import { wordProbability } from '../evaluation/completion.js'
import { scalesOf } from '../inference.js'
import type { Topics } from '../record.js'
import { tokenShares } from './predictor.js'

export interface Drivers {
  /** The score of a document with the corpus's own shares of the topics. */
  baseline: number
  /** Each topic's share of the tokens, and what it adds to the baseline. The most helpful is first. */
  topics: { topic: number; share: number; contribution: number }[]
  /** The same total, divided among the words. */
  words: { word: string; count: number; contribution: number }[]
}

const mostHelpfulFirst = <Item extends { contribution: number }>(items: Item[]) =>
  items.sort((a, b) => b.contribution - a.contribution)

export function driversOf(
  topics: Topics,
  weights: Float64Array,
  document: { tokens: Uint32Array; mixture: Float32Array },
  vocabulary: readonly string[],
): Drivers {
  const { tokens, mixture } = document
  const baseline = dot(weights, 0, normalised(topics.totals), 0, weights.length)
  const shares = tokenShares(topics, mixture, tokens.length)
  const factors = scalesOf(topics).map((scale, topic) => scale * mixture[topic])
  const pushes = factors.map((factor, topic) => factor * (weights[topic] - baseline))
  const counts = new Map<number, number>()
  for (const word of tokens) counts.set(word, (counts.get(word) ?? 0) + 1)
  const words = Array.from(counts, ([word, count]) => {
    const push = wordProbability(topics, pushes, word) / wordProbability(topics, factors, word)
    return { word: vocabulary[word], count, contribution: (count * push) / tokens.length }
  })
  const byTopic = Array.from(shares, (share, topic) => ({
    topic,
    share,
    contribution: share * (weights[topic] - baseline),
  }))
  return { baseline, topics: mostHelpfulFirst(byTopic), words: mostHelpfulFirst(words) }
}
