// fitMixedModel as its users meet it: input, answers, files and refusals.

import { fitMixedModel, loadModel } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { abortDuring, expectSameFile, withCell } from '../support/regressions.js'
import { growthRows } from '../support/simulation.js'

const rows = growthRows()
const BRIEF = { response: 'y', group: 'subject', chains: 2, warmup: 60, draws: 20, seed: 3 }
const FULL = {
  ...BRIEF,
  random: ['x'],
  fixed: ['x'],
  varying: [{ over: 'day' }, { effect: 'arm', over: 'day', knots: 3 }],
  correlation: { over: 'day' },
  variance: ['arm'],
}
const model = await fitMixedModel(rows, FULL)

describe('one seed gives one answer', () => {
  test('on either backend and any threads, over several chunks', async () => {
    const many = growthRows({ groups: 300 })
    const options = { ...FULL, chains: 1, warmup: 0, draws: 2 }
    await expectSameFile(
      await fitMixedModel(many, { ...options, threads: 3 }),
      await fitMixedModel(many, { ...options, backend: 'typescript' }),
    )
    await expectSameFile(await fitMixedModel(rows, { ...FULL, backend: 'typescript' }), model)
    expect(await model.predict(rows, { backend: 'typescript' })).toEqual(await model.predict(rows))
  })

  test('from rows in any order, and from its own settings', async () => {
    const shuffled = rows.toSorted((a, b) => a.east - b.east)
    const other = await fitMixedModel(shuffled, model.settings)
    expect(other.summary()).toEqual(model.summary())
    expect((await other.residuals()).map(({ observed }) => observed)).toEqual(
      shuffled.map(({ y }) => y),
    )
  })

  test('after a stop, and with more draws', async () => {
    const options = { ...FULL, warmup: 300 }
    const checkpoint = { path: folderWith()('fit') }
    await expect(
      fitMixedModel(rows, { ...options, checkpoint, ...abortDuring('warmup') }),
    ).rejects.toThrow('stopped')
    await fitMixedModel(rows, { ...options, checkpoint })
    await expectSameFile(
      await fitMixedModel(rows, { ...options, draws: 30, checkpoint }),
      await fitMixedModel(rows, { ...options, draws: 30 }),
    )
  })
})

test.each([
  [{}, ['lambda[1,1]']],
  [{ random: false, correlation: { over: 'day' } }, ['rho']],
  [{ group: undefined, variance: ['x'] }, ['eta[x]']],
  [{ group: undefined, correlation: { over: ['day', 'east'] } }, ['rho']],
  [{ group: undefined, varying: [{ over: 'day', knots: 2, select: false }] }, []],
])('each part is optional: %j', async (options, names) => {
  const fit = await fitMixedModel(rows, { ...BRIEF, ...options })
  expect(fit.summary().map(({ name }) => name)).toEqual([
    'beta[intercept]',
    'sigma2',
    ...names,
    'logKappa',
  ])
  const [{ lower, upper }] = await fit.predict([{ ...rows[0], day: 0, east: 9 }])
  expect(lower < 10 && upper > 10).toBe(true)
  expect(await fit.residuals()).toHaveLength(rows.length)
})

test("residuals are from each row's expected value, which holds its group's effects", async () => {
  const predictions = await model.predict(rows)
  const population = await model.predict(rows.map(({ subject: _, ...row }) => row))
  for (const [row, residual] of (await model.residuals()).entries()) {
    expect(residual).toMatchObject({ row, group: rows[row].subject, observed: rows[row].y })
    expect(residual.fitted).toBeCloseTo(predictions[row].expected.mean, 9)
    expect(residual.population).toBeCloseTo(population[row].mean, 9)
  }
  expect(await model.predict([rows[7]])).toEqual([predictions[7]])
})

test('a loaded model answers as before, and a small file predicts for new groups only', async () => {
  const full = await loadModel(await model.toBytes(), 'mixed-model')
  const small = await loadModel(await model.toBytes({ documents: false }))
  const stranger = [{ ...rows[0], subject: 'new' }]
  expect(await full.groupEffects()).toEqual(await model.groupEffects())
  expect(small.curve({ effect: 'arm', level: 'placebo' })).toEqual(model.curve('arm'))
  expect(await small.predict(stranger)).toEqual(await model.predict(stranger))
  await expectRefusal(small.predict(rows), 'documents-omitted', 'known group')
})

test('rows that lack a used value are left out and listed, and unused columns are ignored', async () => {
  const holed = withCell(withCell(withCell(rows, 2, { y: null }), 9, { x: NaN }), 4, { east: {} })
  const fit = await fitMixedModel(holed, FULL)
  expect(fit.warnings[0]).toEqual({
    code: 'dropped-rows',
    message: expect.stringMatching(/2 rows.*"y", "x".*3, 10\.$/),
  })
  expect(fit.summary()).toEqual(
    (await fitMixedModel(rows.toSpliced(9, 1).toSpliced(2, 1), FULL)).summary(),
  )
})

test.each([
  [
    'tied times',
    withCell(rows, 1, { day: rows[0].day }),
    {},
    'invalid-data',
    /"day".*row 2.*tied with row 1.*Average/,
  ],
  [
    'a single group',
    rows.map((row) => ({ ...row, subject: 'a' })),
    {},
    'invalid-data',
    /single group.*leave out "group"/,
  ],
  [
    'a constant column',
    rows.map((row) => ({ ...row, x: 2 })),
    {},
    'invalid-data',
    /"x" is constant.*Leave it out/,
  ],
  [
    'a constant variance term',
    rows.map((row) => ({ ...row, east: 2 })),
    { variance: ['east'] },
    'invalid-data',
    '"east" is constant',
  ],
  [
    'a constant response',
    rows.map((row) => ({ ...row, y: 2 })),
    {},
    'invalid-data',
    '"y" is constant',
  ],
  [
    'aliased columns',
    rows.map((row) => ({ ...row, east: 1 - row.x })),
    { fixed: ['x', 'east'] },
    'invalid-data',
    '"east" is collinear with "x"',
  ],
  ['slopes without groups', rows, { group: undefined }, 'invalid-option', '"group"'],
  ['a season over nothing', rows, { fixed: [{ season: 7 }] }, 'invalid-option', 'over'],
  [
    'a short list of scales',
    rows,
    { priors: { random: { scale: [1] } } },
    'invalid-option',
    'a list of 2',
  ],
])('%s is refused', (_, data, options, code, message) =>
  expectRefusal(fitMixedModel(data, { ...FULL, ...options }), code, message),
)
