// A topic model on stdout.

import { wordList } from '../data/strings.js'
import { counted, printable } from '../errors.js'
import type { HdpModel, LdaModel, TopicModel, WordProbability } from '../index.js'
import { pick } from './flags.js'
import { percent, printJson, printLine } from './output.js'

export interface SummaryFlags {
  words?: number
  json?: boolean
}

/** What only some kinds of topic model have. */
const EXTRAS = [
  'trace',
  'grid',
  'alphaMixture',
  'betaMixture',
  'masses',
  'concentration',
  'topConcentration',
  'strengths',
  'topicBuffet',
  'wordBuffet',
] as const

type Shown = TopicModel<string, { seed: number }> &
  Partial<Record<(typeof EXTRAS)[number], unknown>> &
  Partial<Pick<LdaModel, 'shards' | 'shardModel'> & Pick<HdpModel, 'masses'>>

/** With HD-LDA, each shard and its own words for every topic. */
function shardsOf(model: Shown, words: number | undefined) {
  return model.shards?.map(({ topicShares, ...shard }) => {
    const own = model.shardModel?.(shard.label) ?? model
    const topics = Array.from(topicShares, (share, topic) => ({
      topic,
      share,
      words: own.topWords(topic, words),
    }))
    return { ...shard, topics }
  })
}

const listed = (words: WordProbability[]) => wordList(words.map(({ word }) => printable(word)))

/** `more` is added to the JSON. */
export async function printTopicModel(
  model: Shown,
  { words, json }: SummaryFlags,
  more: object = {},
): Promise<void> {
  const topics = Array.from(model.topicShares(), (share, topic) => ({
    topic,
    share,
    words: model.topWords(topic, words),
  }))
  const { kind, settings, warnings, documentCount, tokenCount, alpha, beta } = model
  const wordCount = model.vocabulary.length
  const shards = shardsOf(model, words)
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
      shards,
      ...pick(model, EXTRAS),
      ...more,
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
  const { masses } = model
  await printLine(`topic   share  ${masses ? '  mass  ' : ''}words`)
  for (const { topic, share, words: top } of topics.sort((a, b) => b.share - a.share)) {
    const figures = [share, ...(masses ? [masses[topic]] : [])].map((value) =>
      percent(value).padStart(6),
    )
    await printLine([String(topic).padStart(5), ...figures, listed(top)].join('  '))
    for (const { label, topics: versions } of shards ?? []) {
      const own = versions[topic]
      await printLine(
        `       ${percent(own.share).padStart(6)}    in ${printable(String(label))}: ${listed(own.words)}`,
      )
    }
  }
}
