// The papers' samplers in examples/samplers, and long runs of the fitted models.

import { fitChangePoints, fitSpectralLine, runSampler } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { absorbedSpectrum } from '../../examples/samplers/absorbed-spectrum.mjs'
import { bivariateNormal } from '../../examples/samplers/bivariate-normal.mjs'
import { blurredSpectrum, PRIORS } from '../../examples/samplers/blurred-spectrum.mjs'
import { calibration } from '../../examples/samplers/calibration.mjs'
import { factorAnalysis } from '../../examples/samplers/factor-analysis.mjs'
import { mismatchedRegions } from '../../examples/samplers/mismatched-regions.mjs'
import { plainSegmentation } from '../../examples/samplers/segmentation.mjs'
import { CRITICAL_T, zOfChain } from '../support/batches.js'
import { expectRefusal } from '../support/errors.js'
import { gramOf, inner, probabilitiesOf, range, transpose } from '../support/matrices.js'
import { mean } from '../support/statistics.js'
import {
  absorbedCounts,
  blurredCounts,
  calibratedCounts,
  correlationOf,
  covarianceOf,
  generatorOf,
  largestError,
  misdeclared,
  pooled,
  regionTotals,
  segmentedCounts,
  sweepsPerDraw,
} from '../support/toolkit.js'
import { factorMeans, lineMeans } from '../support/worked-posteriors.js'

const long = (sampler, draws, thin = 1) =>
  runSampler(sampler, { chains: 1, warmup: 2000, draws, thin, seed: 1, allowApproximate: true })

function expectNear(found, wanted, tolerance) {
  const gaps = found.map((value, at) => Math.abs(value - wanted[at]))
  expect(Math.max(...gaps), `${found} against ${wanted}`).toBeLessThan(tolerance)
}

test.each([
  ['MH within Gibbs', bivariateNormal.gibbs, [0.9, 1, 0.95]],
  ['one move from a stale value', misdeclared(bivariateNormal.naive), [0.276, 1.12, 0.68]],
  ['7 iterations', bivariateNormal.iterated(7), [0.821, 1.06, 0.06]],
  ['20 iterations', bivariateNormal.iterated(20), [0.898, 1, 0]],
  ['joint MH', bivariateNormal.joint, [0.9, 1, 0.85]],
])(
  'the bivariate normal has its known correlation, variance and lag 1 under %s',
  async (_, sampler, wanted) => {
    // A million draws are too many to summarise quickly, so a step that moves nothing collects them.
    const [first, second] = [[], []]
    const move = (values) => {
      first.push(values.first)
      second.push(values.second)
      return { first: values.first }
    }
    await long(
      { ...sampler, steps: [...sampler.steps, { kind: 'mh', draw: ['first'], move }] },
      1000,
      1000,
    )
    const lagged = correlationOf(second.slice(1), second.slice(0, -1))
    expectNear([correlationOf(first, second), covarianceOf(second, second), lagged], wanted, 0.02)
  },
)

describe('segmentation', () => {
  test('fitChangePoints gives the enumerated probabilities', async () => {
    const data = { a: [1, 2, 9, 8, 10], b: [3, 2, 7, 9, 2] }
    const model = await fitChangePoints(data, { series: ['a', 'b'], draws: 25_000, seed: 1 })
    const found = ['a', 'b'].flatMap((name) => [...model.probabilities(name).slice(2)])
    expectNear(
      [...found, model.summary()[0].mean],
      [0.9813, 0.2719, 0.306, 0.735, 0.4112, 0.75, 0.1955],
      0.01,
    )
  })

  test('plain Gibbs never leaves its first blocks', async () => {
    const run = await long(plainSegmentation(Object.values(segmentedCounts())), 500)
    expect(new Set(pooled(run, 'changes')).size).toBe(1)
  })
})

