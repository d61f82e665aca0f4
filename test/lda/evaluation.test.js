// Scoring held-out documents, judging topics, and choosing their number.

import {
  compareTopicCounts,
  createCorpus,
  fitLda,
  loadModel,
  renderCharts,
  scoreBaselines,
  topicStability,
} from 'collapsar'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { runAtOnce } from '../../dist/data/steps.js'
import { cheapestMatching } from '../../dist/numeric/matching.js'
import { streamKey } from '../../dist/numeric/random.js'
import { generatedCorpus, packDocuments, themedTexts } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { BACKENDS, kernelsWithBug } from '../support/kernels.js'
import { range } from '../support/matrices.js'
import { collapsar } from '../support/processes.js'
import { mean } from '../support/statistics.js'

const heldOut = () => ({
  documents: packDocuments([[0, 0, 2, 2, 1, 2]]),
  topicCount: 2,
  wordCount: 3,
  counts: Float32Array.of(7, 1, 2, 3, 1, 6),
  smoothing: 0,
  scales: Float64Array.of(0.1, 0.1),
  alpha: Float64Array.of(0.3, 0.7),
  scores: new Float64Array(1),
})

function leftToRight(kernels) {
  const job = {
    ...heldOut(),
    particles: 200_000,
    key: streamKey(1, 0, 0, 0),
    items: Uint32Array.of(0),
  }
  kernels.leftToRight(job, 0, 1)
  return job.scores[0]
}

describe.each(BACKENDS)('on the $backend backend', ({ kernels }) => {
  test('left-to-right comes to the exact probability', () => {
    expect(leftToRight(kernels)).toBeCloseTo(-6.855212, 2)
  })

  test('the bound has the reference value', () => {
    const job = { ...heldOut(), expected: new Float64Array(2) }
    kernels.documentBounds(job, 0, 1)
    expect(job.scores[0]).toBeCloseTo(-7.457496, 5)
    expect([job.expected[0] + 0.3, job.expected[1] + 0.7]).toEqual(
      [2.130087, 4.869913].map((value) => expect.closeTo(value, 5)),
    )
  })
})

test('left-to-right is biased if its particles are not resampled', () => {
  const from = 'extend(child, parent, stream.uniform() * weights[parent])'
  const kernels = kernelsWithBug(
    'left-to-right',
    'leftToRight',
    from,
    from.replaceAll('parent', 'child'),
  )
  expect(Math.abs(leftToRight(kernels) + 6.855212)).toBeGreaterThan(0.02)
})

const corpus = await createCorpus(themedTexts())
const unseen = themedTexts(12, 5)
const fitThemes = (options) =>
  fitLda(corpus, { topics: 3, seed: 1, warmup: 60, draws: 20, ...options })
const model = await fitThemes()

test.each(['completion', 'bound', 'left-to-right'])(
  '%s counts its tokens, and is the same anywhere',
  async (method) => {
    const texts = [...unseen, 'zebra zebra', '']
    const found = await model.likelihood(texts, { method })
    expect(found).toMatchObject({ method, unknown: 2, scored: method === 'completion' ? 180 : 360 })
    expect(found.perplexity).toBeCloseTo(Math.exp(-found.logLikelihood / found.scored), 9)
    expect(await model.perplexity(texts, { method, backend: 'typescript' })).toBe(found.perplexity)
    expect(await model.perplexity(texts.toReversed(), { method })).toBeCloseTo(found.perplexity, 9)
  },
)

test('the bound overstates the perplexity', async () => {
  const whole = await model.perplexity(unseen, { method: 'left-to-right', particles: 2000 })
  expect(await model.perplexity(unseen, { method: 'bound' })).toBeGreaterThan(whole)
})

test('PMI and LCP are as counted by hand', async () => {
  const documents = [['a', 'a', 'b'], ['a', 'b'], ['a'], ['c']]
  const single = await fitLda(await createCorpus(documents), { topics: 1, warmup: 1, draws: 1 })
  const of = async (measure) => (await single.coherence({ measure, words: 2 }))[0]
  expect(await of('pmi')).toBeCloseTo(Math.log(3 / 5 / ((4 / 5) * (3 / 5))), 12)
  expect(await of('lcp')).toBeCloseTo(Math.log(3 / 4), 12)
})

test('diversity is the share of top words that are distinct', async () => {
  expect(await model.diversity({ words: 6 })).toBe(1)
  expect(await model.diversity({ words: 18 })).toBe(1 / 3)
})

test('stability is 1 where seeds agree, whatever the order of topics, and less where not', async () => {
  const others = [await fitThemes({ seed: 2 }), await fitThemes({ seed: 3 })]
  expect(await topicStability([model, ...others], { words: 6 })).toEqual({
    overall: 1,
    byTopic: Float64Array.of(1, 1, 1),
  })
  const { overall, byTopic } = await topicStability([model, await fitThemes({ topics: 1 })], {
    words: 18,
  })
  expect([overall, byTopic.toSorted()]).toEqual([1 / 3, Float64Array.of(0, 0, 1)])
  await expectRefusal(topicStability([model]), 'invalid-argument', 'at least two')
})

