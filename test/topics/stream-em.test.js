import digamma from '@stdlib/math-base-special-digamma'
import { createTopicStream } from 'collapsar'
import { expect, test } from 'vitest'
import { runAtOnce } from '../../dist/data/steps.js'
import { fitDirichlet } from '../../dist/numeric/dirichlet-fit.js'
import { paddedFloats } from '../../dist/numeric/lanes.js'
import { streamKey } from '../../dist/numeric/random.js'
import { onlineEm } from '../../dist/topics/stream/online-em.js'
import { packDocuments, THEMES, themedTexts } from '../support/corpora.js'
import { nativeKernels, plainContext } from '../support/kernels.js'
import { mutant } from '../support/mutants.js'
import { seededUniform } from '../support/statistics.js'

const sum = (values) => values.reduce((total, value) => total + value, 0)

/** One document of the words 0, 1 and 2 under two fixed topics. */
function eStep(kernel, changes) {
  const alpha = [0.5, 0.2]
  const rows = [
    [0.6, 0.1],
    [0.3, 0.3],
    [0.1, 0.6],
  ]
  const job = {
    documents: packDocuments([[0, 1, 2]]),
    topicCount: 2,
    wordCount: 3,
    weights: Float32Array.from(rows.flatMap((row) => [...paddedFloats(row)])),
    alpha: paddedFloats(alpha),
    isVariational: false,
    resumes: false,
    key: streamKey(1, 0, 0, 0),
    assignments: new Uint16Array(3),
    responsibilities: new Float32Array(48),
    expected: new Float32Array(16),
    digammaGains: new Float64Array(16),
    ...changes,
  }
  kernel(job, 0, 1)
  return {
    first: [0, 16, 32].map((at) => job.responsibilities[at]),
    logShares: alpha.map((value, at) => digamma(value) + job.digammaGains[at] - digamma(3.7)),
    length: sum(job.expected),
  }
}

const gap = (values, wanted) => Math.max(...wanted.map((value, at) => Math.abs(values[at] - value)))
const LONG = { sweeps: 400_000, keptSweeps: 100_000 }
const POSTERIOR = [0.8402, 0.6731, 0.4772]

test('the Gibbs E-step tends to the exact expectations', () => {
  const { first, logShares } = eStep(nativeKernels().expectTopics, LONG)
  expect(gap(first, POSTERIOR)).toBeLessThan(0.006)
  expect(gap(logShares, [-0.7478, -3.2954])).toBeLessThan(0.05)
})

test('it misses them if a token stays in its own count', () => {
  const { expectTopics } = mutant(
    'kernels/expect-topics.js',
    'recount(assignments[token], -1);',
    'counts[assignments[token]]--;',
  )
  expect(gap(eStep(expectTopics, LONG).first, POSTERIOR)).toBeGreaterThan(0.02)
})

test('the variational E-step has its own fixed point', () => {
  const changes = { isVariational: true, sweeps: 500, keptSweeps: 1 }
  const { first } = eStep(nativeKernels().expectTopics, changes)
  expect(gap(first, [0.9324, 0.6969, 0.2771])).toBeLessThan(1e-4)
})

test.each([false, true])("expected counts sum to the document's length (%s)", (isVariational) => {
  const changes = { isVariational, sweeps: 20, keptSweeps: 5 }
  expect(eStep(nativeKernels().expectTopics, changes).length).toBeCloseTo(3, 5)
})

test.each([1e-4, 0.1, 50])('the M-step recovers alpha from a start at %d', (start) => {
  const alpha = [0.1, 0.5, 2]
  const logShares = Float64Array.from(alpha, (value) => digamma(value) - digamma(2.6))
  const fitted = fitDirichlet(logShares, new Float64Array(3).fill(start), 1e-6, 100)
  expect(gap(fitted, alpha)).toBeLessThan(1e-6)
})

const SETTINGS = { alpha: 'learn', beta: 0.01, sweeps: 20, decay: 0.6, delay: 1, seed: 1 }

function learn(settings, state, lists, wordCount) {
  const arrivals = { ...packDocuments(lists), wordCounts: Uint32Array.from(lists, () => wordCount) }
  runAtOnce(onlineEm.learn(settings, state, arrivals, plainContext()))
}

test.each(['gibbs-em', 'gibbs-em++', 'variational-em', 'variational-em++'])(
  'with steps of 1/t, %s holds the running mean, also of a word that comes late',
  (method) => {
    const settings = { ...SETTINGS, method, topics: 3, batchSize: 2, decay: 1, delay: 0 }
    const state = onlineEm.firstState(settings)
    learn(settings, state, [[0, 0, 1], [1], [0], [1, 1]], 2)
    learn(settings, state, [[2, 2, 2, 0], [2]], 3)
    const means = [0, 1, 2].map(
      (word) => state.scale * sum(state.table.slice(16 * word, 16 * word + 3)),
    )
    expect(gap(means, [4 / 6, 4 / 6, 4 / 6])).toBeLessThan(1e-5)
    expect(sum(state.totals)).toBeCloseTo(2, 5)
  },
)

test('online HDP grows to the true topics, and always has mass to spare', () => {
  const uniform = seededUniform(1)
  const below = (count) => Math.floor(count * uniform())
  const settings = { ...SETTINGS, method: 'online-hdp', topics: 30, batchSize: 50 }
  const state = onlineEm.firstState(settings)
  for (let batch = 0; batch < 80; batch++) {
    const lists = Array.from({ length: 50 }, () => {
      const themes = [below(5), below(5)]
      return Array.from({ length: 30 }, () => 20 * themes[below(2)] + below(20))
    })
    learn(settings, state, lists, 100)
    expect(Math.min(...state.alpha)).toBeGreaterThanOrEqual(0)
    expect(sum(state.alpha.slice(0, 30)) / sum(state.alpha)).toBeLessThan(1)
  }
  const sizeable = state.totals.filter((total) => total > 0.02 * sum(state.totals))
  expect(sizeable.length).toBeGreaterThanOrEqual(5)
  expect(sizeable.length).toBeLessThanOrEqual(10)
})

test('a half-life makes the topics follow a drift', async () => {
  const shareOfOldWords = async (options) => {
    const stream = await createTopicStream({ topics: 1, batchSize: 10, decay: 1, ...options })
    await stream.add(themedTexts(300))
    await stream.add(new Array(100).fill(new Array(30).fill('drift')))
    const words = (await stream.snapshot()).topWords(0, 20)
    return sum(words.map(({ word, probability }) => probability * THEMES.flat().includes(word)))
  }
  expect(await shareOfOldWords({})).toBeCloseTo(0.75, 2)
  expect(await shareOfOldWords({ halfLife: 50 })).toBeCloseTo(0.25, 1)
})
