// fitPoissonAr as its users meet it: input, answers, files and refusals.

import { inspect } from 'node:util'
import { essBulk, fitPoissonAr, loadModel, readTable } from 'collapsar'
import { describe, expect, test, vi } from 'vitest'
import { expectRefusal } from '../support/errors.js'
import { folderWith } from '../support/files.js'
import { INSTRUCTION_SETS } from '../support/kernels.js'
import { range } from '../support/matrices.js'
import {
  abortDuring,
  codesOf,
  expectSameFile,
  fixture,
  parameter,
  pooled,
  withCell,
} from '../support/regressions.js'
import { countSeries } from '../support/simulation.js'
import { mean } from '../support/statistics.js'

const month = (t, day = 1) => new Date(Date.UTC(2019, t, day))
const rows = countSeries().map((row) => ({
  ...row,
  date: month(row.t),
  shift: ['early', 'late', 'night'][row.t % 4] ?? 'late',
}))
const BRIEF = { response: 'y', chains: 2, warmup: 40, draws: 40, seed: 3 }
const FULL = {
  ...BRIEF,
  exposure: 'size',
  time: 'date',
  order: 3,
  fixed: ['shift', { interaction: ['shift', 'x'] }, { season: 12, harmonics: 2 }],
  varying: [{ over: 'date' }, { effect: 'x', over: 'date', knots: 5 }],
}
const model = await fitPoissonAr(rows, FULL)
const future = [60, 63].map((t) => ({ date: month(t), x: 1, size: 2, shift: 'night' }))

describe('one seed gives one answer', () => {
  test.each([{ backend: 'typescript' }, { threads: 1 }, { threads: 5 }])(
    'with %j',
    async (options) => {
      await expectSameFile(await fitPoissonAr(rows, { ...FULL, ...options }), model)
    },
  )

  test.each(INSTRUCTION_SETS)('on %s', async (simd) => {
    vi.stubEnv('COLLAPSAR_SIMD', simd)
    await expectSameFile(await fitPoissonAr(rows, FULL), model)
  })

  test('from rows in any order, from columns, and from its own settings and data', async () => {
    const columns = Object.fromEntries(
      Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]),
    )
    await expectSameFile(await fitPoissonAr(rows.toReversed(), FULL), model)
    await expectSameFile(
      await fitPoissonAr({ ...columns, x: Float64Array.from(columns.x) }, FULL),
      model,
    )
    await expectSameFile(await fitPoissonAr(model.data(), model.settings), model)
  })

  test.each(['warmup', 'sampling'])(
    'after a stop during %s, and with more draws',
    async (phase) => {
      const options = { ...FULL, warmup: 400, draws: 400 }
      const checkpoint = { path: folderWith()('fit') }
      await expect(
        fitPoissonAr(rows, { ...options, checkpoint, ...abortDuring(phase) }),
      ).rejects.toThrow('stopped')
      await fitPoissonAr(rows, { ...options, checkpoint })
      const longer = { ...options, draws: 450 }
      await expectSameFile(
        await fitPoissonAr(rows, { ...longer, checkpoint }),
        await fitPoissonAr(rows, longer),
      )
      await expectRefusal(
        fitPoissonAr(withCell(rows, 0, { y: 99 }), { ...longer, checkpoint }),
        'checkpoint-mismatch',
        'other data',
      )
    },
  )
})

