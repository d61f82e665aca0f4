// The app's work, which knows nothing of Electron.

import { createCorpus, fitLda, runtime } from 'collapsar'

/** Each line of the text is a document. */
export async function findTopics(text, onProgress) {
  const corpus = await createCorpus(text.split('\n').filter((line) => line.trim()))
  const model = await fitLda(corpus, { seed: 1, onProgress })
  const topics = Array.from({ length: model.topicCount }, (_, topic) =>
    model.topWords(topic, 8).map(({ word }) => word),
  )
  return { topics, ...runtime() }
}
