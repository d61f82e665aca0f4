// Faults that users of other regression tools have met, tried on every model of a table.

import { essBulk, essTail, mcseMean, rhat, runSampler } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { expectRefusal } from '../support/errors.js'
import { CASES, caseNamed, DATA, KIND_CASES } from '../support/kinds.js'
import { range } from '../support/matrices.js'
import { codesOf, parameter, withCell } from '../support/regressions.js'
import { savedDigest } from '../support/saved.js'

const { rows } = DATA
const train = (name, options, data) => caseNamed(name).train(options, data)
const withColumns = (columns) => rows.map((row, at) => ({ ...row, ...columns(row, at) }))
const ofTables = (cases) => cases.filter(({ data }) => data === 'rows')
const SELECTIONS = CASES.filter(({ kind }) => kind === 'sparse-regression')
const expectFinite = (model) =>
  expect(model.summary().filter(({ mean, sd }) => !Number.isFinite(mean + sd))).toEqual([])

describe('an exposure of 0', () => {
  const exposed = withColumns(() => ({ size: 2 }))
  const options = { exposure: 'size' }

  test('with a count is an error that names the row', async () => {
    const data = withCell(exposed, 7, { size: 0 })
    await expectRefusal(train('poisson-ar', options, data), 'invalid-data', '"size" has 0 in row 8')
    await expectRefusal(
      train('spectral-line', { area: 'size' }, data),
      'invalid-data',
      '"size" has 0 in row 8',
    )
  })

  test('with a count of 0 adds nothing', async () => {
    const unexposed = await train(
      'poisson-ar',
      options,
      withCell(exposed, 7, { size: 0, count: 0 }),
    )
    const missing = await train('poisson-ar', options, withCell(exposed, 7, { count: null }))
    expect(unexposed.summary()).toEqual(missing.summary())
  })
})

describe.each([
  ['poisson-ar', (model) => model.fitted()[30].mean],
  ['change-points', (model) => model.rates('count').mean[30]],
  ['spectral-line', (model) => model.bins()[30].continuum],
])('%s', (kind, expectedAt30) => {
  // The others add their counts up, so it is the total that has to stay below 2^53.
  test.each([2 ** 33, kind === 'poisson-ar' ? 2 ** 52 : 2 ** 47])(
    'is right on counts near %d',
    async (level) => {
      const data = withColumns(({ x }) => ({ count: level + Math.round(2 * x * Math.sqrt(level)) }))
      const model = await train(kind, { warmup: 200 }, data)
      expectFinite(model)
      expect(expectedAt30(model) / level).toBeCloseTo(1, 3)
    },
  )

  test('refuses a count of 2^53', () =>
    expectRefusal(train(kind, {}, withCell(rows, 7, { count: 2 ** 53 })), 'invalid-data', 'row 8'))
})

test('a change among counts near 2^50 has the probability that the normal limit gives', async () => {
  // Three steps have one place for a change. With γ integrated out, its odds are 3 / (8 level)
  // over the binomial chance of the last count, which is `z` standard deviations from a third.
  const level = 2 ** 50
  const oddsAtZero = (3 / (8 * level)) * Math.sqrt((4 * Math.PI * level) / 3)
  for (const chance of [0.2, 0.5, 0.9]) {
    const z = Math.sqrt(2 * Math.log(chance / (1 - chance) / oddsAtZero))
    const counts = [level, level, level + Math.round(z * Math.sqrt(1.5 * level))]
    const data = counts.map((count, step) => ({ step, count }))
    const model = await train('change-points', { draws: 5000 }, data)
    expect(Math.abs(model.probabilities()[2] - chance)).toBeLessThan(0.03)
  }
})

describe('two identical predictors', () => {
  const data = withColumns(({ w }) => ({ copy: w }))

  test.each(['poisson-ar', 'mixed-model'])('are named by %s', (kind) =>
    expectRefusal(
      train(kind, { fixed: ['w', 'copy'] }, data),
      'invalid-data',
      '"copy" is collinear with "w"',
    ),
  )

  test.each(SELECTIONS)('give $name finite results', async ({ name }) => {
    const model = await train(name, { predictors: ['w', 'copy', 'z'] }, data)
    expectFinite(model)
    expect(model.inclusion.w + model.inclusion.copy).toBeGreaterThan(0.9)
  })

  test('are named by a factor analysis', () =>
    expectRefusal(
      train('factor-analysis', { columns: ['w', 'copy', 'x', 'z'] }, data),
      'invalid-data',
      '"copy"',
    ))
})

