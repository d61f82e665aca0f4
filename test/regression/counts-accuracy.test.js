// The model of counts against JAGS, and against series whose truth is known.

import { fitPoissonAr } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { range } from '../support/matrices.js'
import {
  expectSameMean,
  parameter,
  pooled,
  referenceTable,
  referenceValues,
} from '../support/regressions.js'
import { autoregressive, countSeries, simulator } from '../support/simulation.js'
import { mean } from '../support/statistics.js'

const NAMES = { rho: 'rho[1]', sigma2: 'sigma2', log_kappa: 'logKappa' }
const SHORT = { chains: 2, warmup: 300, draws: 1000, seed: 1 }

describe.each(['polio', 'vankilled'])('%s', (series) => {
  test.for([
    ['flat', 'flat_intercept'],
    ['g-prior', 'paper_prior'],
  ])(
    'matches JAGS and passes its diagnostics by default, with a %s intercept',
    async ([intercept, key], context) => {
      const table = await referenceTable(context, series)
      const { jags, cross_check } = referenceValues(context, `${series}-poisson-ar1`)[key]
      const fixed = table.columnNames.slice(2)
      const model = await fitPoissonAr(table, {
        response: 'y',
        fixed,
        priors: { intercept },
        latent: true,
        seed: 1,
      })
      expect(model.warnings).toEqual([])
      for (const name of Object.keys(jags)) {
        const draws = model.draws(NAMES[name] ?? (name.startsWith('psi') ? name : `beta[${name}]`))
        expectSameMean(draws, jags[name], name)
        expectSameMean(draws, cross_check[name], name)
        const spread = Math.sqrt(
          mean(pooled(draws).map((draw) => (draw - cross_check[name].mean) ** 2)),
        )
        expect(Math.abs(spread / cross_check[name].sd - 1), name).toBeLessThan(0.1)
      }
    },
  )
})

test("the exposure's unit moves only the intercept", async () => {
  const rows = countSeries()
  const options = { response: 'y', exposure: 'size', fixed: ['x'], ...SHORT }
  const model = await fitPoissonAr(rows, options)
  const scaled = await fitPoissonAr(
    rows.map((row) => ({ ...row, size: 1e5 * row.size })),
    options,
  )
  for (const { name, mean, mcse } of model.summary()) {
    const shift = name === 'beta[intercept]' ? Math.log(1e5) : 0
    expectSameMean(scaled.draws(name), { mean: mean - shift, mcse_mean: mcse }, name)
  }
})

test('counts of 10^12 and of 10^15 give the posterior of their logs', async () => {
  const fits = [27, 33].map((level) =>
    fitPoissonAr(countSeries({ level }), {
      response: 'y',
      exposure: 'size',
      fixed: ['x'],
      ...SHORT,
    }),
  )
  const [huge, larger] = await Promise.all(fits)
  expect(huge.warnings).toEqual([])
  for (const { name, mean, mcse } of huge.summary().slice(1)) {
    expectSameMean(larger.draws(name), { mean, mcse_mean: mcse }, name)
  }
  const effect = parameter(huge, 'beta[x]')
  expect(Math.abs(effect.mean - 0.3)).toBeLessThan(3 * effect.sd)
  // So large a count fixes its own rate, to within Poisson's standard deviation.
  for (const { observed, mean, lower, upper } of [...huge.fitted(), ...larger.fitted()]) {
    expect(Math.abs(mean - observed) / Math.sqrt(observed)).toBeLessThan(0.5)
    expect(Math.abs((upper - lower) / Math.sqrt(observed) / 3.92 - 1)).toBeLessThan(0.15)
  }
  expect((await huge.forecast([{ x: 0, size: 1 }]))[0].lower).toBeGreaterThan(1e11)
})

