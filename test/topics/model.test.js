import { inspect } from 'node:util'
import { createCorpus, fitLda, readCorpus } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { THEMES, themedTexts, unevenDocuments } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'
import { logJoint } from '../support/lda-laws.js'
import { sharedFile } from '../support/shared-data.js'

const sum = (values) => values.reduce((total, value) => total + value, 0)
const largest = (values) => values.indexOf(Math.max(...values))

const texts = themedTexts()
const corpus = await createCorpus(texts.map((text, at) => ({ id: `d${at}`, label: at % 3, text })))
const model = await fitLda(corpus, { topics: 3, seed: 1 })
const topicOf = (theme) => largest(model.infer(THEMES[theme]).topics)

describe('a fitted model', () => {
  test('finds the planted themes', () => {
    for (const [theme, words] of THEMES.entries()) {
      const top = model.topWords(topicOf(theme), 6).map(({ word }) => word)
      expect(top.toSorted()).toEqual(words.toSorted())
    }
  })

  test('gives distributions that sum to 1', () => {
    for (const shares of [model.topicWords(0), model.documentTopics(0), model.topicShares()]) {
      expect(sum(shares)).toBeCloseTo(1, 12)
    }
  })

  test("lists a topic's typical documents, most typical first", () => {
    const typical = model.typicalDocuments(topicOf(1), 4)
    const shares = texts.map((_, at) => model.documentTopics(at)[topicOf(1)])
    expect(typical.map(({ share }) => share)).toEqual(shares.sort((a, b) => b - a).slice(0, 4))
    const [{ index, id, label, excerpt }] = typical
    expect([id, label, excerpt]).toEqual([`d${index}`, 1, texts[index].slice(0, 200)])
  })

  test('traces the joint probability of its words and assignments', () => {
    const rows = texts.map((_, at) => at)
    const indices = (at) => model.document(at).tokens.map((word) => model.vocabulary.indexOf(word))
    const fixture = { documents: rows.map(indices), alpha: [...model.alpha], beta: model.beta }
    const assignments = rows.flatMap((at) => [...model.assignments(at)])
    const { warmup, draws } = model.settings
    expect(model.trace.at(-1)).toEqual({
      sweep: warmup + draws,
      logLikelihood: expect.closeTo(logJoint(fixture, assignments), 6),
    })
  })

  test('cannot be changed through what it returns', () => {
    const before = [model.topicWords(0), model.alpha, model.assignments(0)]
    for (const array of [model.topicWords(0), model.alpha, model.assignments(0)]) array.fill(9)
    expect([model.topicWords(0), model.alpha, model.assignments(0)]).toEqual(before)
    expect(() => model.vocabulary.push('word')).toThrow(TypeError)
    expect(() => Object.assign(model.settings, { topics: 1 })).toThrow(TypeError)
  })

  test('prints its topics', () => {
    expect(inspect(model)).toMatch(/^Topic model \(lda\): 3 topics, 60 documents, 18 words\n.*%/)
  })

  test('names an index that is out of range', async () => {
    await expectRefusal(() => model.topWords(3), 'invalid-argument', 'from 0 to 2, but got 3')
    await expectRefusal(() => model.documentTopics(-1), 'invalid-argument', 'the document')
  })
})