describe('answers', () => {
  test('the summary names every term, and agrees with the draws', () => {
    expect(model.summary().map(({ name }) => name)).toEqual([
      ...['intercept', 'shift=late', 'shift=night', 'shift=late:x', 'shift=night:x'].map(
        (name) => `beta[${name}]`,
      ),
      ...['sin1', 'cos1', 'sin2', 'cos2'].map((wave) => `beta[season12.${wave}]`),
      ...['beta[x]', 'rho[1]', 'rho[2]', 'rho[3]', 'sigma2', 'logKappa'],
    ])
    expect(parameter(model, 'sigma2').essBulk).toBe(essBulk(model.draws('sigma2')))
    expect(model.rateRatios().at(-1).mean).toBeCloseTo(
      mean(pooled(model.draws('beta[x]')).map(Math.exp)),
      12,
    )
    expect(codesOf(model)).toEqual(['high-rhat', 'low-ess'])
    expect(inspect(model)).toMatch(/60 rows, 2 chains of 40 draws.*\nsigma2 /s)
  })

  test("a curve averages to its coefficient, and is held at its ends' values", () => {
    expect(model.curves).toEqual([{ over: 'date' }, { effect: 'x', over: 'date' }])
    const curve = model.curve({ effect: 'x', at: rows.map(({ date }) => date) })
    expect(mean(curve.mean)).toBeCloseTo(parameter(model, 'beta[x]').mean, 10)
    expect(model.curve({ effect: 'x', at: ['2040-01-01'] }).median[0]).toBe(curve.median[59])
    expect(model.curve().grid[0]).toBe(+month(0))
  })

  test('fitted rates are near those of the latent draws, which only then are kept', async () => {
    const options = { ...BRIEF, exposure: 'size', draws: 1500 }
    const [plain, latent] = await Promise.all(
      [false, true].map((latent) => fitPoissonAr(rows, { ...options, latent })),
    )
    const exact = latent.fitted()
    for (const [step, fitted] of plain.fitted().entries()) {
      expect(fitted.mean).toBeCloseTo(exact[step].mean, 8)
      expect(Math.abs(Math.log(fitted.upper / exact[step].upper))).toBeLessThan(0.12)
    }
    expect((await plain.toBytes()).length).toBeLessThan(8 * 3000 * 10)
    await expectRefusal(() => plain.draws('psi[1]'), 'invalid-argument', 'no parameter')
  })

  test('a forecast is the same alone or among others, and can count its own steps', async () => {
    const both = await model.forecast(future.toReversed())
    expect(await model.forecast([future[1]])).toEqual([both[0]])
    const { date: _, ...undated } = future[0]
    expect(await model.forecast([undated])).toEqual([both[1]])
    const plain = await fitPoissonAr(rows, { ...BRIEF, time: 'date', fixed: [{ season: 12 }] })
    expect((await plain.forecast(2)).map(({ time }) => time)).toEqual([month(60), month(61)])
  })

  test('a loaded model answers as before, and a small file lacks only the data', async () => {
    const answers = async (fit) => [fit.summary(), fit.curve('x'), await fit.forecast(future)]
    const full = await loadModel(await model.toBytes(), 'poisson-ar')
    const small = await loadModel(await model.toBytes({ documents: false }))
    expect(await answers(small)).toEqual(await answers(model))
    expect([full.fitted(), await full.predictiveChecks()]).toEqual([
      model.fitted(),
      await model.predictiveChecks(),
    ])
    await expectRefusal(() => small.fitted(), 'documents-omitted', 'documents: false')
  })

  test('Stan CSV has a file for each chain, with the exact draws', async () => {
    const files = await model.toStanCsv()
    const [header, ...lines] = files[1]
      .trim()
      .split('\n')
      .filter((line) => !line.startsWith('#'))
      .map((line) => line.split(','))
    expect(files).toHaveLength(2)
    expect(header).toContain('beta_shift_late_x')
    expect(lines.map((cells) => Number(cells[header.indexOf('rho.2')]))).toEqual([
      ...model.draws('rho[2]')[1],
    ])
  })
})

describe('time', () => {
  const timed = (timeOf) => rows.map((row) => ({ ...row, when: timeOf(row.t) }))
  const summerTime = (t) => (t % 12 > 2 && t % 12 < 10 ? 2 : 1) * 3_600_000

  test.each([
    ['months as text', (t) => month(t).toISOString().slice(0, 7)],
    ['month ends', (t) => month(t + 1, 0)],
    ['quarters', (t) => month(3 * t, 15)],
    ['years', (t) => month(12 * t)],
    ['local months', (t) => new Date(month(t) - summerTime(t))],
    ['local days', (t) => new Date(month(0, t) - summerTime(t))],
    ['four weeks', (t) => month(0, 28 * t)],
    ['hours', (t) => new Date(3_600_000 * t)],
    ['rounded fractions of a year', (t) => Number((1969 + t / 12).toFixed(3))],
  ])('%s are consecutive steps', async (_, timeOf) => {
    const fit = await fitPoissonAr(timed(timeOf).toReversed(), { ...BRIEF, time: 'when' })
    expect(fit.summary()).toEqual((await fitPoissonAr(rows, BRIEF)).summary())
  })

  test('a skipped step is a missing count with the covariates of the step before', async () => {
    const skipped = await fitPoissonAr(rows.toSpliced(20, 1), FULL)
    const filled = await fitPoissonAr(
      rows.with(20, { ...rows[19], date: month(20), y: null }),
      FULL,
    )
    const empty = await fitPoissonAr(rows.with(20, { date: month(20) }), FULL)
    expect(skipped.summary()).toEqual(filled.summary())
    expect(empty.summary()).toEqual(filled.summary())
    expect(skipped.fitted()[20]).toMatchObject({ time: month(20), observed: null })
    expect([codesOf(skipped)[0], codesOf(filled)[0]]).toEqual(['skipped-steps', 'missing-counts'])
  })

  test('a count of 0 with no exposure adds nothing', async () => {
    const [unexposed, missing] = [{ y: 0, size: 0 }, { y: null }].map((change) =>
      fitPoissonAr(withCell(rows, 5, change), FULL),
    )
    expect((await unexposed).summary()).toEqual((await missing).summary())
  })
})

