// The focused, sparse-smooth and LIDA models: against exact values, and as users meet them.

import { createCorpus, fitSparseTopics, loadModel, renderCharts } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { streamKey } from '../../dist/numeric/random.js'
import { noveltyAfter, totalNovelty } from '../../dist/topics/sparse/buffet.js'
import { CRITICAL_T, zOfChain } from '../support/batches.js'
import { chainsOf, FOCUSED, gewekeZ, SPARSE_SMOOTH } from '../support/buffet-laws.js'
import { testContract } from '../support/contract.js'
import { packDocuments, THEMES, themedTexts, unevenDocuments } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { BACKENDS, kernelsWithBug, nativeKernels } from '../support/kernels.js'
import { enumerate, logPolya, marginalsPValue, stateAt, TWO_TOPICS } from '../support/lda-laws.js'
import { range } from '../support/matrices.js'
import { collapsar } from '../support/processes.js'
import { LEVEL } from '../support/statistics.js'

const worstZ = (fixture, kernels) =>
  Math.max(
    ...chainsOf(fixture, 5000, kernels).map((chain, at) => zOfChain(chain, fixture.exact[at])),
  )

test.each([FOCUSED, SPARSE_SMOOTH])('$settings.method has its enumerated means', (fixture) => {
  expect(worstZ(fixture, nativeKernels())).toBeLessThan(CRITICAL_T)
})

test('that test notices births that ignore the likelihood', () => {
  const kernels = kernelsWithBug(
    'buffet-masks',
    'buffetMasks',
    'entries + count, prior',
    'entries, prior',
  )
  expect(worstZ(FOCUSED, kernels)).toBeGreaterThan(CRITICAL_T)
})

test("LIDA passes a short Geweke test, which notices words' masks that the tokens ignore", () => {
  expect(gewekeZ({ chains: 400, steps: 3 })).toBeLessThan(CRITICAL_T)
  const kernels = kernelsWithBug(
    'buffet-masks',
    'buffetMasks',
    'ratios.after(entries - wasOn)',
    '1',
  )
  expect(gewekeZ({ chains: 400, steps: 3, kernels })).toBeGreaterThan(CRITICAL_T)
})

describe.each(BACKENDS)('on the $backend backend', ({ kernels }) => {
  test('with every mask on, the tokens have the law of LDA', () => {
    const counts = new Uint32Array(48)
    for (const word of TWO_TOPICS.documents.flat()) counts[16 * word]++
    const job = {
      ...{
        documents: packDocuments(TWO_TOPICS.documents),
        topicCount: 2,
        wordCount: 3,
        wordSlots: 3,
        alpha: 0.6,
        beta: 0.4,
      },
      ...{ counts, totals: Uint32Array.of(7, 0), priorTotals: Float64Array.of(1.2, 1.2) },
      ...{
        previous: new Uint8Array(7),
        next: new Uint8Array(7),
        documentMasks: Uint32Array.of(3, 3),
        wordMasks: Uint32Array.of(7, 7),
      },
    }
    const draws = []
    for (let sweep = 1; sweep <= 20_000; sweep++) {
      kernels.maskedTokens({ ...job, key: streamKey(1, 0, sweep, 0) }, 0, 2)
      job.previous.set(job.next)
      if (sweep % 25 === 0) draws.push([...job.next])
    }
    expect(marginalsPValue(enumerate({ ...TWO_TOPICS, alpha: [0.6, 0.6] }), draws)).toBeGreaterThan(
      LEVEL,
    )
  })

  test('rows drawn from the prior have the mean numbers of entries and of topics', () => {
    const [mass, concentration, discount, rowCount] = [2, 1.5, 0.3, 4]
    const draws = range(2000).map((seed) => {
      const table = {
        masks: new Uint32Array(8),
        held: new Uint32Array(8),
        sizes: new Uint32Array(4),
        popularity: new Uint32Array(64),
      }
      for (const others of range(rowCount)) {
        const birthRate = mass * noveltyAfter(others, concentration, discount)
        const prior = { others, prior: 1, discount, concentration, baseWeight: 0, birthRate }
        const job = {
          ...table,
          ...prior,
          rows: Uint32Array.of(others),
          rowCount,
          slotCount: 64,
          refusals: new Uint32Array(1),
        }
        kernels.buffetMasks({ ...job, key: streamKey(seed, 0, 0, 0) }, 0, 1)
      }
      return table.popularity
    })
    expect(
      zOfChain(
        draws.map((counts) => counts.reduce((sum, each) => sum + each)),
        mass * rowCount,
      ),
    ).toBeLessThan(CRITICAL_T)
    const topics = draws.map((counts) => counts.filter(Boolean).length)
    expect(zOfChain(topics, mass * totalNovelty(rowCount, concentration, discount))).toBeLessThan(
      CRITICAL_T,
    )
  })

  test("a new document's mixture is its enumerated posterior mean", () => {
    const [words, odds, prior] = [[0, 0, 1], [0.2, 1.5, 0.6], 0.7]
    const likelihoods = [
      [0.8, 0.3, 0.1],
      [0.2, 0.7, 0.9],
    ]
    const exact = [0, 0, 0]
    for (const mask of range(7).map((bits) =>
      range(3).filter((topic) => ((bits + 1) >> topic) & 1),
    )) {
      for (const labels of range(mask.length ** 3).map((index) => stateAt(index, mask.length, 3))) {
        const counts = mask.map((_, at) => labels.filter((label) => label === at).length)
        const factors = [
          ...mask.map((topic) => odds[topic]),
          ...labels.map((label, token) => likelihoods[words[token]][mask[label]]),
        ]
        const weight = factors.reduce(
          (product, each) => product * each,
          Math.exp(
            logPolya(
              counts,
              mask.map(() => prior),
            ),
          ),
        )
        for (const [at, topic] of mask.entries())
          exact[topic] += (weight * (counts[at] + prior)) / (3 + mask.length * prior)
      }
    }
    const shares = range(100).map((seed) => {
      const job = {
        ...{
          documents: packDocuments([words]),
          topicCount: 3,
          wordCount: 2,
          smoothing: 0,
          prior,
          sweeps: 500,
        },
        ...{
          counts: Float32Array.from(likelihoods.flat()),
          scales: new Float32Array(3).fill(1),
          alpha: new Float32Array(16).fill(0.3),
        },
        ...{
          odds: Float64Array.from(odds),
          mixtures: new Float32Array(3),
          key: streamKey(seed, 0, 0, 0),
        },
      }
      kernels.inferMasked(job, 0, 1)
      return job.mixtures
    })
    for (const topic of range(3)) {
      expect(
        zOfChain(
          shares.map((sums) => sums[topic] / 500),
          exact[topic] / (exact[0] + exact[1] + exact[2]),
        ),
      ).toBeLessThan(CRITICAL_T)
    }
  })
})

