// Dirichlet-process priors, spike-and-slab topics, a beta for each word, and the grid.

import { createCorpus, fitLda, loadModel } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { ldaSampler } from '../../dist/topics/lda/sampling/sampler.js'
import { generatedCorpus, themedTexts } from '../support/corpora.js'
import { BACKENDS, kernelsWithBug } from '../support/kernels.js'
import {
  enumerate,
  lawPValue,
  logPolya,
  sampleStates,
  stateAt,
  stateIndex,
  TWO_TOPICS,
} from '../support/lda-laws.js'
import { range } from '../support/matrices.js'
import { modulesOf } from '../support/planted-bugs.js'
import { mixtureDrift, slabDrift } from '../support/prior-laws.js'
import { CRITICAL_Z } from '../support/simulation.js'
import { LEVEL, mean } from '../support/statistics.js'

const SAMPLING = 'topics/lda/sampling'
const samplerWith = async (bug) => (await modulesOf([`${SAMPLING}/sampler.js`], bug)).ldaSampler

describe.each(BACKENDS)("Geweke's test on the $backend backend", ({ kernels }) => {
  test.each([
    ['Dirichlet-process priors', mixtureDrift],
    ['spike-and-slab topics', slabDrift],
  ])('passes with %s', (_, drift) => {
    expect(drift({ count: 600, sampler: ldaSampler, kernels })).toBeLessThan(CRITICAL_Z)
  })
})

test("Geweke's test fails if an atom's step lacks its Jacobian", async () => {
  const sampler = await samplerWith({
    file: `${SAMPLING}/prior-mixture.js`,
    right: 'log(atom);',
    wrong: '0;',
  })
  expect(mixtureDrift({ count: 600, sampler })).toBeGreaterThan(CRITICAL_Z)
})

test("Geweke's test fails if groups are drawn without the rows' totals", () => {
  const kernels = kernelsWithBug('draw-groups', 'drawGroups', 'total += count;', '')
  expect(mixtureDrift({ count: 600, sampler: ldaSampler, kernels })).toBeGreaterThan(CRITICAL_Z)
})

test("Geweke's test fails if switches are drawn from their prior", async () => {
  const sampler = await samplerWith({
    file: `${SAMPLING}/spike-and-slab.js`,
    right: 'exp(beta * logT)',
    wrong: '1',
  })
  expect(slabDrift({ count: 600, sampler })).toBeGreaterThan(CRITICAL_Z)
})

test('spike-and-slab topics follow the enumerated posterior', () => {
  const inclusion = 0.3
  const logTopic = (counts, prior) => {
    const chances = range(7).map((at) => {
      const switches = stateAt(at + 1, 2, 3)
      if (counts.some((count, word) => count > 0 && !switches[word])) return 0
      const on = (_, word) => switches[word]
      const chance = switches.reduce(
        (product, isOn) => product * (isOn ? inclusion : 1 - inclusion),
        1,
      )
      return chance * Math.exp(logPolya(counts.filter(on), prior.filter(on)))
    })
    return Math.log(mean(chances))
  }
  const draws = sampleStates(TWO_TOPICS, { chains: 1, perChain: 600, thin: 100, inclusion })
  const pValue = (fixture) => lawPValue(enumerate(fixture), draws, (state) => stateIndex(state, 2))
  expect(pValue({ ...TWO_TOPICS, logTopic })).toBeGreaterThan(LEVEL)
  expect(pValue(TWO_TOPICS)).toBeLessThan(LEVEL)
})

const made = generatedCorpus({
  count: 120,
  length: 100,
  words: 300,
  topics: 5,
  alphas: [0.05, 1],
  betas: [0.05],
})
const corpus = await createCorpus(made.documents)
const options = { topics: 5, seed: 1, warmup: 100, draws: 40 }