describe('refusals', () => {
  test.each([
    [{ y: -1 }, /"y" has -1 in row 8 \(index 7\).*whole number/],
    [{ y: 2.5 }, /"y" has 2.5 in row 8/],
    [{ y: 2 ** 53 }, /"y" has 9007199254740992 in row 8/],
    [{ y: 4, size: 0 }, /"size" has 0 in row 8.*"y" is 4/],
    [{ size: -2 }, /"size" has -2 in row 8/],
    [{ x: null }, /"x" has a missing value in row 8/],
    [{ x: 'high' }, /"x" has "high" in row 8.*not a number/],
    [{ x: Infinity }, /"x" has Infinity in row 8/],
    [{ date: month(2) }, /"date" has 2019-03-01 in row 8.*repeats the time of row 3/],
    [{ date: month(7, 12) }, /"date" has 2019-08-12 in row 8.*regular grid, with steps of 1 month/],
    [{ date: '2019-02-30' }, /"date" has "2019-02-30" in row 8.*not a date/],
    [{ date: month(12_000) }, /"date" has 3019-01-01 in row 8.*span/],
  ])('a row with %j', (change, message) =>
    expectRefusal(fitPoissonAr(withCell(rows, 7, change), FULL), 'invalid-data', message),
  )

  test.each([
    [{ fixed: ['x', 't', 'sum'] }, 'invalid-data', /"sum" is collinear with "x", "t"/],
    [{ fixed: ['one'] }, 'invalid-data', '"one" is constant'],
    [{ fixed: ['text'] }, 'invalid-data', 'numbers as text'],
    [
      { fixed: ['x'], varying: [{ effect: 'x', over: 't' }] },
      'invalid-option',
      'both fixed and varying',
    ],
    [{ fixed: ['y'] }, 'invalid-option', 'is the response'],
    [{ order: 30 }, 'invalid-data', /"y" has a count in only 60 rows.*Order 30/],
    [{ response: 'zero' }, 'invalid-data', "priors: { intercept: 'g-prior' }"],
    [{ fixed: ['shfit'] }, 'unknown-column', 'Did you mean "shift"'],
    [{ varying: [{ over: 't', knot: 3 }] }, 'unknown-option', 'Did you mean "knots"'],
    [{ priors: { sigma2: { scale: 0 } } }, 'invalid-option', 'priors.sigma2.scale'],
    [
      { fixed: ['shift'], categories: { shift: { reference: 'nigth' } } },
      'invalid-option',
      '"night"',
    ],
  ])('the options %j', (options, code, message) => {
    const wider = rows.map((row) => ({
      ...row,
      sum: row.x + row.t,
      one: 0.1,
      zero: 0,
      text: String(row.x),
    }))
    return expectRefusal(fitPoissonAr(wider, { ...BRIEF, ...options }), code, message)
  })

  test('a series of zeros fits under the proper prior', async () => {
    const fit = await fitPoissonAr(
      { y: range(40).fill(0) },
      { ...BRIEF, draws: 500, priors: { intercept: 'g-prior' } },
    )
    expect(fit.fitted()[20].median).toBeLessThan(0.1)
  })

  test('a bad cell of a file is named by its line', async () => {
    const path = folderWith({ 'bad.csv': 'y\n3\n4\n-2\n5\n' })('bad.csv')
    await expectRefusal(
      fitPoissonAr(await readTable(path), BRIEF),
      'invalid-data',
      /row 3 \(line 4 of .*bad.csv\)/,
    )
    await expectRefusal(
      fitPoissonAr(readTable(fixture('seatbelts.csv')), BRIEF),
      'invalid-argument',
      'await',
    )
  })

  test.each([
    [{ shift: 'noon' }, /"shift" has "noon" in row 2.*"early", "late", "night"/],
    [{ x: undefined }, /"x" has a missing value in row 2/],
    [{ date: month(59) }, /"date" has 2023-12-01 in row 2.*after the series' end/],
  ])('a forecast with %j', (change, message) =>
    expectRefusal(model.forecast(withCell(future, 1, change)), 'invalid-data', message),
  )

  test('a curve that was not fitted', () =>
    expectRefusal(() => model.curve('shift'), 'invalid-argument', '{"effect":"x","over":"date"}'))
})