const uneven = await createCorpus(unevenDocuments({ count: 30, words: 60, longest: 40 }))

describe.each([
  { method: 'focused' },
  { method: 'sparse-smooth', topics: 19 },
  { method: 'lida', maxTopics: 70 },
])('%j', (how) => {
  testContract((more) => fitSparseTopics(uneven, { seed: 3, warmup: 8, draws: 4, ...how, ...more }))
})

const themed = await createCorpus(themedTexts())
const unseen = themedTexts(6, 5)

test.each([
  { method: 'focused', maxTopics: 60 },
  { method: 'sparse-smooth', topics: 3 },
  { method: 'lida', maxTopics: 60 },
])('$method finds the themes, and infers alike in every way', async (how) => {
  const model = await fitSparseTopics(themed, { seed: 1, ...how })
  const many = await model.inferMany(unseen)
  for (const [at, { topics }] of many.entries()) {
    const topic = topics.indexOf(Math.max(...topics))
    expect(THEMES[at % 3]).toContain(model.topWords(topic, 1)[0].word)
  }
  expect(await model.inferMany(unseen, { backend: 'typescript' })).toEqual(many)
  expect((await loadModel(await model.toBytes({ documents: false }))).infer(unseen[4])).toEqual(
    many[4],
  )
  // The texts' own law gives 7.9, and one topic gives 18.
  expect(await model.perplexity(themedTexts(60, 9))).toBeLessThan(9)
  for (const [token, topic] of model.assignments(2).entries()) {
    expect(model.activeTopics(2)).toContain(topic)
    expect(model.activeWords(topic)).toContain(model.document(2).tokens[token])
  }
  expect(model.trace.at(-1).topicCount).toBe(model.topicCount)
  expect('growth' in (await renderCharts(model))).toBe(how.method !== 'sparse-smooth')
})

test('a limit on the topics that binds is a warning', async () => {
  const model = await fitSparseTopics(themed, { seed: 1, maxTopics: 2, warmup: 30, draws: 5 })
  expect(model.warnings.map(({ code }) => code)).toEqual(['topic-limit'])
})

test.each([
  [{ topics: 5 }, 'invalid-option', '"startTopics"'],
  [
    { method: 'sparse-smooth', wordBuffet: { discount: 0.2 } },
    'invalid-option',
    "'lida' takes any",
  ],
  [{ startTopics: 9, maxTopics: 5 }, 'invalid-option', 'at most "maxTopics"'],
  [{ topicBuffet: { mas: 1 } }, 'unknown-option', 'Did you mean "mass"'],
])('refuses %j', (options, code, message) =>
  expectRefusal(fitSparseTopics(themed, options), code, message),
)

test('the command takes the buffets as flags', async () => {
  const path = folderWith({ 'texts.txt': themedTexts().join('\n') })('texts.txt')
  const flags = [
    '--format',
    'lines',
    '--method',
    'lida',
    '--word-discount',
    '0.1',
    '--topic-mass',
    '2',
    '--warmup',
    '5',
    '--draws',
    '2',
  ]
  const { stdout } = await collapsar(['sparse-topics', path, ...flags, '--json'])
  expect(JSON.parse(stdout)).toMatchObject({
    settings: { wordBuffet: { discount: 0.1 } },
    topicBuffet: { mass: 2 },
  })
})