describe('more columns than rows', () => {
  const names = range(14).map((at) => `c${at}`)
  const data = withColumns((_, at) =>
    Object.fromEntries(
      names.map((name, column) => [name, rows[(at * (column + 2) + column) % 35].z]),
    ),
  ).slice(0, 10)

  test.each(SELECTIONS)('give $name finite results', async ({ name }) => {
    expectFinite(await train(name, { predictors: names }, data))
  })

  test.each([
    ['poisson-ar', { fixed: names }],
    ['mixed-model', { fixed: names }],
    ['factor-analysis', { columns: names }],
  ])('are refused by %s', (kind, options) =>
    expectRefusal(train(kind, options, data), 'invalid-data', /collinear|rows/),
  )
})

describe('a missing value', () => {
  test.each(ofTables(KIND_CASES))('in an unused column is ignored by $kind', async ({ kind }) => {
    const model = await train(
      kind,
      {},
      withColumns(() => ({ notes: null })),
    )
    expect(await savedDigest(model)).toEqual(await savedDigest(await train(kind)))
  })

  test.each([
    ['poisson-ar', 'count', 'missing-counts'],
    ['mixed-model', 'x', 'dropped-rows'],
    ['sparse-regression', 'x', 'dropped-rows'],
    ['factor-analysis', 'x', 'dropped-rows'],
  ])('is listed by %s', async (kind, column, code) => {
    const { warnings } = await train(kind, {}, withCell(rows, 7, { [column]: null }))
    expect(warnings).toContainEqual({ code, message: expect.stringMatching(/\b8\b/) })
  })

  test.each([
    ['poisson-ar', 'x'],
    ['change-points', 'count'],
    ['spectral-line', 'count'],
  ])('is refused by %s', (kind, column) =>
    expectRefusal(train(kind, {}, withCell(rows, 7, { [column]: null })), 'invalid-data', 'row 8'),
  )
})

describe('uneven or repeated times', () => {
  test.each(['poisson-ar', 'change-points'])('are refused by %s', async (kind) => {
    await expectRefusal(
      train(kind, {}, withCell(rows, 7, { step: 7.5 })),
      'invalid-data',
      /grid|evenly/,
    )
    await expectRefusal(train(kind, {}, withCell(rows, 7, { step: 6 })), 'invalid-data', 'repeats')
  })

  test('are real gaps to a mixed model', async () => {
    const options = { correlation: { over: 'step', unit: 6 } }
    const even = await train('mixed-model', options)
    const stretched = await train(
      'mixed-model',
      options,
      withColumns(({ step }) => ({ step: step * step })),
    )
    expect(parameter(stretched, 'rho').mean).not.toBe(parameter(even, 'rho').mean)
    await expectRefusal(
      train('mixed-model', options, withCell(rows, 7, { step: 1 })),
      'invalid-data',
      'row 8',
    )
  })
})

describe.each([
  ['poisson-ar', 'forecast'],
  ['mixed-model', 'predict'],
  ['sparse-regression', 'predict'],
])('%s', async (kind, method) => {
  const model = await train(kind)
  const [late, early] = ['late', 'early'].map((shift) => ({ x: 0.5, z: 0, plot: 'p1', shift }))

  test('uses its stored coding for rows that hold one level', async () => {
    const [alone] = await model[method]([late])
    expect(alone).toEqual((await model[method]([late, early]))[0])
    expect(alone).not.toEqual((await model[method]([early]))[0])
  })

  test('names an unseen level', () =>
    expectRefusal(model[method]([{ ...late, shift: 'night' }]), 'invalid-data', '"night"'))
})

describe('diagnostics are undefined, and never healthy', () => {
  test.each([rhat, essBulk, essTail, mcseMean])('for stuck chains (%#)', (diagnostic) => {
    const [stuck, moving] = [
      range(100).fill(2),
      rows
        .concat(rows, rows)
        .slice(0, 100)
        .map(({ x }) => x),
    ]
    expect([diagnostic([stuck, stuck]), diagnostic([stuck, moving])]).toEqual([NaN, NaN])
  })

  test("for a user's sampler that never moves", async () => {
    const steps = [{ draw: ['a'], sample: () => ({ a: 1 }) }]
    const run = await runSampler({ variables: ['a'], start: { a: 1 }, steps })
    expect(run.summary()).toMatchObject([{ rhat: NaN, essBulk: NaN }])
    expect(codesOf(run)).toContain('undefined-diagnostics')
  })

  test.each([
    'poisson-ar',
    'mixed-model',
    'sparse-regression.mcmc',
    'change-points',
    'spectral-line',
    'factor-analysis',
  ])('for %s with one draw', async (name) => {
    const model = await train(name, { draws: 1 })
    expect(model.summary().filter((row) => row.rhat > 0 || row.essBulk > 0)).toEqual([])
    expect(codesOf(model)).toContain('undefined-diagnostics')
  })
})
