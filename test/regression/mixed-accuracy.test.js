// The mixed model against reference answers, dense algebra, and data whose truth is known.

import { fitMixedModel, readTable } from 'collapsar'
import { expect, test } from 'vitest'
import { apply, inner, invert, range } from '../support/matrices.js'
import {
  expectSameMean,
  fixture,
  parameter,
  pooled,
  referenceValues,
} from '../support/regressions.js'
import { growthRows, simulator } from '../support/simulation.js'
import { mean, normalCdf } from '../support/statistics.js'

const soybean = (await readTable(fixture('soybean.csv')))
  .rows()
  .map((row) => ({ ...row, logWeight: Math.log(row.weight) }))
const soybeanModel = (knots) => ({
  response: 'logWeight',
  group: 'Plot',
  categories: { Year: { reference: 1988 } },
  fixed: [{ interaction: ['Variety', 'Year'] }],
  varying: [undefined, 'Variety', 'Year'].map((effect) => ({ effect, over: 'Time', knots })),
  correlation: { over: 'Time', unit: 7 },
  variance: ['Time', 'Variety', 'Year'],
  seed: 1,
})
const NAMES = {
  beta1: 'beta[Variety=P:Year=1989]',
  beta2: 'beta[Variety=P:Year=1990]',
  sigma2: 'sigma2',
  lambda: 'lambda[1,1]',
  rho: 'rho',
  eta1: 'eta[Time]',
  eta2: 'eta[Variety=P]',
  eta3: 'eta[Year=1989]',
  eta4: 'eta[Year=1990]',
  log_kappa: 'logKappa',
}

test.for([0, 1])('soybean matches reference run %i', async (run, context) => {
  const { knots, bayes } = referenceValues(context, 'soybean')
  const { g, D, flat_intercept, summary } = bayes[run]
  const priors = {
    intercept: flat_intercept ? 'flat' : 'g-prior',
    sigma2: { shape: 0.005, scale: 0.00005 },
    random: { degrees: g, scale: D },
  }
  const model = await fitMixedModel(soybean, {
    ...soybeanModel(knots),
    priors,
    chains: 2,
    draws: 2000,
  })
  for (const [key, name] of Object.entries(NAMES)) {
    expectSameMean(model.draws(name), summary[key], name)
    expect(Math.abs(parameter(model, name).sd / summary[key].sd - 1), name).toBeLessThan(0.12)
  }
})

test("soybean matches Jeong and Park's Table 1 under the default priors, and passes its diagnostics", async () => {
  const table = {
    beta1: 0.442,
    beta2: 0.0437,
    sigma2: 0.0175,
    lambda: 0.1979,
    rho: 0.0977,
    eta1: 0.0005,
    eta2: 0.1128,
    eta3: 0.8159,
    eta4: 0.9373,
  }
  const model = await fitMixedModel(soybean, soybeanModel(15))
  expect(model.warnings).toEqual([])
  for (const [key, published] of Object.entries(table)) {
    const { mean, sd } = parameter(model, NAMES[key])
    expect(Math.abs(mean - published) / sd, key).toBeLessThan(0.5)
  }
})

test('grams and kilograms, from any origin, give the same conclusions', async () => {
  const options = {
    response: 'y',
    group: 'subject',
    random: ['x'],
    fixed: ['x'],
    varying: [{ over: 'day' }],
    chains: 2,
    warmup: 200,
    seed: 1,
  }
  const rows = growthRows()
  const kilograms = await fitMixedModel(rows, options)
  const grams = await fitMixedModel(
    rows.map((row) => ({ ...row, y: 1000 * row.y + 1e9 })),
    options,
  )
  for (const { name, mean, mcse } of kilograms.summary()) {
    const factor = name === 'sigma2' ? 1e6 : name.startsWith('beta') ? 1000 : 1
    const shift = name === 'beta[intercept]' ? 1e9 : 0
    expectSameMean(
      grams.draws(name),
      { mean: factor * mean + shift, mcse_mean: factor * mcse },
      name,
    )
  }
})

