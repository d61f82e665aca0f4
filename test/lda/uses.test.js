// Similar documents, features, the multi-corpus classifier and recommendations.

import { createCorpus, fitLda, fitMultiCorpusLda, loadModel, renderReport } from 'collapsar'
import { expect, test } from 'vitest'
import { THEMES, themedTexts } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'
import { inner, range } from '../support/matrices.js'

const LABELS = ['sport', '<b>food</b>', 3]
const labelled = themedTexts().map((text, at) => ({ id: `d${at}`, text, label: LABELS[at % 3] }))
const corpus = await createCorpus(labelled)
const model = await fitLda(corpus, { topics: 3, seed: 1 })

test('similar documents are the nearest by Hellinger distance', async () => {
  const roots = range(60).map((at) => [...model.documentTopics(at)].map(Math.sqrt))
  const distances = roots.map((other) => Math.sqrt(Math.max(1 - inner(other, roots[4]), 0)))
  const nearest = await model.similarDocuments(4, 25)
  const wanted = distances
    .toSpliced(4, 1)
    .sort((a, b) => a - b)
    .slice(0, 25)
  expect(nearest.map(({ distance }) => distance)).toEqual(
    wanted.map((value) => expect.closeTo(value, 6)),
  )
  expect(nearest.map(({ index }) => index)).not.toContain(4)
  expect((await model.similarDocuments('a comet in orbit')).map(({ label }) => label)).toEqual([
    3, 3, 3, 3, 3,
  ])
  const small = await loadModel(await model.toBytes({ documents: false }))
  await expectRefusal(small.similarDocuments('comet'), 'documents-omitted', 'similarDocuments')
})

test('features are plain rows of the mixtures', async () => {
  expect(await model.topicFeatures(corpus)).toEqual(
    range(60).map((at) => [...model.documentTopics(at)]),
  )
})

test('recommendations are the likeliest items that a user lacks', () => {
  const owned = THEMES[1].slice(0, 3)
  const ranked = model.recommend(owned, 100)
  expect(ranked).toHaveLength(15)
  expect(
    ranked
      .slice(0, 3)
      .map(({ word }) => word)
      .sort(),
  ).toEqual(THEMES[1].slice(3).sort())
  const column = model.vocabulary.indexOf(ranked[0].word)
  const byTopic = range(3).map((topic) => model.topicWords(topic)[column])
  expect(ranked[0].probability).toBeCloseTo(inner(byTopic, model.infer(owned).topics), 9)
  expect(model.recommend(0)).toEqual(model.recommend(model.document(0).tokens))
})

test.each(['learn', 'asymmetric'])('the classifier sorts new texts, with beta %s', async (beta) => {
  const topics = { sport: 2, '<b>food</b>': 1, 3: 3 }
  const fitted = await fitMultiCorpusLda(corpus, { topics, beta, seed: 1, warmup: 40, draws: 10 })
  const classifier = await loadModel(await fitted.toBytes(), 'multi-corpus-lda')
  expect(classifier.topicLabels).toEqual(['sport', 'sport', '<b>food</b>', 3, 3, 3])
  const texts = themedTexts(30, 9)
  const predictions = await classifier.predictMany(texts)
  expect(predictions.map(({ label }) => label)).toEqual(range(30).map((at) => LABELS[at % 3]))
  expect(classifier.predict(texts[0])).toEqual(predictions[0])
  expect(predictions[0].scores.reduce((sum, { score }) => sum + score, 0)).toBeCloseTo(1, 9)
  expect(new Set(classifier.assignments(1))).toEqual(new Set([2]))
  expect(await renderReport(classifier)).not.toContain('<b>food')
})

test.each([
  [[...labelled, { id: 'x', text: 'goal' }], {}, 'invalid-document', 'document "x" has no label'],
  [
    labelled.filter((_, at) => at % 3 === 0),
    {},
    'invalid-data',
    'every document has the label "sport"',
  ],
  [
    [...labelled, { text: '', label: 'mute' }],
    { warmup: 1, draws: 1 },
    'empty-corpus',
    'the class "mute" has no words',
  ],
  [labelled, { topics: { sport: 2 } }, 'invalid-option', 'for the label "<b>food</b>" too'],
])('the classifier refuses bad input (%#)', async (documents, options, code, message) => {
  await expectRefusal(fitMultiCorpusLda(await createCorpus(documents), options), code, message)
})
