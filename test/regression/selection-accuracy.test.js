// Selection against BMS, quadrature, enumeration and its own bounds.

import { fitSparseRegression } from 'collapsar'
import { expect, test } from 'vitest'
import { runAtOnce } from '../../dist/data/steps.js'
import { DataSource } from '../../dist/data/table-source.js'
import { runTask } from '../support/kernels.js'
import {
  apply,
  gramOf,
  inner,
  invert,
  probabilitiesOf,
  range,
  subsetOf,
} from '../support/matrices.js'
import { modulesOf } from '../support/planted-bugs.js'
import { expectSameMean, pooled, referenceTable, referenceValues } from '../support/regressions.js'
import { CORRELATIONS, sparseColumns } from '../support/simulation.js'
import { mean } from '../support/statistics.js'

const correlated = (options) =>
  sparseColumns({ correlation: CORRELATIONS['AR(1) 0.8'], ...options })
const largestGap = (a, b) => Math.max(...Object.keys(a).map((name) => Math.abs(a[name] - b[name])))
const CRIME = { response: 'y', slab: { g: 47 }, modelPrior: 'uniform', seed: 1 }

async function problemIn(names, data, options, bug) {
  const library = await modulesOf(
    ['problem', ...names].map((name) => `regression/sparse-regression/${name}.js`),
    bug,
  )
  const { regression } = runAtOnce(
    library.prepareSelection(new DataSource('test', data), { response: 'y', seed: 1, ...options }),
  )
  const problem = runTask(library.crossProductsTask, regression)
  const rows = problem.response.length
  const columns = Array.from(problem.cross, (_, at) => [
    ...problem.columns.subarray(at * rows, (at + 1) * rows),
  ])
  return { library, problem, gram: gramOf(columns), cross: apply(columns, [...problem.response]) }
}

test('UScrime matches BMS to 1e-8', async (context) => {
  const expected = referenceValues(context, 'uscrime-gprior')
  const model = await fitSparseRegression(await referenceTable(context, 'uscrime'), {
    ...CRIME,
    method: 'enumerate',
  })
  const [intercept, ...slopes] = model.coefficients()
  expect(largestGap(expected.inclusion, model.inclusion)).toBeLessThan(1e-8)
  expect(intercept.mean).toBeCloseTo(expected.intercept_mean, 8)
  for (const { name, mean, sd } of slopes) {
    expect(mean).toBeCloseTo(expected.mean[name], 8)
    expect(sd).toBeCloseTo(expected.sd[name], 8)
    expectSameMean(model.draws(`beta[${name}]`), { mean, mcse_mean: 0 }, name)
  }
  expect(model.bestModels(5)).toEqual(
    expected.top_models.map(({ variables, probability }) => ({
      columns: variables,
      probability: expect.closeTo(probability, 8),
    })),
  )
})

test('MCMC on UScrime matches BMS, and passes its diagnostics', async (context) => {
  const expected = referenceValues(context, 'uscrime-gprior')
  const model = await fitSparseRegression(await referenceTable(context, 'uscrime'), {
    ...CRIME,
    method: 'mcmc',
  })
  expect(model.warnings).toEqual([])
  for (const [name, share] of Object.entries(expected.inclusion)) {
    const draws = model.draws(`beta[${name}]`)
    expectSameMean(draws, { mean: expected.mean[name], mcse_mean: 0 }, name)
    expect(Math.abs(model.inclusion[name] - share), name).toBeLessThan(0.03)
  }
})

test('with forced columns and a beta-binomial prior, MCMC and enumeration predict alike', async () => {
  const options = {
    response: 'y',
    slab: 'g-prior',
    forced: ['x3', 'x5'],
    modelPrior: { a: 2, b: 3 },
    seed: 1,
  }
  const data = correlated()
  const [exact, sampled] = await Promise.all(
    ['enumerate', 'mcmc'].map((method) => fitSparseRegression(data, { ...options, method })),
  )
  expect(exact.inclusion.x3).toBe(1)
  expect(largestGap(exact.inclusion, sampled.inclusion)).toBeLessThan(0.03)
  const [[first], [second]] = await Promise.all([exact.predict(data), sampled.predict(data)])
  for (const key of ['mean', 'lower', 'upper'])
    expect(Math.abs(first[key] - second[key])).toBeLessThan(0.05 * (first.upper - first.lower))
})

