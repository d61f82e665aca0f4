// Data for the toolkit's worked models, and ways to look at their draws.

import { essBulk } from 'collapsar'
import { zOfChain } from './batches.js'
import { inner, range } from './matrices.js'
import { mean, seededUniform } from './statistics.js'

export const pooled = (run, name) => run.draws(name).flatMap((chain) => [...chain])

export function covarianceOf(first, second) {
  return mean(first.map((value, at) => value * second[at])) - mean(first) * mean(second)
}

export function correlationOf(first, second) {
  return (
    covarianceOf(first, second) /
    Math.sqrt(covarianceOf(first, first) * covarianceOf(second, second))
  )
}

/** The largest error of some parameters' means, in standard errors. */
export function largestError(run, truths) {
  return Math.max(
    ...Object.entries(truths).map(([name, truth]) => zOfChain(pooled(run, name), truth)),
  )
}

/** The integrated autocorrelation time. */
export const sweepsPerDraw = (run, name) => pooled(run, name).length / essBulk(run.draws(name))

/** Declares that no step marginalizes anything, so that a rejected sampler will run. */
export function misdeclared(sampler) {
  return { ...sampler, steps: sampler.steps.map((step) => ({ ...step, marginalize: [] })) }
}

export function generatorOf(seed) {
  const uniform = seededUniform(seed)
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform())
  function poisson(expected) {
    let count = 0
    const wait = () => -Math.log(uniform())
    for (let time = wait(); time < expected; time += wait()) count++
    return count
  }
  return { uniform, normal, poisson }
}

// The next five follow the simulations of Park and van Dyk (2009) and van Dyk and Jiao (2015).

export function segmentedCounts() {
  const { poisson } = generatorOf(1)
  const rateOfFirst = (step) => (step < 20 ? 3.9 : step < 50 ? 19.3 : step < 80 ? 7.3 : 11.7)
  return {
    first: range(100).map((step) => poisson(rateOfFirst(step))),
    second: range(100).map((step) => poisson(step < 50 ? 10.8 : 15.9)),
  }
}

export function regionTotals() {
  const { normal } = generatorOf(2)
  const x = range(120).map(() => 5 * normal())
  const errors = x.map(normal)
  const values = [
    x.map((value, at) => 1 + 0.5 * value + errors[at]),
    x.map((value, at) => 1 + 0.2 * value + 1.8 * errors[at] + Math.sqrt(4 - 1.8 ** 2) * normal()),
  ]
  const regions = [5, 8].map((size) => x.map((_, at) => Math.floor(at / size)))
  const totalOf = (m, region) =>
    inner(
      values[m],
      regions[m].map((own) => Number(own === region)),
    )
  return {
    x,
    regions,
    totals: [24, 15].map((count, m) => range(count).map((region) => totalOf(m, region))),
  }
}

export function absorbedCounts() {
  const { poisson } = generatorOf(3)
  const start = { alpha: 37.62, beta: 1, gamma: 40 / 37.62, mu: 249, phi: 0.2 }
  const energies = range(550).map((bin) => 0.5 + 0.01 * bin)
  const counts = energies.map((energy, bin) =>
    poisson(
      start.alpha * (1 / energy + (bin === start.mu) * start.gamma) * Math.exp(-start.phi / energy),
    ),
  )
  return { energies, counts, start, limits: { beta: Infinity, gamma: Infinity, phi: Infinity } }
}

/** The paper's areas are not given. These vary by a few per cent, in smooth waves. */
export function calibratedCounts(binCount = 1078, componentCount = 7) {
  const { poisson } = generatorOf(4)
  const energies = range(binCount).map((bin) => 0.225 + (10.77 * bin) / (binCount - 1))
  const components = energies.map((_, bin) =>
    range(componentCount).map(
      (k) => (0.06 * Math.cos((Math.PI * (k + 1) * bin) / binCount)) / (k + 1),
    ),
  )
  const counts = energies.map((energy, bin) =>
    poisson(((1 + 1.5 * components[bin].reduce((a, b) => a + b)) * 30) / energy),
  )
  return { energies, counts, components, areas: energies.map(() => 1) }
}

export function factorRows(rowCount = 100, uniquenesses = [0.6, 0.05, 0.1, 0.3, 0.15]) {
  const { normal } = generatorOf(5)
  const loadings = uniquenesses.map(() => [3 * normal(), 3 * normal()])
  return range(rowCount).map(() => {
    const scores = [normal(), normal()]
    return loadings.map((own, j) => inner(own, scores) + Math.sqrt(uniquenesses[j]) * normal())
  })
}

/** A line of `strength` counts in the middle of a falling spectrum, blurred by one bin. */
export function blurredCounts({ binCount, level, strength, width = 0 }) {
  const { poisson } = generatorOf(6)
  const energies = range(binCount).map((bin) => 1 + 0.1 * bin)
  const sharesAround = (bin, sd) => {
    const densities = energies.map((_, other) =>
      other === bin
        ? 1
        : Math.abs(other - bin) * 0.1 > 5 * sd
          ? 0
          : Math.exp(-0.5 * ((0.1 * (other - bin)) / sd) ** 2),
    )
    const total = densities.reduce((a, b) => a + b)
    return densities.map((density) => density / total)
  }
  const blurs = energies.map((_, bin) => sharesAround(bin, 0.1))
  const response = energies.map((_, bin) => blurs.map((blur) => blur[bin]))
  const line = sharesAround(binCount >> 1, width)
  const photons = energies.map((energy, bin) => level / energy + strength * line[bin])
  const background = 0.5
  const counts = response.map((row) => poisson(inner(row, photons) + background))
  return { energies, counts, response, background, sharesAround }
}
