// What holds for every method: one answer from one seed, resuming, saving, and clear refusals.

import { createCorpus, fitDualTopics, fitLda, fitMultiCorpusLda, renderReport } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { testContract } from '../support/contract.js'
import { THEMES, themedTexts, unevenDocuments } from '../support/corpora.js'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { range } from '../support/matrices.js'

const uneven = await createCorpus(
  unevenDocuments({ words: 90, longest: 70 }).map((tokens, at) => ({ tokens, label: at % 2 })),
)
const themed = await createCorpus(themedTexts())

const SAMPLERS = [
  { method: 'collapsed' },
  { method: 'blocked' },
  { method: 'blocked', kernel: 'backward', beta: 'asymmetric' },
  { method: 'uncollapsed' },
  { alpha: 'mixture', beta: 'mixture' },
  { beta: 'asymmetric' },
  { inclusion: 0.3 },
]
const DETERMINISTIC = [
  { method: 'cvb0' },
  { method: 'cvb0', kernel: 'parallel' },
  { method: 'cvb' },
  { method: 'variational' },
  { method: 'variational-em' },
  { method: 'map' },
  { method: 'plsa' },
]
const SWEEPS = { warmup: 20, draws: 10 }
const ITERATIONS = { iterations: 40, tolerance: 0 }

describe.each([
  ...SAMPLERS.map((how) => [fitLda, { ...how, ...SWEEPS }]),
  ...DETERMINISTIC.map((how) => [fitLda, { ...how, ...ITERATIONS }]),
  [fitLda, { method: 'blocked', topics: 260, warmup: 2, draws: 2 }],
  [fitDualTopics, { rowTopics: 3, topics: 11, ...SWEEPS }],
  [fitDualTopics, { rowTopics: 3, topics: 11, method: 'cvb0', ...ITERATIONS }],
  [fitMultiCorpusLda, SWEEPS],
])('%o with %j', (fitModel, how) => {
  const options = { topics: 19, seed: 3, ...how }
  testContract((more) => fitModel(uneven, { ...options, ...more }))
})

test.each([...SAMPLERS, ...DETERMINISTIC])('%j finds the themes with its defaults', async (how) => {
  const model = await fitLda(themed, { topics: 3, seed: 1, ...how })
  const found = range(3).map((topic) =>
    model
      .topWords(topic, 6)
      .map(({ word }) => word)
      .sort(),
  )
  expect(found.sort()).toEqual(THEMES.map((theme) => theme.toSorted()).sort())
  expect(model.warnings).toEqual([])
  const [{ index, share }] = model.typicalDocuments(0, 1)
  expect([THEMES[index % 3].includes(model.topWords(0, 1)[0].word), share > 0.9]).toEqual([
    true,
    true,
  ])
  expect(await renderReport(model)).toContain('Convergence')
  expect((await fitLda(themed, model.settings)).topicWords(0)).toEqual(model.topicWords(0))
})

test("'ilr' is 'cvb0'", async () => {
  const [alias, model] = await Promise.all(
    ['ilr', 'cvb0'].map((method) => fitLda(themed, { method, seed: 1 })),
  )
  expect(await alias.toBytes()).toEqual(await model.toBytes())
})

test('a method that stops early warns, and goes on if its iterations are raised', async () => {
  const options = { method: 'variational', topics: 9, seed: 1, warmup: 0 }
  const checkpoint = { path: folderWith()('fit.checkpoint') }
  const early = await fitLda(uneven, { ...options, iterations: 13, checkpoint })
  expect(early.warnings).toContainEqual({
    code: 'not-converged',
    message: expect.stringContaining('after 13 iterations'),
  })
  const later = await fitLda(uneven, { ...options, iterations: 2000, checkpoint })
  expect(later.warnings.map(({ code }) => code)).not.toContain('not-converged')
  expect(later.trace).toEqual((await fitLda(uneven, { ...options, iterations: 2000 })).trace)
  await expectRefusal(() => later.assignments(0), 'not-available', 'Use documentTopics')
})

test.each([
  [{ method: 'map', alpha: 1 }, `"alpha" must be above 1 for the method 'map'`],
  [{ method: 'map', topics: 2, alpha: [2, 0.5] }, `"alpha" must be above 1`],
  [
    { method: 'map', beta: 'learn' },
    `beta: "learn" does not go with the method 'map'. Use a number or 'grid'`,
  ],
  [
    { method: 'cvb0', draws: 5 },
    `Use "iterations", or choose a method from 'partially-collapsed', 'collapsed'`,
  ],
  [{ iterations: 5 }, `Use "draws", or choose a method from 'cvb0'`],
  [{ method: 'collapsed', alpha: 'mixture' }, `choose a method from 'partially-collapsed'.`],
  [{ method: 'plsa', beta: 0.1 }, 'Leave it out'],
  [{ method: 'blocked', kernel: 'light' }, `Use 'auto', 'nested', 'backward'`],
  [{ inclusion: 0.5, beta: 'learn' }, `a number or 'grid' when "inclusion" is given`],
  [{ alpha: 'mixture', kernel: 'sparse' }, `'dense' or 'auto' with alpha: 'mixture'`],
])('refuses %j', (options, message) =>
  expectRefusal(fitLda(themed, options), 'invalid-option', message),
)

test("CVB0's responsibilities are sized before they are allocated", async () => {
  const words = range(200).map(String)
  const wide = await createCorpus(range(200).map(() => words))
  await expectRefusal(
    fitLda(wide, { method: 'cvb0', topics: 65_536 }),
    'too-large',
    /40,000 distinct words.*'variational'/,
  )
})