/** The Laplace slab's inclusion and means at two columns, by the midpoint rule over each τ²'s quantiles. */
function quadrature({ problem, gram, cross }, lambda) {
  const grid = range(150).map((at) => (-2 * Math.log((at + 0.5) / 150)) / lambda ** 2)
  const points = range(4).flatMap((bits) => {
    const members = subsetOf(bits, 2)
    const lists = members.reduce(
      (all) => all.flatMap((list) => grid.map((value) => [...list, value])),
      [[]],
    )
    return lists.map((variances) => {
      const { inverse, logDeterminant } = invert(
        members.map((i, at) => members.map((j) => gram[i][j] + (i === j ? 1 / variances[at] : 0))),
      )
      const fits = members.map((i) => cross[i])
      const centre = apply(inverse, fits)
      const logPrior =
        Math.log([3, 1, 1][members.length] / lists.length) -
        variances.reduce((sum, value) => sum + Math.log(value), 0) / 2
      const logWeight =
        logPrior -
        logDeterminant / 2 -
        ((problem.response.length - 1) / 2) * Math.log(problem.total - inner(fits, centre))
      return {
        logWeight,
        values: [bits & 1, bits >> 1, ...[0, 1].map((i) => centre[members.indexOf(i)] ?? 0)],
      }
    })
  })
  const weights = probabilitiesOf(points.map(({ logWeight }) => logWeight))
  return range(4).map((at) =>
    inner(
      weights,
      points.map(({ values }) => values[at]),
    ),
  )
}

async function quadratureGap(bug) {
  const data = correlated({ rows: 10, count: 2, effects: { 0: 1.2 } })
  const found = await problemIn(
    ['chains'],
    data,
    { method: 'mcmc', slab: { lambda: 1.5 }, draws: 40_000 },
    bug,
  )
  const state = runTask(found.library.selectionSampler, { problem: found.problem, chain: 0 })
  const { inclusion, means } = runTask(found.library.sampledOutcomeTask, [state])
  return largestGap(quadrature(found, 1.5), [...inclusion, ...means])
}

test('exact MCMC matches quadrature at two columns, and not with a wrong draw of τ²', async () => {
  expect(await quadratureGap()).toBeLessThan(0.015)
  const bug = {
    file: 'numeric/augmentation.js',
    right: 'return takesSmaller ?',
    wrong: 'return !takesSmaller ?',
  }
  expect(await quadratureGap(bug)).toBeGreaterThan(0.015)
})

test.each([
  ['structured', {}],
  ['structured', { modelPrior: 'uniform', forced: ['x1'], slab: { lambda: 3 } }],
  ['mean-field', {}],
  ['mean-field', { modelPrior: 'uniform', forced: ['x1'], slab: { lambda: 3 } }],
])('the %s bound never falls, with %j', async (method, options) => {
  for (const rows of [8, 30]) {
    const { bound, warnings } = await fitSparseRegression(correlated({ rows }), {
      response: 'y',
      method,
      draws: 10,
      ...options,
    })
    expect(warnings).toEqual([])
    expect(bound.length).toBeGreaterThan(2)
    expect(Math.min(...bound.slice(1).map((value, at) => value - bound[at]))).toBeGreaterThan(-1e-9)
  }
})

