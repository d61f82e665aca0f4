import { createCorpus } from 'collapsar'
import { expect, test } from 'vitest'
import { expectRefusal } from '../support/errors.js'

const tokensOf = async (text, options) => (await createCorpus([text], options)).document(0).tokens

test.each([
  ["The nation's CO2 isn't 42, x-ray!", ['nation', 'co2', 'ray']],
  ['Größe und Café', ['größe', 'und', 'café']],
  ['Cafe\u0301 ﬁnance', ['café', 'finance']],
  ['Москва — столица России', ['москва', 'столица', 'россии']],
  ['हिन्दी भाषा', ['हिन्दी', 'भाषा']],
  ['我们喜欢学习', ['我们', '喜欢', '学习']],
])('%s is split into whole words', async (text, words) => {
  expect(await tokensOf(text)).toEqual(words)
})

test('a long text loses no word between its pieces', async () => {
  const corpus = await createCorpus(['alpha beta '.repeat(10_000)])
  expect([corpus.tokenCount, ...corpus.vocabulary]).toEqual([20_000, 'alpha', 'beta'])
})

test('stop words can be replaced or turned off', async () => {
  expect(await tokensOf('the Cat sat', { stopWords: ['CAT'] })).toEqual(['the', 'sat'])
  expect(await tokensOf('the Cat sat', { stopWords: false })).toEqual(['the', 'cat', 'sat'])
})

test('tokens are kept as given, and the vocabulary is ordered by count, then code point', async () => {
  const tokens = ['😀', 'The', '\uffff', 'b', 'b', '__proto__']
  const corpus = await createCorpus([tokens])
  expect(corpus.document(0).tokens).toEqual(tokens)
  expect(corpus.vocabulary).toEqual(['b', 'The', '__proto__', '\uffff', '😀'])
})

test('an async iterable of objects keeps its ids and labels', async () => {
  async function* documents() {
    yield { id: '007', text: 'raw text', label: 'sport' }
    yield { tokens: ['tax'], counts: [2], label: 1.5 }
  }
  const corpus = await createCorpus(documents())
  expect(corpus.document(0)).toMatchObject({ id: '007', label: 'sport', excerpt: 'raw text' })
  expect(corpus.document(1)).toMatchObject({ id: 1, label: 1.5, tokens: ['tax', 'tax'] })
})

test.each([
  [[], 'empty-corpus', 'no documents'],
  ['one text', 'invalid-argument', 'iterable of documents'],
  [['fine', null], 'invalid-document', 'Document 1 is null'],
  [[{ body: 'text' }], 'invalid-document', 'needs "text" or "tokens", but has ["body"]'],
  [[['a', 2]], 'invalid-document', 'not all strings'],
])('%j is refused', (documents, code, message) =>
  expectRefusal(createCorpus(documents), code, message),
)

test('a corpus of several million tokens keeps each in its place', async () => {
  const sizes = [1_500_000, 2_000_001, 900_000]
  const corpus = await createCorpus(
    sizes.map((count, at) => ({ tokens: [`w${at}`, 'end'], counts: [count, 1] })),
  )
  for (const [at, count] of sizes.entries()) {
    const { tokens } = corpus.document(at)
    expect([tokens.length, tokens.findIndex((word) => word !== `w${at}`)]).toEqual([
      count + 1,
      count,
    ])
  }
})
