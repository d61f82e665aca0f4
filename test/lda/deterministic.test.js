// The deterministic methods against reference values and their own guarantees.

import { createCorpus, fitLda } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { deterministicLoop } from '../../dist/topics/lda/deterministic/loop.js'
import { unevenDocuments } from '../support/corpora.js'
import { BACKENDS, kernelsWithBug, runTask } from '../support/kernels.js'
import { problemOf, TWO_TOPICS } from '../support/lda-laws.js'
import { inner, range } from '../support/matrices.js'

const CVB0 = [
  [0.037327, 0.15912, 0.603429, 0.86182],
  [0.897612, 0.562488, 0.129106, 0.048641],
]
const CVB = [0.018953, 0.119621, 0.596861, 0.906145]
const BOUNDS = [-10.30404, -10.393889]
const SEEDS = range(8)

function iterate({ documents, ...priors }, settings, kernels) {
  const problem = problemOf(documents, {
    topics: 2,
    iterations: 500,
    tolerance: 0,
    ...priors,
    ...settings,
  })
  const cellCount = documents.flatMap((words) => [...new Set(words)]).length
  return runTask(deterministicLoop, { problem: { ...problem, cellCount }, chain: 0 }, { kernels })
}

const isNear = (found, wanted) => wanted.every((value, at) => Math.abs(found[at] - value) < 2e-6)
const inTopicZero = (settings, kernels) =>
  iterate(TWO_TOPICS, settings, kernels).responsibilities.filter((_, at) => at % 2 === 0)

const documents = unevenDocuments({ count: 12, words: 30, longest: 40 }).map((words) =>
  words.map((word) => Number(word.slice(1))),
)
const dense = [...new Set(documents.flat())]
const UNEVEN = {
  documents: documents.map((words) => words.map((word) => dense.indexOf(word))),
  topics: 3,
}

/** The objective after each of the first sweeps. */
function objectives(fixture, settings, kernels) {
  return range(25).map(
    (at) =>
      iterate(fixture, { ...settings, iterations: at + 1 }, kernels).trace.at(-1).logLikelihood,
  )
}

const largestFall = (values) => Math.max(...values.slice(1).map((value, at) => values[at] - value))

describe.each(BACKENDS)('on the $backend backend', ({ backend, kernels }) => {
  test.each(['serial', 'parallel'])('%s CVB0 reaches a reference fixed point', (kernel) => {
    for (const seed of SEEDS) {
      const found = inTopicZero({ method: 'cvb0', kernel, seed }, kernels)
      expect(
        CVB0.some((wanted) => isNear(found, wanted)),
        `${found}`,
      ).toBe(true)
    }
  })

  test('CVB reaches its own', () => {
    const found = SEEDS.map((seed) =>
      inTopicZero({ method: 'cvb', kernel: 'serial', seed }, kernels),
    )
    const inFirstMode = found.filter(([share]) => share < 0.5)
    expect(inFirstMode.map((shares) => isNear(shares, CVB))).toContain(true)
    expect(inFirstMode.map((shares) => isNear(shares, CVB))).not.toContain(false)
  })

  test('the variational bound ends at a reference value', () => {
    for (const seed of SEEDS) {
      const { trace } = iterate(TWO_TOPICS, { method: 'variational', seed }, kernels)
      const found = trace.at(-1).logLikelihood
      expect(
        BOUNDS.some((wanted) => isNear([found], [wanted])),
        `${found}`,
      ).toBe(true)
    }
  })

  test.each([
    { method: 'variational', alpha: 0.3, beta: 0.001 },
    { method: 'variational-em', alpha: 0.001 },
    { method: 'map', alpha: 1.3, beta: 1.1 },
    { method: 'plsa', tempering: 1 },
    { method: 'plsa', tempering: 0.8 },
  ])('the objective never falls with %o', (settings) => {
    const values = objectives(UNEVEN, settings, kernels)
    expect(largestFall(values)).toBeLessThan(1e-9)
    expect(values.at(-1)).toBeGreaterThan(values[0] + 1)
  })

  test.each([
    ...['partially-collapsed', 'collapsed', 'blocked', 'uncollapsed'].map((method) => ({
      method,
      warmup: 2,
      draws: 2,
    })),
    ...['cvb0', 'cvb', 'variational'].map((method) => ({ method })),
  ])('one topic is the smoothed counts with $method', async (how) => {
    const corpus = await createCorpus(TWO_TOPICS.documents.map((words) => words.map(String)))
    const model = await fitLda(corpus, { ...how, topics: 1, beta: 0.4, backend })
    expect([...model.topicWords(0)]).toEqual(
      [3.4, 2.4, 2.4].map((count) => expect.closeTo(count / 8.2, 7)),
    )
    expect(model.warnings).toEqual([])
  })
})

test.each([
  { method: 'map', alpha: 1.3, beta: 1.1 },
  { method: 'plsa', tempering: 1 },
])("the objective of $method is the estimates' log posterior", (settings) => {
  const { alpha = 1, beta = 1 } = settings
  const { byDocument, byWord } = iterate(UNEVEN, { ...settings, iterations: 6 })
  const shares = (counts, prior) =>
    counts.map(
      (n) =>
        (n + prior - 1) /
        inner(
          counts.map((m) => m + prior - 1),
          counts.map(() => 1),
        ),
    )
  const topics = range(3).map((topic) =>
    shares(
      [...byWord].filter((_, at) => at % 3 === topic),
      beta,
    ),
  )
  const logPrior = (values, prior) =>
    prior === 1
      ? 0
      : inner(
          values.map(Math.log),
          values.map(() => prior - 1),
        )
  let total = logPrior(topics.flat(), beta)
  for (const [document, words] of UNEVEN.documents.entries()) {
    const mixture = shares([...byDocument.subarray(3 * document, 3 * document + 3)], alpha)
    total += logPrior(mixture, alpha)
    for (const word of words)
      total += Math.log(
        inner(
          mixture,
          topics.map((topic) => topic[word]),
        ),
      )
  }
  expect(iterate(UNEVEN, { ...settings, iterations: 7 }).trace.at(-1).logLikelihood).toBeCloseTo(
    total,
    8,
  )
})

test("variational EM's bound is that of its documents under its topics", async () => {
  const texts = TWO_TOPICS.documents.map((words) => words.map(String))
  const options = { method: 'variational-em', topics: 2, alpha: 2, seed: 1, tolerance: 1e-13 }
  const model = await fitLda(await createCorpus(texts), options)
  const { logLikelihood } = await model.likelihood(texts, { method: 'bound' })
  expect(model.trace.at(-1).logLikelihood).toBeCloseTo(logLikelihood, 5)
})

test("CVB0's test fails if all of a cell's copies are taken out", () => {
  const kernels = kernelsWithBug(
    'collapsed-cells',
    'collapsedCells',
    'topic, responsibilities[first + topic])',
    'topic, counts[cell] * responsibilities[first + topic])',
  )
  const found = inTopicZero({ method: 'cvb0', kernel: 'serial' }, kernels)
  expect(CVB0.some((wanted) => isNear(found, wanted))).toBe(false)
})

test("the bound's test fails if the topics' normalisers are forgotten", () => {
  const kernels = kernelsWithBug('factor-rows', 'factorRows', ' - offsets[topic]', '')
  const { trace } = iterate(TWO_TOPICS, { method: 'variational' }, kernels)
  expect(BOUNDS.some((wanted) => isNear([trace.at(-1).logLikelihood], [wanted]))).toBe(false)
})