describe('the absorbed spectrum', () => {
  const small = absorbedSpectrum({
    energies: [0.5, 1, 1.5, 2, 2.5, 3],
    counts: [40, 25, 17, 24, 10, 9],
    limits: { beta: 3, gamma: 2, phi: 1 },
    start: { alpha: 40, beta: 1, gamma: 0.5, mu: 3, phi: 0.5 },
  })
  const alphaWithPhi = (run) => correlationOf(pooled(run, 'alpha'), pooled(run, 'phi'))

  test.each(['sampler6', 'sampler10', 'sampler11'])('%s matches quadrature', async (name) => {
    const run = await long(small[name], 40_000, 25)
    const chanceOf = (bin) => mean(pooled(run, 'mu').map((mu) => Number(mu === bin)))
    const means = ['beta', 'gamma', 'phi'].map((each) => mean(pooled(run, each)))
    expectNear(
      [chanceOf(3), chanceOf(0), ...means, alphaWithPhi(run)],
      [0.723, 0.22, 1.307, 0.484, 0.547, 0.932],
      0.02,
    )
    expectNear([mean(pooled(run, 'alpha'))], [46.64], 0.7)
  })

  test('sampler 7 is refused, and weakens a correlation if it is run anyway', async () => {
    await expectRefusal(runSampler(small.sampler7), 'sampler-rejected', 'Split step 3')
    const [jump, phi, block, ...rest] = misdeclared(small.sampler7).steps
    const propose = ({ alpha, beta }, random) => ({
      alpha: random.normal(alpha, 5),
      beta: random.normal(beta, 0.2),
    })
    const steps = [jump, { ...phi, scale: 0.3, tune: false }, { ...block, propose }, ...rest]
    expect(alphaWithPhi(await long({ ...small.sampler7, steps }, 20_000, 5))).toBeLessThan(0.87)
  })

  test('plain Gibbs moves the spike only when it owns no count', async () => {
    const run = await long(small.gibbs, 20_000)
    const [places, owned] = [pooled(run, 'mu'), pooled(run, 'line')]
    const moves = range(places.length).filter((at) => at > 0 && places[at] !== places[at - 1])
    expect(new Set(moves.map((at) => owned[at]))).toEqual(new Set([0]))
  })

  test("more collapsing mixes better at the paper's size", async () => {
    const samplers = absorbedSpectrum(absorbedCounts())
    const times = []
    for (const name of ['sampler10', 'sampler6', 'sampler11'])
      times.push(sweepsPerDraw(await long(samplers[name], 30_000), 'beta'))
    expect(times).toEqual(times.toSorted((a, b) => b - a))
    expect(times[0] / times[2]).toBeGreaterThan(5)
  })
})

describe('the blurred spectrum', () => {
  const data = blurredCounts({ binCount: 8, level: 20, strength: 25, width: 0.05 })
  const logPrior = (logLevel, index) =>
    logLevel - Math.exp(logLevel) / PRIORS.meanLevel - 0.5 * (index / PRIORS.indexSd) ** 2
  const narrow = blurredCounts({ binCount: 8, level: 20, strength: 25 })

  test.each([
    ['collapsed', [0], narrow],
    ['givenArrivals', [0], narrow],
    ['collapsed', [0.05, 0.07], data],
    ['gibbs', [0.05, 0.07], data],
  ])('%s matches quadrature for the widths %j', async (name, widths, counts) => {
    const truths = lineMeans(counts, { widths, meanStrength: PRIORS.meanStrength, logPrior })
    const run = await long(blurredSpectrum({ ...counts, widths })[name], 10_000, 4)
    expect(largestError(run, truths)).toBeLessThan(CRITICAL_T)
  })

  test('fitSpectralLine allows for areas and absorption', async () => {
    const { poisson } = generatorOf(1)
    const energy = range(200).map((bin) => 0.5 + 0.02 * bin)
    const area = energy.map((value) => 2 + Math.sin(3 * value))
    const flux = (value, bin) =>
      200 * value ** -1.5 * Math.exp(-0.8 / value) + (bin === 90 ? 60 : 0)
    const counts = energy.map((value, bin) => poisson(area[bin] * flux(value, bin)))
    const columns = { energy: 'energy', counts: 'counts', area: 'area' }
    const model = await fitSpectralLine(
      { energy, counts, area },
      { ...columns, absorption: true, seed: 1 },
    )
    expect(model.warnings).toEqual([])
    for (const [name, truth] of Object.entries({ strength: 60, index: 1.5, absorption: 0.8 })) {
      const row = model.summary().find((each) => each.name === name)
      expectNear([row.mean], [truth], 3.5 * row.sd)
    }
  })
})

