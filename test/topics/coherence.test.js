import { createCorpus, fitLda, loadModel } from 'collapsar'
import { expect, test } from 'vitest'
import { unevenDocuments } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'

const documents = unevenDocuments()
const model = await fitLda(await createCorpus(documents), {
  topics: 4,
  seed: 1,
  warmup: 20,
  draws: 5,
})

function byDefinition(topic, size, texts) {
  const words = model.topWords(topic, size).map(({ word }) => word)
  const share = (...wanted) =>
    texts.filter((text) => wanted.every((word) => text.includes(word))).length / texts.length
  const values = words.flatMap((first, at) =>
    words.slice(0, at).map((second) => {
      const both = share(first, second)
      return both === 0 ? -1 : Math.log(both / (share(first) * share(second))) / -Math.log(both)
    }),
  )
  return values.reduce((sum, value) => sum + value) / values.length
}

test.each([
  ['by default', undefined, 10, documents],
  ['for 30 words', { words: 30 }, 30, documents],
  ['in other documents', { documents: documents.slice(0, 9) }, 10, documents.slice(0, 9)],
])('coherence follows its definition %s', async (_, options, size, texts) => {
  const expected = [0, 1, 2, 3].map((topic) => expect.closeTo(byDefinition(topic, size, texts), 10))
  expect([...(await model.coherence(options))]).toEqual(expected)
})

test('words that are never there, or always, give the ends of the scale', async () => {
  expect([...(await model.coherence({ documents: [['absent']] }))]).toEqual([-1, -1, -1, -1])
  expect([...(await model.coherence({ documents: [model.vocabulary] }))]).toEqual([1, 1, 1, 1])
})

test('the small file keeps the coherence', async () => {
  const fresh = await loadModel(await model.toBytes())
  const small = await loadModel(await fresh.toBytes({ documents: false }))
  expect(await small.coherence()).toEqual(await model.coherence())
  await expectRefusal(small.coherence({ words: 5 }), 'documents-omitted', 'coherence')
})
