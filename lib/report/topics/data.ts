// What a report shows of a topic model. Its size has a bound, however large the model is.

import type { Steps } from '../../data/steps.js'
import { indicesOfLargest } from '../../numeric/vectors.js'
import { relevantWords, wordTotals } from '../../topics/overview.js'
import type { TopicModel } from '../../topics/topic-model.js'
import type { IndexedWord, ShownDocument, ShownTopic, TopicData } from '../browser/data.js'
import { showable } from '../markup.js'
import { clipped } from '../wording.js'

export const SLIDER_STEPS = 20
export const USUAL_WEIGHT = 0.6

const MOST_TOPICS = 200
const SHOWN_WORDS = 18
const SHOWN_DOCUMENTS = 4
const INDEXED_WORDS = 20_000
const INDEX_BYTES = 1_500_000
const LEAST_INDEXED_PERCENTAGE = 8

const rounded = (value: number) => Number(value.toPrecision(5))
const shown = (value: unknown, length: number) =>
  clipped(showable(`${value}`.slice(0, 400)), length)

/** A topic's words as the slider first ranks them. */
export function usualWords(
  { words }: Pick<ShownTopic, 'words'>,
  count: number,
): ShownTopic['words'] {
  const scores = words.map(
    ([, probability, overall]) => probability / overall ** (1 - USUAL_WEIGHT),
  )
  return indicesOfLargest(scores, count).map((at) => words[at])
}

/** It ends on a whole word. A short first line is a headline, and keeps a line to itself. */
function shownExcerpt(excerpt: string): string {
  const whole = excerpt.length < 199 ? excerpt : `${excerpt.replace(/\s+\S{0,20}$/, '')}…`
  const [, headline, rest] = /^([^\n]{1,100})\n\s*\n(.+)$/s.exec(whole) ?? []
  return headline ? `${shown(headline, 100)}\n${shown(rest, 210)}` : shown(whole, 210)
}

function typicalDocuments(model: TopicModel, topic: number): ShownDocument[] {
  const candidates = model.typicalDocuments(topic, 2 * SHOWN_DOCUMENTS)
  return candidates
    .filter(
      ({ excerpt }, at) =>
        !excerpt || candidates.findIndex((other) => other.excerpt === excerpt) === at,
    )
    .slice(0, SHOWN_DOCUMENTS)
    .map(({ id, label, excerpt, share }) => ({
      id: typeof id === 'number' ? `document ${id}` : shown(id, 80),
      label: label === undefined ? undefined : shown([label].flat().join(', '), 60),
      excerpt: excerpt && shownExcerpt(excerpt),
      share: rounded(share),
    }))
}

function withinBudget(index: IndexedWord[]): IndexedWord[] {
  let bytes = 0
  return index.filter((entry) => {
    bytes += Buffer.byteLength(JSON.stringify(entry))
    return bytes <= INDEX_BYTES
  })
}

export function* topicData(
  model: TopicModel,
  coherence: Float64Array | undefined,
): Steps<TopicData> {
  const { vocabulary } = model
  const shares = model.topicShares()
  const { overall, counts } = yield* wordTotals(model)
  const index = vocabulary
    .slice(0, INDEXED_WORDS)
    .map((word, at): IndexedWord => [shown(word, 40), Math.round(counts[at]), []])
  const topics: ShownTopic[] = []
  for (const topic of indicesOfLargest(shares, MOST_TOPICS)) {
    const probabilities = model.topicWords(topic)
    for (const [word, [, , holders]] of index.entries()) {
      const percentage = Math.round((100 * shares[topic] * probabilities[word]) / overall[word])
      if (percentage >= LEAST_INDEXED_PERCENTAGE) holders.push([topic, percentage])
    }
    const words = relevantWords(probabilities, overall, SHOWN_WORDS, SLIDER_STEPS).map(
      (word): ShownTopic['words'][number] => [
        shown(vocabulary[word], 40),
        rounded(probabilities[word]),
        rounded(overall[word]),
      ],
    )
    yield
    topics.push({
      topic,
      name: usualWords({ words }, 3)
        .map(([word]) => word)
        .join(', '),
      share: rounded(shares[topic]),
      coherence: coherence && rounded(coherence[topic]),
      words,
      documents: model.hasDocuments ? typicalDocuments(model, topic) : undefined,
    })
    yield
  }
  for (const [, , holders] of index) holders.sort((a, b) => b[1] - a[1]).splice(5)
  const kept = withinBudget(index)
  return {
    topics,
    shownWords: SHOWN_WORDS,
    index: kept,
    isIndexWhole: kept.length === vocabulary.length,
  }
}