describe('mismatched regions', () => {
  test.each(['gibbs', 'collapsed'])(
    '%s imputes with the exact moments, and meets the totals',
    async (name) => {
      const regions = [
        [0, 1, 2, 0, 1, 2],
        [0, 0, 0, 1, 1, 1],
      ]
      const totals = [
        [1, 2, 3],
        [10, 2],
      ]
      const sampler = mismatchedRegions({ x: range(6), regions, totals })[name]
      const known = { beta1: [0, 0], beta2: [0, 0], covariance: [1, 4, 1.8] }
      const steps = sampler.steps.map((step) =>
        step.draw[0] in known
          ? { ...step, sample: () => ({ [step.draw[0]]: known[step.draw[0]] }) }
          : step,
      )
      const run = await long({ ...sampler, steps, record: ['first', 'second'] }, 10_000, 3)
      const means = [
        [1.1, 1.6, 2.1, -0.1, 0.4, 0.9],
        [2.4333, 3.3333, 4.2333, -0.2333, 0.6667, 1.5667],
      ]
      for (const [m, measure] of ['first', 'second'].entries()) {
        const draws = range(6).map((at) => pooled(run, `${measure}[${at + 1}]`))
        const missed = transpose(draws).flatMap((values) =>
          totals[m].map((total, region) =>
            Math.abs(
              total -
                inner(
                  values,
                  regions[m].map((own) => +(own === region)),
                ),
            ),
          ),
        )
        expect(missed.filter((gap) => gap > 1e-9)).toEqual([])
        const centres = means[m]
        for (const [at, values] of draws.entries()) {
          expect(zOfChain(values, centres[at])).toBeLessThan(CRITICAL_T)
          const squares = values.map((value) => (value - centres[at]) ** 2)
          expect(zOfChain(squares, [0.365, 1.5867][m])).toBeLessThan(CRITICAL_T)
        }
      }
    },
  )

  test('both samplers agree, and the collapsed one mixes ten times better', async () => {
    const { gibbs, collapsed } = mismatchedRegions(regionTotals())
    const [slow, fast] = [await long(gibbs, 30_000), await long(collapsed, 10_000)]
    expect(sweepsPerDraw(slow, 'beta1[2]') / sweepsPerDraw(fast, 'beta1[2]')).toBeGreaterThan(10)
    for (const [at, { mean, mcse }] of slow.summary().entries()) {
      const other = fast.summary()[at]
      expectNear([mean], [other.mean], 5 * Math.hypot(mcse, other.mcse))
    }
  })
})

describe('the cut calibration', () => {
  const data = calibratedCounts(200, 1)
  const samplers = calibration(data, 30)

  /** E[zβ], by quadrature over both. */
  function covariance() {
    const total = data.counts.reduce((a, b) => a + b)
    const betas = range(200).map((at) => 0.7 + 0.003 * at)
    const zs = range(41).map((at) => at / 4 - 5)
    const meanOfBeta = (z) => {
      const areas = data.components.map(([component]) => 1 + component * z)
      const logDensity = (beta) =>
        -beta * inner(data.counts, data.energies.map(Math.log)) -
        (total + 1) *
          Math.log(
            inner(
              areas,
              data.energies.map((energy) => energy ** -beta),
            ),
          )
      return inner(betas, probabilitiesOf(betas.map(logDensity)))
    }
    const chances = probabilitiesOf(zs.map((z) => -0.5 * z * z))
    return inner(
      chances,
      zs.map((z) => z * meanOfBeta(z)),
    )
  }

  async function errorOf(sampler) {
    const record = ({ calibration: [z], beta }) => ({ product: z * (beta - 1) })
    return largestError(await long({ ...sampler, record }, 6000), { product: covariance() })
  }

  test.each(['collapsed', 'gibbs'])(
    '%s ties β to the calibration as quadrature does',
    async (name) => {
      expect(await errorOf(samplers[name])).toBeLessThan(CRITICAL_T)
    },
  )

  test.each(['naive', 'iteratedGivenAlpha'])(
    '%s is refused, and does not if it is run anyway',
    async (name) => {
      await expectRefusal(runSampler(samplers[name]), 'sampler-rejected', '"alpha"')
      expect(await errorOf(misdeclared(samplers[name]))).toBeGreaterThan(CRITICAL_T)
    },
  )
})

test.each(['gibbs', 'collapsed'])(
  'factor analysis by %s matches importance sampling',
  async (name) => {
    const { normal } = generatorOf(1)
    const rows = range(6)
      .map(normal)
      .map((common) => [common, -common, 0].map((value) => value + 0.6 * normal()))
    const priors = { loadingSd: 0.6, uniqueness: { shape: 4, scale: 1.2 } }
    const { uniquenesses, shared } = factorMeans(gramOf(transpose(rows)), 6, priors, 2e6)
    const run = await long(factorAnalysis({ rows, factors: 2, priors })[name], 10_000)
    const named = (prefix, values) => values.map((value, at) => [`${prefix}[${at + 1}]`, value])
    const truths = Object.fromEntries([
      ...named('uniqueness', uniquenesses),
      ...named('shared', shared),
    ])
    expect(largestError(run, truths)).toBeLessThan(CRITICAL_T)
  },
)
