// The JSON that LDAvis (Sievert and Shirley 2014) reads.

import { runPaced, type Steps } from '../data/steps.js'
import { indicesOfLargest } from '../numeric/vectors.js'
import { filePath, optional, optionGroup, parseOptions } from '../options.js'
import { relevantWords, topicPositions, wordTotals } from '../topics/overview.js'
import type { TopicModel } from '../topics/topic-model.js'
import { deliver, type ToFile } from './destination.js'
import { checkTopicModel } from './topic-tables.js'

const SHOWN_WORDS = 30
const SLIDER_STEPS = 100

/** LDAvis takes a table as an object of columns. */
function byColumn<Row extends object>(names: (keyof Row)[], rows: Row[]) {
  return Object.fromEntries(names.map((name) => [name, rows.map((row) => row[name])]))
}

function* ldavisData(model: TopicModel): Steps<object> {
  const { vocabulary, tokenCount } = model
  const shares = model.topicShares()
  // It numbers topics from 1, largest first.
  const order = indicesOfLargest(shares, model.topicCount)
  const { overall } = yield* wordTotals(model)
  const shownCount = Math.min(SHOWN_WORDS, vocabulary.length)
  const listed = new Set<number>()
  const term = (
    word: number,
    Category: string,
    probability: number,
    logprob: number,
    loglift: number,
  ) => {
    listed.add(word)
    const [Freq, Total] = [tokenCount * probability, tokenCount * overall[word]]
    return { Term: vocabulary[word], Category, Freq, Total, logprob, loglift }
  }

  const terms: ReturnType<typeof term>[] = []
  // Saliency (Chuang, Manning and Heer 2012) orders the words while no topic is chosen.
  const saliency = new Float64Array(vocabulary.length)
  for (const [rank, topic] of order.entries()) {
    const probabilities = model.topicWords(topic)
    const logLift = (word: number) => Math.log(probabilities[word] / overall[word])
    for (const word of saliency.keys())
      saliency[word] += shares[topic] * probabilities[word] * logLift(word)
    for (const word of relevantWords(probabilities, overall, shownCount, SLIDER_STEPS)) {
      const probability = probabilities[word]
      terms.push(
        term(
          word,
          `Topic${rank + 1}`,
          shares[topic] * probability,
          Math.log(probability),
          logLift(word),
        ),
      )
    }
    yield
  }
  const salient = indicesOfLargest(saliency, shownCount).map((word, at) =>
    term(word, 'Default', overall[word], shownCount - at, shownCount - at),
  )

  const uses: { Term: string; Topic: number; Freq: number }[] = []
  for (const [rank, topic] of order.entries()) {
    const probabilities = model.topicWords(topic)
    for (const word of listed) {
      const joint = shares[topic] * probabilities[word]
      if (tokenCount * joint >= 0.5)
        uses.push({ Term: vocabulary[word], Topic: rank + 1, Freq: joint / overall[word] })
    }
    yield
  }
  return {
    mdsDat: {
      ...(yield* topicPositions(model, order)),
      topics: order.map((_, rank) => rank + 1),
      cluster: order.map(() => 1),
      Freq: order.map((topic) => 100 * shares[topic]),
    },
    tinfo: byColumn(
      ['Term', 'Category', 'Freq', 'Total', 'logprob', 'loglift'],
      [...salient, ...terms],
    ),
    'token.table': byColumn(['Term', 'Topic', 'Freq'], uses),
    R: shownCount,
    'lambda.step': 1 / SLIDER_STEPS,
    'plot.opts': { xlab: 'PC1', ylab: 'PC2' },
    'topic.order': order.map((topic) => topic + 1),
  }
}

/** The model as the JSON that LDAvis and pyLDAvis display. */
export function exportLdavis(model: TopicModel, options: ToFile): Promise<undefined>
export function exportLdavis(model: TopicModel): Promise<string>
export async function exportLdavis(model: TopicModel, options?: unknown) {
  checkTopicModel('exportLdavis', model)
  const { path } = parseOptions('exportLdavis', optionGroup(optional({ path: filePath })), options)
  // It is often pasted into a script element.
  return deliver(
    [JSON.stringify(await runPaced(ldavisData(model))).replaceAll('<', '\\u003c')],
    path,
  )
}