test('an overgrown model of plain data gives constant curves, no correlation and equal variance', async () => {
  const random = simulator(1)
  const effects = [0, 0, -3, 3]
  const rows = range(100).flatMap((subject) => {
    const [first, second] = random.correlated([
      [15, 21],
      [21, 30],
    ])
    return range(random.poisson(10) + 1).map(() => {
      const x = effects.map(random.normal)
      const [z1, z2, v1, v2, t1, t2] = range(6).map(random.normal)
      const y = inner(effects, x) + first * z1 + second * z2 + Math.sqrt(3) * random.normal()
      const varying = x.flatMap((value, at) => [
        [`x${at}`, value],
        [`u${at}`, random.uniform()],
      ])
      return { subject, y, z1, z2, v1, v2, t1, t2, ...Object.fromEntries(varying) }
    })
  })
  const model = await fitMixedModel(rows, {
    response: 'y',
    group: 'subject',
    random: ['z1', 'z2'],
    varying: range(4).map((at) => ({ effect: `x${at}`, over: `u${at}`, knots: 15 })),
    correlation: { over: ['t1', 't2'], unit: 1 },
    variance: ['v1', 'v2'],
    chains: 1,
    warmup: 150,
    draws: 300,
    seed: 1,
  })
  const truths = {
    sigma2: 3,
    'lambda[2,2]': 5,
    'lambda[2,3]': 7,
    'lambda[3,3]': 10,
    'eta[v1]': 0,
    'eta[v2]': 0,
  }
  for (const [at, effect] of effects.entries()) {
    expect(model.curve(`x${at}`).probabilityConstant).toBeGreaterThan(0.8)
    truths[`beta[x${at}]`] = effect
  }
  for (const [name, truth] of Object.entries(truths)) {
    const { mean, sd } = parameter(model, name)
    expect(Math.abs(mean - truth) / sd, name).toBeLessThan(3.5)
  }
  expect(parameter(model, 'rho').q975).toBeLessThan(0.01)
})

test.each([[['day']], [['day', 'east']]])(
  'predictions and group effects are those of dense algebra, over %j',
  async (axes) => {
    const rows = growthRows()
    const model = await fitMixedModel(rows, {
      response: 'y',
      group: 'subject',
      random: ['x'],
      fixed: ['x'],
      correlation: { over: axes.length === 1 ? axes[0] : axes, unit: 2 },
      variance: ['x'],
      chains: 1,
      warmup: 100,
      draws: 1000,
      seed: 1,
    })
    const draws = Object.fromEntries(
      model.summary().map(({ name }) => [name, pooled(model.draws(name))]),
    )
    const own = rows.filter(({ subject }) => subject === 's3')
    const next = { subject: 's3', day: own[1].day + 0.2, east: own[1].east, x: 1.5 }
    const laws = range(1000).map((draw) => {
      const at = (name) => draws[name][draw]
      const lambda = [1, 2].map((i) => [1, 2].map((j) => at(`lambda[${i},${j}]`)))
      const fixed = ({ x }) => at('beta[intercept]') + at('beta[x]') * x
      const covariance = (a, b) =>
        inner([1, a.x], apply(lambda, [1, b.x])) +
        Math.exp((at('eta[x]') * (a.x + b.x)) / 2) *
          at('rho') ** (Math.hypot(...axes.map((axis) => a[axis] - b[axis])) / 2)
      const { inverse } = invert(own.map((a) => own.map((b) => covariance(a, b))))
      const weights = apply(
        inverse,
        own.map((row) => row.y - fixed(row)),
      )
      const links = own.map((row) => covariance(next, row))
      const prior = covariance(next, next)
      return {
        known: [
          fixed(next) + inner(links, weights),
          at('sigma2') * (prior - inner(links, apply(inverse, links))),
        ],
        fresh: [fixed(next), at('sigma2') * prior],
        slope: inner(
          own.map(({ x }) => inner(lambda[1], [1, x])),
          weights,
        ),
      }
    })
    const [known, fresh] = await model.predict([next, { ...next, subject: 'new' }], {
      probability: 0.8,
    })
    for (const [name, prediction] of Object.entries({ known, fresh })) {
      const shareBelow = (value) =>
        mean(
          laws.map(({ [name]: [centre, variance] }) =>
            normalCdf((value - centre) / Math.sqrt(variance)),
          ),
        )
      expect(prediction.mean).toBeCloseTo(mean(laws.map((law) => law[name][0])), 9)
      expect(Math.abs(shareBelow(prediction.lower) - 0.1)).toBeLessThan(0.025)
      expect(Math.abs(shareBelow(prediction.upper) - 0.9)).toBeLessThan(0.025)
      expect(prediction.isKnown).toBe(name === 'known')
    }
    const slope = (await model.groupEffects()).find(
      ({ group, effect }) => group === 's3' && effect === 'x',
    )
    expect(slope.mean).toBeCloseTo(mean(laws.map((law) => law.slope)), 9)
  },
)
