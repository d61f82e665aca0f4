// A topic model on stdout.

import { wordList } from '../data/strings.js'
import { counted, printable } from '../errors.js'
import type { TopicModel } from '../index.js'
import { pick } from './flags.js'
import { percent, printJson, printLine } from './output.js'

export interface SummaryFlags {
  words?: number
  json?: boolean
}

/** What only some kinds of topic model have. */
const EXTRAS = ['trace', 'grid', 'alphaMixture', 'betaMixture'] as const

export async function printTopicModel(
  model: TopicModel<string, { seed: number }> & Partial<Record<(typeof EXTRAS)[number], unknown>>,
  { words, json }: SummaryFlags,
): Promise<void> {
  const topics = Array.from(model.topicShares(), (share, topic) => ({
    topic,
    share,
    words: model.topWords(topic, words),
  }))
  const { kind, settings, warnings, documentCount, tokenCount, alpha, beta } = model
  const wordCount = model.vocabulary.length
  if (json) {
    return printJson({
      kind,
      settings,
      warnings,
      documentCount,
      tokenCount,
      wordCount,
      alpha,
      beta,
      topics,
      ...pick(model, EXTRAS),
    })
  }
  const sizes = [
    counted(documentCount, 'document'),
    counted(tokenCount, 'token'),
    counted(wordCount, 'word'),
  ]
  await printLine(
    `${counted(topics.length, 'topic')} in ${sizes.join(', ')} (${kind}, seed ${settings.seed})\n`,
  )
  await printLine('topic   share  words')
  for (const { topic, share, words: top } of topics.sort((a, b) => b.share - a.share)) {
    const list = wordList(top.map(({ word }) => printable(word)))
    await printLine(`${String(topic).padStart(5)}  ${percent(share).padStart(6)}  ${list}`)
  }
}
