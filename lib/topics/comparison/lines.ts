// A comparison as plain text.

import { tableLines } from '../../diagnostics/text-table.js'
import { counted } from '../../errors.js'
import type { TopicComparison } from './model.js'

export function comparisonLines(comparison: TopicComparison): string[] {
  const { best, scores, unigram, heldOutDocuments, settings } = comparison
  const rows = scores.map((score) => [
    `${score.topics}${score.topics === best ? ' *' : ''}`,
    score.perplexity,
    score.mixtureOfUnigrams,
    score.coherence,
    score.diversity,
    score.stability ?? NaN,
  ])
  const titles = ['topics', 'perplexity', 'one topic each', 'coherence', 'diversity', 'stability']
  return [
    `${counted(best, 'topic')} will do, judged on ${counted(heldOutDocuments, 'held-out document')} (seed ${settings.seed})`,
    ...tableLines(titles, rows),
    `With no topics the perplexity is ${unigram.toFixed(1)}.`,
  ]
}