describe('inference', () => {
  test('skips and counts unknown words', () => {
    expect(model.infer('The oven, the Butter and zebras')).toMatchObject({ known: 2, unknown: 1 })
  })

  test('gives the prior mixture when no word is known', () => {
    const prior = [...model.alpha].map((alpha) => expect.closeTo(alpha / sum(model.alpha), 6))
    expect([...model.infer('zebra').topics]).toEqual(prior)
  })

  test('reaches the fixed point of EM', () => {
    const words = ['goal', 'goal', 'oven', 'comet', 'league']
    const { topics } = model.infer(words)
    const rows = words.map((word) =>
      topics.map((share, topic) => share * model.topicWords(topic)[model.vocabulary.indexOf(word)]),
    )
    for (const [topic, alpha] of model.alpha.entries()) {
      const expected = alpha + sum(rows.map((row) => row[topic] / sum(row)))
      expect(topics[topic]).toBeCloseTo(expected / (words.length + sum(model.alpha)), 3)
    }
  })

  test('gives the same numbers alone, in a batch and from a corpus', async () => {
    const fresh = [...themedTexts(20, 5), '', 'zebra']
    const alone = fresh.map((text) => model.infer(text))
    expect(await model.inferMany(fresh)).toEqual(alone)
    expect(await model.inferMany(await createCorpus(fresh))).toEqual(alone)
    expect(await model.inferMany([])).toEqual([])
  })
})

describe('perplexity', () => {
  const heldOut = themedTexts(90, 5)

  test("is near that of the texts' own law", async () => {
    const [own, other] = [0.9 / 6 + 0.1 / 18, 0.1 / 18]
    const truth = Math.exp(-6 * own * Math.log(own) - 12 * other * Math.log(other))
    expect(Math.abs((await model.perplexity(heldOut)) / truth - 1)).toBeLessThan(0.08)
  })

  test('is per token', async () => {
    const twice = await model.perplexity([...heldOut, ...heldOut])
    expect(twice).toBeCloseTo(await model.perplexity(heldOut), 9)
  })

  test('needs a known word', () =>
    expectRefusal(model.perplexity(['zebra']), 'empty-corpus', 'no words'))
})

describe('a fit', () => {
  test('with one topic gives the smoothed frequencies', async () => {
    const single = await fitLda(await createCorpus([['a', 'a', 'b'], ['a']]), {
      topics: 1,
      beta: 0.5,
    })
    expect([...single.topicWords(0)]).toEqual([3.5 / 5, 1.5 / 5])
  })

  test.each(['sparse', 'light'])('with the %s kernel finds the themes too', async (kernel) => {
    const other = await fitLda(corpus, { topics: 3, seed: 1, kernel })
    expect(other.settings.kernel).toBe(kernel)
    expect((await other.perplexity(texts)) / (await model.perplexity(texts))).toBeCloseTo(1, 1)
  })

  test('picks its kernel by the number of topics', async () => {
    const kernelFor = async (topics) =>
      (await fitLda(corpus, { topics, warmup: 0, draws: 1 })).settings.kernel
    expect([await kernelFor(300), await kernelFor(700)]).toEqual(['dense', 'sparse'])
  })

  test('keeps fixed priors, and learns the others', async () => {
    const fixed = await fitLda(corpus, { alpha: [0.2, 0.4], beta: 0.3, seed: 1 })
    expect([fixed.topicCount, ...fixed.alpha, fixed.beta]).toEqual([2, 0.2, 0.4, 0.3])
    expect(new Set(model.alpha).size).toBe(3)
  })

  test('keeps the rows of empty documents, and says so', async () => {
    const gappy = await fitLda(await createCorpus(['the of', ...texts, '']), { topics: 3, seed: 1 })
    expect(gappy.documentCount).toBe(62)
    expect(gappy.assignments(0)).toHaveLength(0)
    expect(gappy.documentTopics(61)).toEqual(gappy.infer([]).topics)
    expect(gappy.warnings).toEqual([
      { code: 'empty-documents', message: expect.stringContaining('2 documents') },
    ])
  })

  test('treats names of object properties as words', async () => {
    const words = ['__proto__', 'constructor', 'toString']
    const odd = await fitLda(await createCorpus([words, words]), { topics: 2, seed: 1 })
    expect(odd.vocabulary.toSorted()).toEqual(words)
    expect(odd.infer([...words, 'valueOf'])).toMatchObject({ known: 3, unknown: 1 })
  })

  test('gives topics from five short documents', async () => {
    const tiny = ['cats purr', 'dogs bark', 'cats nap', 'dogs fetch', 'birds sing']
    expect((await fitLda(await createCorpus(tiny))).vocabulary).toHaveLength(8)
  })

  test('prunes rare and common words from raw text, but not from tokens', async () => {
    const lists = unevenDocuments({ count: 200, words: 300 }).map((words) => [...words, 'filler'])
    lists[0].push('rarity')
    const kept = async (documents, options) => {
      const { vocabulary } = await fitLda(await createCorpus(documents), {
        warmup: 0,
        draws: 1,
        ...options,
      })
      return ['filler', 'rarity'].filter((word) => vocabulary.includes(word))
    }
    expect(await kept(lists.map((words) => words.join(' ')))).toEqual([])
    expect(await kept(lists)).toEqual(['filler', 'rarity'])
    expect(await kept(lists, { minDocuments: 2 })).toEqual(['filler'])
  })

  test.each([
    { topics: 300, warmup: 10, draws: 10, alpha: 1e-8, beta: 1e-8 },
    { topics: 300, warmup: 10, draws: 10, alpha: 1e6, beta: 1e6 },
    { topics: 700, warmup: 10, draws: 10, alpha: 1e-8, beta: 1e-8 },
    { topics: 700, warmup: 10, draws: 10, alpha: 1e6, beta: 1e6 },
    { topics: 4, warmup: 5000, draws: 15000 },
  ])('stays finite with %o', async (options) => {
    const extreme = await fitLda(corpus, { seed: 1, ...options })
    expect(sum(extreme.documentTopics(0))).toBeCloseTo(1, 9)
    expect(await extreme.perplexity(texts)).toBeLessThan(100)
  })

  test("with the defaults, sorts news by its editors' sections", async (context) => {
    const news = await readCorpus(sharedFile(context, 'data/topics/bbc.jsonl.gz'))
    const fitted = await fitLda(news, { seed: 1 })
    const votes = Array.from({ length: fitted.topicCount }, () => new Map())
    for (let at = 0; at < news.documentCount; at++) {
      const tally = votes[largest(fitted.documentTopics(at))]
      const { label } = fitted.document(at)
      tally.set(label, (tally.get(label) ?? 0) + 1)
    }
    const purity = sum(votes.map((tally) => Math.max(0, ...tally.values()))) / news.documentCount
    expect(purity).toBeGreaterThan(0.8)
  })
})