test('the simulation of Park and Jeong (2018) is recovered, and a constant effect comes out constant', async () => {
  const length = 500
  const baseline = (u) => Math.sin(8 * (u - 0.5)) + 2 * Math.exp(-256 * (u - 0.5) ** 2)
  const effect = (u) => 2 * Math.exp(-200 * (u - 0.2) ** 2) + 0.5 * Math.exp(-50 * (u - 0.6) ** 2)
  const random = simulator(1)
  const rows = autoregressive(random, length, [0.5, -0.2], 0.5).map((error, t) => {
    const [x, z1, z2, z3] = range(4).map(random.normal)
    const u = (t + 1) / length
    const size = random.poisson(10) + 1
    const logRate = baseline(u) + effect(u) * x + z1 - 2 * z2 + 3 * z3 + error
    return { u, x, z1, z2, z3, size, y: random.poisson(size * Math.exp(logRate)) }
  })
  const model = await fitPoissonAr(rows, {
    response: 'y',
    exposure: 'size',
    order: 2,
    fixed: ['z2', 'z3'],
    varying: [undefined, 'x', 'z1'].map((name) => ({ effect: name, over: 'u', knots: 30 })),
    ...SHORT,
    draws: 500,
  })
  const truths = {
    'beta[z1]': 1,
    'beta[z2]': -2,
    'beta[z3]': 3,
    'rho[1]': 0.5,
    'rho[2]': -0.2,
    sigma2: 0.5,
  }
  for (const [name, truth] of Object.entries(truths)) {
    const { mean, sd } = parameter(model, name)
    expect(Math.abs(mean - truth), name).toBeLessThan(3.5 * sd)
  }
  for (const [name, truth] of [
    [undefined, baseline],
    ['x', effect],
  ]) {
    const { grid, median, lower, upper, probabilityConstant } = model.curve(name)
    expect(probabilityConstant).toBeLessThan(0.01)
    expect(mean(grid.map((u, at) => lower[at] < truth(u) && truth(u) < upper[at]))).toBeGreaterThan(
      0.8,
    )
    expect(Math.sqrt(mean(grid.map((u, at) => (median[at] - truth(u)) ** 2)))).toBeLessThan(0.3)
  }
  expect(model.curve('z1').probabilityConstant).toBeGreaterThan(0.8)
})

test('forecasts follow the closed form, given each draw', async () => {
  const rows = countSeries({ rho: [0.6, 0.2] })
  const model = await fitPoissonAr(rows, {
    response: 'y',
    exposure: 'size',
    fixed: ['x'],
    order: 2,
    latent: true,
    ...SHORT,
    draws: 4000,
  })
  const [level, slope, first, second, sigma2, last, before] = [
    'beta[intercept]',
    'beta[x]',
    'rho[1]',
    'rho[2]',
    'sigma2',
    'psi[60]',
    'psi[59]',
  ].map((name) => pooled(model.draws(name)))
  const expected = level.map((_, at) => {
    const errors = [
      last[at] - level[at] - slope[at] * rows[59].x,
      before[at] - level[at] - slope[at] * rows[58].x,
    ]
    const next = first[at] * errors[0] + second[at] * errors[1]
    const centre = level[at] + 2 * slope[at] + first[at] * next + second[at] * errors[0]
    return 7 * Math.exp(centre + (sigma2[at] * (1 + first[at] ** 2)) / 2)
  })
  const [, step] = await model.forecast({ x: [0, 2], size: [1, 7] })
  expect(Math.abs(step.mean / mean(expected) - 1)).toBeLessThan(0.02)
  expect(step.upper).toBeGreaterThan(7 * step.rate.upper)
})

test('predictive checks pass a right model, and catch one that ignores autocorrelation', async () => {
  const rows = countSeries({ length: 200, rho: [0.85], effect: 0 })
  const checksAt = async (order) => {
    const model = await fitPoissonAr(rows, {
      response: 'y',
      exposure: 'size',
      order,
      ...SHORT,
      draws: 300,
    })
    return Object.fromEntries(
      (await model.predictiveChecks()).map((check) => [check.statistic, check.pValue]),
    )
  }
  expect((await checksAt(0)).autocorrelation).toBeLessThan(0.005)
  for (const pValue of Object.values(await checksAt(1)))
    expect(Math.abs(pValue - 0.5)).toBeLessThan(0.49)
})
