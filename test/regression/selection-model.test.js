// fitSparseRegression as its users meet it: input, answers, files and refusals.

import { fitSparseRegression, loadModel } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { range } from '../support/matrices.js'
import { abortDuring, codesOf, expectSameFile, pooled } from '../support/regressions.js'
import { CORRELATIONS, sparseColumns } from '../support/simulation.js'
import { mean } from '../support/statistics.js'

const narrow = sparseColumns({ rows: 30, correlation: CORRELATIONS['block 0.8'] })
const wide = sparseColumns({ rows: 30, count: 220, effects: { 0: 3 } })
const BRIEF = { response: 'y', chains: 2, warmup: 250, draws: 50, seed: 3 }
const reversed = (columns) =>
  Object.fromEntries(Object.entries(columns).map(([name, cells]) => [name, cells.toReversed()]))

describe.each([
  ['enumerated structured', narrow, {}, 'iterations'],
  ['sampled structured', wide, {}, 'warmup'],
  ['mean-field', wide, { method: 'mean-field' }, 'annealing'],
  ['Laplace MCMC', wide, { method: 'mcmc' }, 'warmup'],
  ['g-prior MCMC', narrow, { slab: 'g-prior', method: 'mcmc', warmup: 4000 }, 'warmup'],
  [
    'g-prior enumeration',
    sparseColumns({ rows: 30, count: 15 }),
    { slab: 'g-prior' },
    'enumeration',
  ],
])('%s', (_, data, more, phase) => {
  const options = { ...BRIEF, ...more }

  test('gives one answer on either backend, in any row order, after a stop and after loading', async () => {
    const model = await fitSparseRegression(data, options)
    await expectSameFile(
      await fitSparseRegression(reversed(data), { ...model.settings, backend: 'typescript' }),
      model,
    )
    const checkpoint = { path: folderWith()('fit') }
    const stopped = fitSparseRegression(data, {
      ...options,
      draws: 20,
      checkpoint,
      ...abortDuring(phase),
    })
    await expect(stopped).rejects.toThrow('stopped')
    await expectSameFile(await fitSparseRegression(data, { ...options, checkpoint }), model)
    const loaded = await loadModel(await model.toBytes({ documents: false }), 'sparse-regression')
    const answers = async (fit) => [
      fit.inclusion,
      fit.coefficients(),
      fit.bestModels(),
      fit.summary(),
      await fit.predict(data),
    ]
    expect(await answers(loaded)).toEqual(await answers(model))
  })

  test('gives two identical predictors finite results and shares their probability', async () => {
    const model = await fitSparseRegression(
      { ...data, twin: data.x0.map((x) => 1 - 2 * x) },
      { ...options, draws: 1000, enumerateUpTo: 12 + Number(data === narrow) },
    )
    const { inclusion } = model
    const [first, second] = ['x0', 'twin'].map((name) => mean(pooled(model.draws(`beta[${name}]`))))
    expect(Math.abs(first / second + 2)).toBeLessThan(0.5)
    expect(Object.values(inclusion).every(Number.isFinite)).toBe(true)
    expect(inclusion.x0 + inclusion.twin).toBeGreaterThan(0.6)
    expect(Math.abs(inclusion.x0 - inclusion.twin)).toBeLessThan(0.06)
  })
})

test('each level of a category is a candidate, and new rows use the stored coding', async () => {
  const colour = range(30).map((row) => ['red', 'green', 'blue'][row % 3])
  const y = narrow.x0.map((x, row) => x / 10 + (colour[row] === 'red' ? 5 : 0))
  const model = await fitSparseRegression({ y, colour, x1: narrow.x1 }, BRIEF)
  expect(Object.keys(model.inclusion)).toEqual(['colour=green', 'colour=red', 'x1'])
  expect((await model.predict([{ colour: 'red', x1: 0 }]))[0].mean).toBeCloseTo(5, 0)
  await expectRefusal(model.predict([{ colour: 'pink', x1: 0 }]), 'invalid-data', '"pink" in row 1')
})

test('rows that lack a used value are listed, and a fit that stops early says so', async () => {
  const holed = { ...narrow, x0: narrow.x0.with(3, null), x2: narrow.x2.with(5, null) }
  const model = await fitSparseRegression(holed, {
    ...BRIEF,
    predictors: ['x0', 'x1'],
    iterations: 1,
  })
  expect(codesOf(model)).toEqual(['dropped-rows', 'not-converged'])
  expect([model.rowCount, model.warnings[0].message]).toEqual([
    29,
    expect.stringMatching(/"x0".*: 4\.$/),
  ])
})

test.each([
  [
    'a constant column',
    { ...narrow, one: range(30).fill(1) },
    {},
    'invalid-data',
    /"one" is constant.*Leave it out/,
  ],
  [
    'aliased forced columns',
    { ...narrow, twin: narrow.x0 },
    { forced: ['x0', 'twin'] },
    'invalid-data',
    /"twin" is collinear with "x0".*"forced"/,
  ],
  [
    'too large an enumeration',
    wide,
    { slab: 'g-prior', method: 'enumerate' },
    'too-large',
    /2\^220 models.*'mcmc'/,
  ],
  [
    'a column of labels',
    { ...narrow, id: range(30).map((row) => `case ${row}`) },
    {},
    'invalid-data',
    '"id" has different text',
  ],
  [
    'a method of the other slab',
    narrow,
    { method: 'enumerate' },
    'invalid-option',
    "slab: 'g-prior'",
  ],
  ['a misspelt slab', narrow, { slab: { lamda: 2 } }, 'unknown-option', '"lambda"'],
  [
    'nothing to choose among',
    narrow,
    { predictors: ['x0'], forced: ['x0'] },
    'invalid-data',
    'no candidates',
  ],
])('%s is refused', (_, data, options, code, message) =>
  expectRefusal(fitSparseRegression(data, { ...BRIEF, ...options }), code, message),
)