describe('bad input', () => {
  test.each([
    [{ topcis: 3 }, 'unknown-option', 'Did you mean "topics"?'],
    [{ checkpoint: { pth: 'x' } }, 'unknown-option', 'Did you mean "path"?'],
    [{ topics: 0 }, 'invalid-option', '"topics" must be a whole number from 1 to 65536, but got 0'],
    [{ topics: '3' }, 'invalid-option', 'but got "3"'],
    [{ alpha: [1, 2], topics: 3 }, 'invalid-option', 'a list of 3 numbers'],
    [{ beta: NaN }, 'invalid-option', '"beta"'],
    [{ draws: 0 }, 'invalid-option', '"draws"'],
    [{ seed: -1 }, 'invalid-option', '"seed"'],
    [{ minDocuments: 1000 }, 'empty-corpus', 'Lower minDocuments'],
  ])('%o', (options, code, message) => expectRefusal(fitLda(corpus, options), code, message))

  test('a corpus that was not awaited', () =>
    expectRefusal(fitLda(createCorpus(texts)), 'invalid-argument', 'await'))

  test('a corpus of stop words', async () =>
    expectRefusal(fitLda(await createCorpus(['the of', ''])), 'empty-corpus', 'stop words'))

  test('a size that cannot be allocated', async () => {
    const wide = await createCorpus([Array.from({ length: 400_000 }, (_, word) => `w${word}`)])
    await expectRefusal(
      fitLda(wide, { topics: 65536 }),
      'too-large',
      /needs about .* GB.*Lower "topics"/,
    )
  })
})
