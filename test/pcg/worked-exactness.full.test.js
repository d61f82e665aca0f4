// The three fitted models' samplers against posteriors that are worked out without sampling them.

import { describe, expect, test } from 'vitest'
import { changePointsSampler } from '../../dist/pcg/change-points/sampler.js'
import { factorSampler } from '../../dist/pcg/factor-analysis/sampler.js'
import { spectralLineSampler } from '../../dist/pcg/spectral-line/sampler.js'
import { CRITICAL_T, zOfChain } from '../support/batches.js'
import { runTask } from '../support/kernels.js'
import { inner, range } from '../support/matrices.js'
import { mutant, mutantBeneath } from '../support/mutants.js'
import { blurredCounts } from '../support/toolkit.js'
import { factorMeans, lineMeans, segmentationMeans } from '../support/worked-posteriors.js'

/** The largest error, in standard errors, of what `figuresOf` makes of each row of one chain. */
function errorOf(sampler, problem, draws, figuresOf, truths) {
  const settings = { ...problem.settings, warmup: 200, draws, thin: 1, seed: 1 }
  const state = runTask(sampler, { problem: { ...problem, settings }, chain: 0 })
  const width = state.draws.length / draws
  const rows = range(draws).map((draw) =>
    figuresOf([...state.draws.subarray(draw * width, (draw + 1) * width)]),
  )
  return Math.max(
    ...truths.map((truth, at) =>
      zOfChain(
        rows.map((row) => row[at]),
        truth,
      ),
    ),
  )
}

const total = (values) => values.reduce((a, b) => a + b)

describe('change points', () => {
  const series = [
    [1, 2, 9, 8, 10],
    [3, 2, 7, 9, 2],
  ]

  function error(sampler, patternPrior) {
    const { gamma, ends } = segmentationMeans(series, patternPrior)
    const problem = {
      counts: Float64Array.from(series.flat()),
      settings: { series: ['a', 'b'], patternPrior },
    }
    return errorOf(sampler, problem, 12_000, (row) => row, [gamma, ...ends.map(total)])
  }

  test('the enumeration gives the reference values', () => {
    const { gamma, ends } = segmentationMeans(series)
    expect([gamma, ...ends.flat()].map((value) => value.toFixed(4))).toEqual([
      '0.1955',
      '0.9813',
      '0.2719',
      '0.3060',
      '0.7350',
      '0.4112',
      '0.7500',
    ])
  })

  test.each([1, 0.1])('the sampler matches it, with a pattern prior of %d', (patternPrior) => {
    expect(error(changePointsSampler, patternPrior)).toBeLessThan(CRITICAL_T)
  })

  test("counting a step's own pattern in its prior is caught", () => {
    const planted = mutantBeneath(
      'pcg/change-points/sampler.js',
      './blocks.js',
      'let weight = count',
      'let weight = count + 1',
    )
    expect(error(planted.changePointsSampler, 0.1)).toBeGreaterThan(CRITICAL_T)
  })
})

describe('a Gaussian line in blurred counts', () => {
  const data = blurredCounts({ binCount: 8, level: 20, strength: 25, width: 0.05 })
  const widths = [0.05, 0.13]
  const flatLevel = Math.log(total(data.counts) / 8)
  const logPrior = (logLevel, index) => -((logLevel - flatLevel) ** 2 + index ** 2) / 200
  const { location, width, strength, index } = lineMeans(data, {
    widths,
    meanStrength: 15,
    logPrior,
  })

  function error(sampler, blur) {
    const spectrum = {
      energies: Float64Array.from(data.energies),
      counts: Float64Array.from(data.counts),
      areas: new Float64Array(8).fill(1),
      backgrounds: new Float64Array(8).fill(data.background),
      rows: Uint32Array.from(range(8)),
    }
    const settings = { line: 'gaussian', widths, strengthPrior: 15, ...blur }
    const figuresOf = (row) => [...row.slice(0, 3), row[5]]
    return errorOf(sampler, { spectrum, settings }, 2500, figuresOf, [
      location,
      width,
      strength,
      index,
    ])
  }

  test.each([
    ['resolution', 0.1],
    ['responseMatrix', data.response],
  ])('matches quadrature, given the %s', (name, value) => {
    expect(error(spectralLineSampler, { [name]: value })).toBeLessThan(CRITICAL_T)
  })

  test('a walk on the log scale without its Jacobian is caught', () => {
    const planted = mutant(
      'pcg/spectral-line/sampler.js',
      'logPrior = logStrength -',
      'logPrior = -',
    )
    expect(error(planted.spectralLineSampler, { resolution: 0.1 })).toBeGreaterThan(CRITICAL_T)
  })
})

describe('factor analysis', () => {
  const correlations = [
    [1, 0.7, -0.3],
    [0.7, 1, 0.1],
    [-0.3, 0.1, 1],
  ]
  const priors = { loadingSd: 0.6, uniqueness: { shape: 4, scale: 1.2 } }
  const degrees = 6
  const scatter = correlations.map((row) => row.map((value) => value * degrees))
  const { uniquenesses, shared } = factorMeans(scatter, degrees, priors, 200_000)

  function error(sampler) {
    const settings = { columns: ['a', 'b', 'c'], factors: 2, priors }
    const problem = { correlations: Float64Array.from(correlations.flat()), degrees, settings }
    const figuresOf = (row) => [
      ...row.slice(0, 3),
      ...[3, 5, 7].map((at) => inner(row.slice(3, 5), row.slice(at))),
    ]
    return errorOf(sampler, problem, 2500, figuresOf, [...uniquenesses, ...shared])
  }

  test('matches importance sampling from the prior', () => {
    expect(error(factorSampler)).toBeLessThan(CRITICAL_T)
  })

  test("a stretch that forgets the loadings' Jacobian is caught", () => {
    const planted = mutant(
      'pcg/factor-analysis/sampler.js',
      '(degrees - columns.length) / 2',
      'degrees / 2',
    )
    expect(error(planted.factorSampler)).toBeGreaterThan(CRITICAL_T)
  })
})
