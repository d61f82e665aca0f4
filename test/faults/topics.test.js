// Faults that users of other topic modelling tools have met, tried on every model here.

import { loadModel } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { CASES, caseNamed, DATA, KIND_CASES } from '../support/kinds.js'
import { range } from '../support/matrices.js'

const isTopicModel = ({ kind, data }) => data === 'documents' && kind !== 'topic-comparison'
const total = (values) => values.reduce((sum, value) => sum + value)
const TEXTS = DATA.documents.map(({ label, tokens }) => ({ label, text: tokens.join(' ') }))
const NEW_DOCUMENTS = [['oven', 'dough', 'unheard'], [], ['unheard'], ['comet', 'goal', 'comet']]

describe.each(CASES.filter(isTopicModel))('$name', async ({ kind, train }) => {
  const model = await train()

  test('a document of stop words keeps its row, gets the prior mixture, and is reported', async () => {
    const emptied = await train({}, [...TEXTS, { label: 'sport', text: 'And then it was there.' }])
    expect(emptied.documentCount).toBe(TEXTS.length + 1)
    expect(emptied.warnings).toContainEqual({
      code: 'empty-documents',
      message: expect.stringContaining('1 document'),
    })
    if (emptied.hasDocuments)
      expect([...emptied.documentTopics(TEXTS.length)]).toEqual(
        [...emptied.infer([]).topics].map((share) => expect.closeTo(share, 6)),
      )
  })

  test('unseen words are skipped and counted', () => {
    const { topics } = model.infer(['oven', 'dough'])
    expect(model.infer(['oven', 'unheard', 'dough'])).toEqual({ topics, known: 2, unknown: 1 })
    expect(model.infer(['unheard', 'of'])).toEqual({ ...model.infer([]), unknown: 2 })
  })

  test('a document gets the same numbers alone and in a batch', async () => {
    expect(await model.inferMany(NEW_DOCUMENTS)).toEqual(
      NEW_DOCUMENTS.map((each) => model.infer(each)),
    )
    if (model.predict)
      expect(await model.predictMany(NEW_DOCUMENTS)).toEqual(
        NEW_DOCUMENTS.map((each) => model.predict(each)),
      )
  })

  test('small shares are kept, so that every mixture sums to 1', () => {
    for (const document of [...NEW_DOCUMENTS, range(5000).map(() => 'oven')]) {
      const { topics } = model.infer(document)
      expect(total(topics)).toBeCloseTo(1, 12)
      if (kind !== 'sparse-topics' && model.alpha.every((prior) => prior > 0))
        expect(Math.min(...topics)).toBeGreaterThan(0)
    }
  })

  test("perplexity does not depend on the held-out set's size", async () => {
    // A document of one word has the same two halves however it is split.
    const heldOut = (count) => range(count).map(() => range(10).map(() => 'oven'))
    const [one, many] = await Promise.all([1, 40].map((count) => model.perplexity(heldOut(count))))
    expect(many / one).toBeCloseTo(1, 6)
  })

  test('coherence is defined where the texts lack the top words', async () => {
    const values = await model.coherence({ documents: [['goal'], ['unheard'], []] })
    expect([...values].filter(Number.isFinite)).toHaveLength(model.topicCount)
  })
})

const SENTENCES = {
  Russian: ['Вратарь поймал мяч', 'Пекарь испёк хлеб', 'вратарь'],
  Chinese: ['我们喜欢足球比赛', '面包需要面粉', '足球'],
  Hindi: ['खिलाड़ी ने गेंद पकड़ी', 'रसोई में रोटी बनी', 'खिलाड़ी'.normalize('NFC')],
}

describe.each(KIND_CASES.filter(isTopicModel))('$kind', ({ kind, train }) => {
  test.each(Object.keys(SENTENCES))('%s text gives whole words', async (language) => {
    const [first, second, word] = SENTENCES[language]
    const model = await train(
      {},
      range(12).map((at) => ({ label: at % 2, text: at % 2 ? first : second })),
    )
    expect(model.vocabulary).toContain(word)
    expect(model.infer(first)).toMatchObject({
      known: expect.toSatisfy((count) => count > 1),
      unknown: 0,
    })
  })

  test('hundreds of topics stay finite', async () => {
    const isOpenEnded = kind === 'hdp' || kind === 'sparse-topics'
    const many = isOpenEnded ? { startTopics: 250, maxTopics: 500 } : { topics: 250 }
    const model = await train({ ...many, ...(kind === 'dual-topics' && { rowTopics: 3 }) })
    const reloaded = await loadModel(await model.toBytes())
    expect(total(reloaded.infer(['oven']).topics)).toBeCloseTo(1, 9)
    expect(await reloaded.perplexity(DATA.documents)).toBeLessThan(Infinity)
  })
})

describe.each(CASES.filter(({ data }) => data === 'bags'))('$name', async ({ train }) => {
  const bags = [...DATA.bags, { label: 'sport', vectors: [] }]
  const model = await train({}, bags)

  test('an empty bag keeps its row, gets the prior mixture, and is reported', () => {
    expect(model.documentTopics(DATA.bags.length)).toEqual(model.infer([]).topics)
    expect(model.warnings.map(({ code }) => code)).toContain('empty-documents')
  })

  test('a bag gets the same numbers alone and in a batch, and they sum to 1', async () => {
    const queries = [...bags, [[1e6, -1e6]]]
    const batch = await model.inferMany(queries)
    expect(batch).toEqual(queries.map((bag) => model.infer(bag)))
    for (const { topics } of batch) expect(total(topics)).toBeCloseTo(1, 12)
  })
})

test('a row of features gets the same label alone and in a batch', async () => {
  const model = await caseNamed('topic-classifier').train()
  const rows = DATA.features.map(({ shares }) => shares)
  expect(await model.predictMany(rows)).toEqual(rows.map((row) => model.predict(row)))
})