test('the matching is the cheapest of all', () => {
  const least = ([row, ...rest], free) =>
    row
      ? Math.min(
          ...free.map(
            (at) =>
              row[at] +
              least(
                rest,
                free.filter((other) => other !== at),
              ),
          ),
        )
      : 0
  const matrices = fc.array(
    fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 5, maxLength: 5 }),
    { minLength: 1, maxLength: 5 },
  )
  const property = fc.property(matrices, (costs) => {
    const partners = runAtOnce(cheapestMatching(costs))
    expect(new Set(partners).size).toBe(costs.length)
    expect(partners.reduce((sum, column, row) => sum + costs[row][column], 0)).toBe(
      least(costs, range(5)),
    )
  })
  fc.assert(property, { seed: 1, numRuns: 300 })
})

test('the unigram baseline is LDA with one topic, and the mixture suits texts of one theme', async () => {
  const many = themedTexts(600, 5)
  const { unigram, mixtureOfUnigrams } = await scoreBaselines(corpus, many, {
    topics: 3,
    beta: 0.5,
  })
  expect(unigram).toBeCloseTo(await (await fitThemes({ topics: 1, beta: 0.5 })).perplexity(many), 4)
  // Six words have 14/15 of a text, and twelve the rest.
  const entropy = -((14 / 15) * Math.log(14 / 90) + (1 / 15) * Math.log(1 / 180))
  // 9,000 scored tokens leave a standard error of 0.01, and estimating the topics costs 0.015.
  expect(Math.abs(Math.log(mixtureOfUnigrams) - entropy)).toBeLessThan(0.05)
})

test('on a corpus of 10 topics the comparison picks 10', async () => {
  const sizes = { count: 600, length: 80, words: 600, topics: 10 }
  const made = await createCorpus(
    generatedCorpus({ ...sizes, alphas: [0.2], betas: [0.05] }).documents,
  )
  const comparison = await compareTopicCounts(made, { topics: [20, 5, 8, 10, 13], seed: 1 })
  expect(comparison).toMatchObject({ best: 10, heldOutDocuments: 60, warnings: [] })
  const chosen = comparison.scores[2]
  expect(chosen.perplexity).toBe(mean(chosen.perplexities))
  expect(chosen.perplexity).toBeLessThan(chosen.mixtureOfUnigrams)
  expect(chosen.mixtureOfUnigrams).toBeLessThan(comparison.unigram)
  expect(chosen.stability).toBeGreaterThan(comparison.scores[4].stability)
  expect({ ...(await loadModel(await comparison.toBytes())) }).toEqual({ ...comparison })
  expect(Object.keys(await renderCharts(comparison))).toEqual([
    'perplexity',
    'coherence',
    'diversity',
    'stability',
  ])
})

test('a comparison resumes after an abort, and warns if its largest count is best', async () => {
  const options = { topics: [1, 2, 3], seed: 1, method: 'cvb0' }
  const checkpoint = { path: folderWith()('compare.checkpoint') }
  const controller = new AbortController()
  const onProgress = ({ done }) => done === 3 && controller.abort('enough')
  await expect(
    compareTopicCounts(corpus, { ...options, checkpoint, onProgress, signal: controller.signal }),
  ).rejects.toBe('enough')
  const seen = []
  const resumed = await compareTopicCounts(corpus, {
    ...options,
    checkpoint,
    onProgress: (progress) => seen.push(progress),
  })
  expect(seen[0]).toEqual({ phase: 'trials', done: 3, total: 6 })
  expect({ ...resumed }).toEqual({ ...(await compareTopicCounts(corpus, options)) })
  expect(resumed.warnings.map(({ code }) => code)).toEqual(['best-at-edge'])
})

test.each([
  [{ topics: 5 }, 'a list of 2'],
  [{ topics: [5, 5] }, 'different whole numbers'],
  [{ alpha: 'grid' }, "neither a list nor 'grid'"],
  [{ method: 'cvb0', draws: 3 }, 'compareTopicCounts: option "draws" does not go'],
])('a comparison refuses %o', (options, message) =>
  expectRefusal(compareTopicCounts(corpus, options), 'invalid-option', message),
)

test('one document is too few to hold any out', async () => {
  await expectRefusal(
    compareTopicCounts(await createCorpus(['just one text'])),
    'empty-corpus',
    'too small',
  )
})

test('the command compares, charts and saves', async () => {
  const at = folderWith({
    'texts.jsonl': themedTexts()
      .map((text) => JSON.stringify({ text }))
      .join('\n'),
  })
  const flags = [
    '--compare',
    '2,3,6',
    '--seed',
    1,
    '--repeats',
    1,
    '--out',
    'c.collapsar',
    '--charts',
    'charts',
  ]
  const compared = await collapsar(['topics', 'texts.jsonl', ...flags], { cwd: at() })
  expect(compared).toMatchObject({
    status: 0,
    stderr: '',
    stdout: expect.stringMatching(/^3 topics will do/),
  })
  const info = await collapsar(['info', 'c.collapsar', '--json'], { cwd: at() })
  expect(JSON.parse(info.stdout)).toMatchObject({ kind: 'topic-comparison', best: 3 })
})