/** How far each mean-field update of w lies from the top of the bound, found by ternary search. */
async function updateGap(rows, bug) {
  const { library, problem, gram, cross } = await problemIn(
    ['coefficient-factor'],
    correlated({ rows }),
    {},
    bug,
  )
  const [precision, priorOdds] = [0.2, -0.5]
  const before = range(12).map((at) => 0.15 + 0.06 * at)
  const ridge = range(12).map((at) => 1 + at / 4)
  const pairs = (w) => w.map((a, i) => w.map((b, j) => gram[i][j] * (i === j ? a : a * b)))
  const { inverse } = invert(pairs(before).map((row, i) => row.with(i, row[i] + ridge[i])))
  const centre = apply(
    inverse,
    cross.map((value, at) => value * before[at]),
  )
  const bound = (w) => {
    const spread = pairs(w).reduce(
      (sum, row, i) =>
        sum +
        inner(
          row,
          inverse[i].map((value, j) => value / precision + centre[i] * centre[j]),
        ),
      0,
    )
    const each = w.map(
      (share, i) =>
        share * (priorOdds + precision * centre[i] * cross[i]) -
        share * Math.log(share) -
        (1 - share) * Math.log(1 - share),
    )
    return 12 * mean(each) - (precision * spread) / 2
  }
  const factor = runAtOnce(library.CoefficientFactor.of(problem))
  const after = Float64Array.from(before)
  runAtOnce(factor.fit(after, Float64Array.from(ridge), precision))
  runAtOnce(factor.updateInclusion(after, priorOdds, 1))
  const best = range(12).map((column) => {
    const present = before.map((share, at) => (at < column ? after[at] : share))
    let [low, high] = [0, 1]
    while (high - low > 1e-7) {
      const third = (high - low) / 3
      if (bound(present.with(column, low + third)) < bound(present.with(column, high - third)))
        low += third
      else high -= third
    }
    return low
  })
  return largestGap(best, after)
}

test('each mean-field update maximises the bound, which the update as published does not', async () => {
  expect(await updateGap(30)).toBeLessThan(1e-6)
  expect(await updateGap(8)).toBeLessThan(1e-6)
  const bug = {
    file: 'regression/sparse-regression/coefficient-factor.js',
    right: '0.5 * diagonal[column] *',
    wrong: '0.5 *',
  }
  expect(await updateGap(30, bug)).toBeGreaterThan(0.01)
})

test('sampled structured inference matches the enumerated', async () => {
  const data = correlated()
  const [exact, sampled] = await Promise.all(
    [12, 0].map((enumerateUpTo) =>
      fitSparseRegression(data, { response: 'y', enumerateUpTo, seed: 1 }),
    ),
  )
  expect([sampled.warnings, sampled.bound]).toEqual([[], []])
  expect(largestGap(exact.inclusion, sampled.inclusion)).toBeLessThan(0.03)
  expect(
    Math.abs(mean(pooled(sampled.draws('sigma2'))) / mean(pooled(exact.draws('sigma2'))) - 1),
  ).toBeLessThan(0.05)
})

test.each(['structured', 'mean-field', 'mcmc'])(
  '%s finds the effects among more columns than rows, and its intervals cover',
  async (method) => {
    const all = sparseColumns({ rows: 360, count: 250, effects: { 0: 2, 4: -2, 8: 3 } })
    const part = (from, to) =>
      Object.fromEntries(
        Object.entries(all).map(([name, cells]) => [
          name,
          cells.slice(from, to).map((cell) => 10 * cell + 5),
        ]),
      )
    const model = await fitSparseRegression(part(0, 60), {
      response: 'y',
      method,
      chains: 2,
      draws: 300,
      seed: 1,
    })
    expect(model.bestModels(1)[0].columns).toEqual(['x0', 'x4', 'x8'])
    expect(Math.abs(model.coefficients()[5].mean + 2)).toBeLessThan(0.5)
    const { y, ...held } = part(60)
    const predictions = await model.predict(held)
    expect(
      mean(predictions.map(({ lower, upper }, row) => lower < y[row] && y[row] < upper)),
    ).toBeGreaterThan(0.9)
    expect(mean(predictions.map(({ lower, upper }) => upper - lower))).toBeLessThan(60)
  },
)
