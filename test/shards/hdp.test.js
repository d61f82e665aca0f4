import { createCorpus, fitHdp, loadModel, renderCharts } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { storedFileFromBytes, storedFileToBytes } from '../../dist/store/files.js'
import { distanceBetween, poolNewborns } from '../../dist/topics/hdp/merging.js'
import { hdpSampler } from '../../dist/topics/hdp/sampler.js'
import { packDocuments, themedTexts } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'
import { runTask } from '../support/kernels.js'
import { seededUniform } from '../support/statistics.js'

const corpus = await createCorpus(themedTexts(90))
const total = (values) => values.reduce((sum, value) => sum + value, 0)

/** Documents of two topics each. A topic has 50 words of its own, some far commoner than others. */
function planted(topicCount) {
  const uniform = seededUniform(3)
  return Array.from({ length: 200 }, () => {
    const topics = [0, 0].map(() => Math.floor(topicCount * uniform()))
    const token = () => `${topics[Number(uniform() < 0.3)]}:${Math.floor(50 * uniform() ** 2)}`
    return Array.from({ length: 50 }, token)
  })
}

test.each([
  [9, {}],
  [4, { startTopics: 1 }],
  [9, { shards: 3 }],
  [4, { shards: 3, merge: 'id' }],
])('it finds %i planted topics (%o)', async (count, options) => {
  const model = await fitHdp(await createCorpus(planted(count)), { seed: 1, ...options })
  const masses = [...model.masses]
  expect(masses).toEqual(masses.toSorted((a, b) => b - a))
  expect(total(masses)).toBeLessThan(1)
  expect(total(masses.slice(0, count))).toBeGreaterThan(0.95)
  const sources = masses
    .slice(0, count)
    .map((_, topic) => [
      ...new Set(model.topWords(topic).map(({ word }) => Number.parseInt(word, 10))),
    ])
  expect(sources.sort()).toEqual(Array.from({ length: count }, (_, topic) => [topic]))
})

test('it is an ordinary topic model, and its file is checked', async () => {
  const model = await fitHdp(corpus, { seed: 1, warmup: 20, draws: 5 })
  const bytes = await model.toBytes()
  const loaded = await loadModel(bytes, 'hdp')
  expect([loaded.masses, loaded.trace]).toEqual([model.masses, model.trace])
  expect(loaded.infer('oven dough')).toEqual(model.infer('oven dough'))
  expect(await loaded.perplexity(themedTexts(20, 2))).toBeLessThan(12)
  expect(model.trace.at(-1).topicCount).toBe(model.topicCount)
  expect(await renderCharts(loaded)).toHaveProperty('growth')

  const file = await storedFileFromBytes('the model', bytes)
  file.content.masses = file.content.masses.subarray(1)
  await expectRefusal(loadModel(await storedFileToBytes(file)), 'invalid-model-file', 'masses')
})

test.each([1, 2])('a cap that binds is reported (%i shards)', async (shards) => {
  const model = await fitHdp(corpus, { seed: 1, maxTopics: 2, shards, warmup: 20, draws: 2 })
  expect(model.topicCount).toBe(2)
  expect(model.warnings.map(({ code }) => code)).toEqual(['topic-limit'])
})

test.each([
  [{ topics: 3 }, 'unknown-option', '"topics"'],
  [{ startTopics: 9, maxTopics: 8 }, 'invalid-option', 'at most "maxTopics"'],
  [{ concentration: { shape: 0, rate: 1 } }, 'invalid-option', 'shape'],
  [{ shards: 'label' }, 'invalid-document', 'Document 0 has no label'],
])('it refuses %o', (options, code, message) =>
  expectRefusal(fitHdp(corpus, options), code, message),
)

test.each(['id', 'greedy'])('after each merge by %s, the topics are those with tokens', (merge) => {
  const lists = Array.from({ length: 6 }, (_, at) => [at, at, 0, (at + 1) % 6])
  const problem = {
    documents: packDocuments(lists),
    wordCounts: Uint32Array.of(9, 3, 3, 3, 3, 3),
    shards: { names: ['0', '1', '2'], first: 0, starts: Uint32Array.of(0, 2, 4, 6) },
    settings: {
      ...{ startTopics: 2, maxTopics: 40, beta: 0.1, concentration: 3, topConcentration: 3 },
      ...{ merge, mergeThreshold: 2, seed: 1, warmup: 200, draws: 1 },
    },
  }
  const sizes = new Set()
  const onState = ({ assignments, masses }) => {
    const topics = [...new Set(assignments)].sort((a, b) => a - b)
    expect(topics).toEqual([...masses.keys()].slice(0, -1))
    expect(total(masses)).toBeCloseTo(1, 12)
    sizes.add(topics.length)
  }
  runTask(hdpSampler, { problem, chain: 0 }, { onState })
  expect(sizes.size).toBeGreaterThan(4)
})

describe("pooling the shards' newborn topics", () => {
  const topic = (...words) => new Map(words.map((word) => [word, 1]))
  const newborns = [8, 6, 7].map((count) => Array.from({ length: count }, (_, at) => topic(at)))
  const countOf = (settings, room = 100) =>
    new Set(poolNewborns(newborns, settings, room).flat()).size

  test('by id gives as many as the shard with most', () => {
    expect(countOf({ merge: 'id' })).toBe(8)
  })

  test('greedily pools none at a threshold of 0, while there is room', () => {
    expect(countOf({ merge: 'greedy', mergeThreshold: 0 })).toBe(21)
    expect(countOf({ merge: 'greedy', mergeThreshold: 0 }, 10)).toBe(10)
  })

  test('greedily pools those that share words, and keeps unrelated ones apart', () => {
    const byShard = [
      [topic(1, 2, 3), topic(7)],
      [topic(8), topic(1, 2, 3, 4)],
    ]
    expect(poolNewborns(byShard, { merge: 'greedy', mergeThreshold: 2 }, 9)).toEqual([
      [0, 1],
      [2, 0],
    ])
    expect(distanceBetween(topic(7), topic(8))).toBeCloseTo((5 / 3) * Math.log(11), 9)
  })
})