test('a mixture tells focused documents from broad ones, and is saved', async () => {
  const model = await fitLda(corpus, { ...options, alpha: 'mixture', beta: 'mixture' })
  const { atoms, weights, groups, values } = model.alphaMixture
  const [focused, broad] = [0, 1].map((kind) => mean(values.filter((_, at) => at % 2 === kind)))
  expect(broad).toBeGreaterThan(3 * focused)
  expect([...atoms]).toEqual([...atoms].sort((a, b) => a - b))
  expect(new Set(groups)).toEqual(new Set(atoms.keys()))
  expect(mean(weights) * weights.length).toBeCloseTo(1, 1)
  expect(model.betaMixture.groups).toHaveLength(5)
  const loaded = await loadModel(await model.toBytes())
  expect(loaded.alphaMixture).toEqual(model.alphaMixture)
  expect(loaded.documentTopics(1)).toEqual(model.documentTopics(1))
})

test('spike-and-slab topics have exact zeros, and still give every word a chance', async () => {
  const model = await fitLda(corpus, { ...options, inclusion: 0.1 })
  const topics = range(5).map((topic) => model.topicWords(topic))
  expect(mean(topics.flatMap((topic) => [...topic].map((p) => Number(p === 0))))).toBeGreaterThan(
    0.5,
  )
  expect(model.vocabulary.every((_, word) => topics.some((topic) => topic[word] > 0))).toBe(true)
  const plain = await fitLda(corpus, options)
  expect(await model.perplexity(corpus)).toBeLessThan(1.05 * (await plain.perplexity(corpus)))
})

test.each(['collapsed', 'partially-collapsed'])(
  'a word of every topic gets the largest beta (%s)',
  async (method) => {
    const filler = await createCorpus(
      made.documents.map((words) => [...words, ...new Array(10).fill('the')]),
    )
    const model = await fitLda(filler, {
      ...options,
      method,
      beta: 'asymmetric',
      estimator: 'gibbs-newton',
    })
    const { wordPriors } = await loadModel(await model.toBytes())
    expect(model.vocabulary[wordPriors.indexOf(Math.max(...wordPriors))]).toBe('the')
    expect(model.beta).toBeCloseTo(mean(wordPriors), 9)
  },
)

describe('with one true alpha and beta', async () => {
  const sizes = { count: 300, length: 60, words: 300, topics: 5 }
  const even = await createCorpus(
    generatedCorpus({ ...sizes, alphas: [0.25], betas: [0.1] }).documents,
  )

  test.each([
    ...['newton', 'gibbs-newton', 'fixed-point', 'moments'].map((estimator) => ({ estimator })),
    { method: 'collapsed' },
    { method: 'cvb0' },
    { method: 'variational' },
  ])('learning finds alpha with %o', async (how) => {
    const model = await fitLda(even, { topics: 5, seed: 1, ...how })
    expect(mean(model.alpha)).toBeGreaterThan(0.25 / 1.5)
    expect(mean(model.alpha)).toBeLessThan(0.25 * 1.5)
  })

  test('the grid fits its best point, and does not pick an extreme', async () => {
    const model = await fitLda(even, {
      topics: 5,
      seed: 1,
      method: 'cvb0',
      alpha: 'grid',
      beta: 0.1,
    })
    expect(model.grid.map(({ alpha }) => alpha).sort()).toEqual([0.01, 0.1, 0.25, 0.5, 0.75, 1])
    expect([0.1, 0.25, 0.5]).toContain(model.grid[0].alpha)
    expect(model.alpha[0]).toBe(model.grid[0].alpha)
    expect((await loadModel(await model.toBytes())).grid).toEqual(model.grid)
  })
})

test("MAP's grid lies above 1, and pLSA's is of powers", async () => {
  const small = await createCorpus(themedTexts(30))
  const { grid } = await fitLda(small, {
    topics: 3,
    seed: 1,
    method: 'map',
    alpha: 'grid',
    beta: 'grid',
  })
  expect(grid).toHaveLength(36)
  expect(Math.min(...grid.flatMap(({ alpha, beta }) => [alpha, beta]))).toBe(1.01)
  const tempered = await fitLda(small, { topics: 3, seed: 1, method: 'plsa', tempering: 'grid' })
  expect(new Set(tempered.grid.map(({ perplexity }) => perplexity)).size).toBe(6)
})
