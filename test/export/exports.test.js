import { readFileSync } from 'node:fs'
import {
  createCorpus,
  exportCorpus,
  exportDocumentTopics,
  exportLdavis,
  exportTopicWords,
  fitLda,
  loadModel,
  readCorpus,
} from 'collapsar'
import { parse } from 'csv-parse/sync'
import { expect, test } from 'vitest'
import { unevenDocuments } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'

const QUICK = { seed: 1, warmup: 20, draws: 5 }
const corpus = await createCorpus(
  unevenDocuments().map((tokens, at) => ({ id: `d${at}`, label: at - 1, tokens })),
)
const model = await fitLda(corpus, { topics: 3, ...QUICK })
const TOPICS = [0, 1, 2]

test("documents' topics are exported to the last digit", async () => {
  const expected = Array.from({ length: model.documentCount }, (_, at) => ({
    id: `d${at}`,
    label: at - 1,
    topics: [...model.documentTopics(at)],
  }))
  expect(JSON.parse(await exportDocumentTopics(model, { format: 'json' }))).toEqual(expected)
  expect(parse(await exportDocumentTopics(model))).toEqual([
    ['id', 'label', 'topic0', 'topic1', 'topic2'],
    ...expected.map(({ id, label, topics }) => [id, label, ...topics].map(String)),
  ])
})

test("topics' words are exported, in the format that a path names", async () => {
  const path = folderWith()('words.json')
  await exportTopicWords(model, { path, words: Infinity })
  expect(JSON.parse(readFileSync(path, 'utf8')).map(({ words }) => words)).toEqual(
    TOPICS.map((topic) => model.topWords(topic, 1e6)),
  )
  expect(parse(await exportTopicWords(model, { words: 2 }), { columns: true, cast: true })).toEqual(
    TOPICS.flatMap((topic) =>
      model.topWords(topic, 2).map((entry, at) => ({ topic, rank: at + 1, ...entry })),
    ),
  )
})

test('no word, id or label becomes a formula or breaks a row', async () => {
  const formulas = ['=1+1', '+1', '-2+3', '@SUM(A1)', '\t=1', ' =1']
  const words = [...formulas, 'a,"b"\r\nc']
  const odd = await fitLda(
    await createCorpus(words.map((word) => ({ id: word, label: word, tokens: [word] }))),
    { topics: 1, ...QUICK },
  )
  const expected = [...formulas.map((word) => `'${word}`), words.at(-1)]
  const documents = parse(await exportDocumentTopics(odd), { columns: true })
  expect(documents.map(({ id, label }) => [id, label])).toEqual(
    expected.map((text) => [text, text]),
  )
  expect(
    parse(await exportTopicWords(odd), { columns: true })
      .map(({ word }) => word)
      .sort(),
  ).toEqual(expected.sort())
  expect(
    JSON.parse(await exportDocumentTopics(odd, { format: 'json' })).map(({ id }) => id),
  ).toEqual(words)
})

test('an export that fails leaves the old file whole', async () => {
  const path = folderWith({ 'mix.csv': 'old' })('mix.csv')
  const small = await loadModel(await model.toBytes({ documents: false }))
  await expectRefusal(
    exportDocumentTopics(small, { path }),
    'documents-omitted',
    'documents: false',
  )
  expect(readFileSync(path, 'utf8')).toBe('old')
  await expectRefusal(exportLdavis(corpus), 'invalid-argument', 'needs a topic model')
})

test('a corpus is written as UCI and as LDA-C', async () => {
  const pets = await createCorpus([['purr', 'cats', 'cats'], [], ['dogs']])
  const vocabulary = 'cats\ndogs\npurr\n'
  expect(await exportCorpus(pets)).toEqual({ data: '3\n3\n3\n1 1 2\n1 3 1\n3 2 1\n', vocabulary })
  expect(await exportCorpus(pets, { format: 'lda-c' })).toEqual({
    data: '2 0:2 2:1\n0\n1 1:1\n',
    vocabulary,
  })
  await expectRefusal(
    exportCorpus(await createCorpus([['a\nb']])),
    'invalid-argument',
    'line break',
  )
})

test.each(['docword.news.txt', 'news.ldac'])('%s is read back as the same bags', async (name) => {
  const path = folderWith()(name)
  await exportCorpus(corpus, { path })
  const bags = (source) =>
    Array.from({ length: source.documentCount }, (_, at) => source.document(at).tokens.sort())
  expect(bags(await readCorpus(path))).toEqual(bags(corpus))
})

test("LDAvis's JSON has every word that its slider can call up", async () => {
  const data = JSON.parse(await exportLdavis(model))
  const shares = model.topicShares()
  const order = TOPICS.toSorted((a, b) => shares[b] - shares[a])
  expect(data).toMatchObject({
    R: 30,
    'lambda.step': 0.01,
    'topic.order': order.map((topic) => topic + 1),
    mdsDat: { topics: [1, 2, 3], Freq: order.map((topic) => 100 * shares[topic]) },
  })
  const { Term, Category, logprob, loglift, Freq, Total } = data.tinfo
  expect(Category.slice(0, 31)).toEqual([...Array(30).fill('Default'), 'Topic1'])
  expect(Freq.filter((count, at) => count > Total[at])).toEqual([])
  const words = TOPICS.map((topic) => model.topicWords(topic))
  const top = (scores) => scores.sort((a, b) => b - a).slice(0, 30)
  for (const [rank, topic] of order.entries()) {
    const rows = [...Term.keys()].filter((at) => Category[at] === `Topic${rank + 1}`)
    for (const weight of [0, 0.37, 1]) {
      const scores = Array.from(words[topic], (probability, word) => {
        const overall = TOPICS.reduce((sum, other) => sum + shares[other] * words[other][word], 0)
        return Math.log(probability) - (1 - weight) * Math.log(overall)
      })
      expect(top(rows.map((at) => weight * logprob[at] + (1 - weight) * loglift[at]))).toEqual(
        top(scores).map((score) => expect.closeTo(score, 9)),
      )
    }
  }
  const table = data['token.table']
  const uses = table.Freq.filter((_, at) => table.Term[at] === Term[0])
  expect(uses.reduce((sum, share) => sum + share)).toBeCloseTo(1, 1)
})
