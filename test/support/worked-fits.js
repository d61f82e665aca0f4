// Brief fits of the three worked models, to data with known answers and a hostile column name.

import { fitChangePoints, fitFactorAnalysis, fitSpectralLine } from 'collapsar'
import { range } from './matrices.js'
import { blurredCounts, generatorOf, segmentedCounts } from './toolkit.js'

export const HOSTILE = '<img src=x onerror=alert(1)>'
const brief = { chains: 2, warmup: 100, draws: 200, seed: 1, threads: 1 }

const { first, second } = segmentedCounts()
export const days = range(100).map((day) => new Date(Date.UTC(2024, 0, 1 + day)))
const series = days.map((day, at) => ({ day, first: first[at], [HOSTILE]: second[at] })).reverse()

const blurred = blurredCounts({ binCount: 40, level: 30, strength: 150 })
const spectrum = { energy: blurred.energies, [HOSTILE]: blurred.counts }

const { normal } = generatorOf(1)
export const LOADINGS = {
  a: [0.9, 0],
  b: [0.8, 0],
  c: [-0.7, 0],
  d: [0, 0.8],
  e: [0, 0.7],
  [HOSTILE]: [0, 0.6],
}
export const hidden = range(1500).map(() => [normal(), normal()])
const measure = ([u, v], [x, y]) =>
  5 + 10 * (u * x + v * y + Math.sqrt(1 - u * u - v * v) * normal())
export const measures = Object.fromEntries(
  Object.entries(LOADINGS).map(([name, own]) => [
    name,
    hidden.map((scores) => measure(own, scores)),
  ]),
)

export const FITS = {
  'change-points': (options) =>
    fitChangePoints(series, { series: ['first', HOSTILE], time: 'day', ...brief, ...options }),
  'spectral-line': (options) =>
    fitSpectralLine(spectrum, {
      energy: 'energy',
      counts: HOSTILE,
      resolution: 0.1,
      ...brief,
      ...options,
    }),
  'factor-analysis': (options) =>
    fitFactorAnalysis(measures, {
      columns: Object.keys(LOADINGS),
      factors: 2,
      ...brief,
      ...options,
    }),
}
