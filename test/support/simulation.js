// Random test data, from none of the library's own functions.

import { apply, cholesky } from './matrices.js'
import { mean, seededUniform } from './statistics.js'

export function simulator(seed) {
  const uniform = seededUniform(seed)
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform())
  const chiSquare = (degrees) =>
    Array.from({ length: degrees }, normal).reduce((sum, z) => sum + z * z, 0)
  return {
    uniform,
    normal,
    /** The shape must be a multiple of a half. */
    inverseGamma: ({ shape, scale }) => (2 * scale) / chiSquare(2 * shape),
    correlated: (covariance) => apply(cholesky(covariance), covariance.map(normal)),
    poisson(expected) {
      if (expected > 1e4) return Math.round(expected + Math.sqrt(expected) * normal())
      let count = 0
      const wait = () => -Math.log(uniform())
      for (let time = wait(); time < expected; time += wait()) count++
      return count
    },
  }
}

/** Errors whose first few are independent, as the model of counts has them. */
export function autoregressive(random, length, rho, sigma2) {
  const errors = []
  for (let t = 0; t < length; t++) {
    const carried =
      t < rho.length ? 0 : rho.reduce((sum, r, lag) => sum + r * errors[t - 1 - lag], 0)
    errors.push(carried + Math.sqrt(sigma2) * random.normal())
  }
  return errors
}

/** Rows of `t`, `x`, `size` and a count `y`, whose log rate is `level + effect × x` plus errors. */
export function countSeries({
  seed = 1,
  length = 60,
  level = 1.5,
  effect = 0.3,
  rho = [0.5],
  sigma2 = 0.1,
} = {}) {
  const random = simulator(seed)
  return autoregressive(random, length, rho, sigma2).map((error, t) => {
    const x = random.normal()
    const size = 1 + (t % 3)
    return { t, x, size, y: random.poisson(size * Math.exp(level + effect * x + error)) }
  })
}

/** |z| beyond this happens once in a million. */
export const CRITICAL_Z = 4.9

/**
 * Geweke's (2004) test, in independent replicates. Each draws parameters and data from the model,
 * then runs the sampler from those parameters: a right one leaves their joint law as it was.
 * `replicate` gives statistics `before` and `after`. The result is the largest |z| of their change.
 */
export function largestDrift(count, replicate) {
  const pairs = Array.from({ length: count }, (_, index) => replicate(index))
  const scores = pairs[0].before.map((_, at) => {
    const changes = pairs.map(({ before, after }) => after[at] - before[at])
    return Math.abs(mean(changes)) / Math.sqrt(mean(changes.map((change) => change ** 2)) / count)
  })
  return Math.max(...scores)
}

/** Rows of `y` in groups of uneven size, over uneven days, with a random intercept and slope on `x`. */
export function growthRows({ seed = 1, groups = 12, size = (group) => 3 + (group % 4) } = {}) {
  const random = simulator(seed)
  return Array.from({ length: groups }, (_, group) => {
    const [level, slope] = [random.normal(), 0.5 * random.normal()]
    let day = 0
    let error = 0
    return Array.from({ length: size(group) }, () => {
      const x = random.normal()
      day += 0.5 + 2 * random.uniform()
      error = 0.4 * error + 0.3 * random.normal()
      const y = 10 + Math.sin(day / 3) + level + (1 + slope) * x + error
      return {
        subject: `s${group}`,
        arm: group % 2 ? 'drug' : 'placebo',
        day,
        east: random.normal(),
        x,
        y,
      }
    })
  }).flat()
}

/** The correlations of the low-dimensional simulations of Lee, Lim, Jeong and Park. */
export const CORRELATIONS = {
  none: () => 0,
  'AR(1) 0.4': (i, j) => 0.4 ** Math.abs(i - j),
  'AR(1) 0.8': (i, j) => 0.8 ** Math.abs(i - j),
  'block 0.4': (i, j) => (i >> 2 === j >> 2 ? 0.4 : 0),
  'block 0.8': (i, j) => (i >> 2 === j >> 2 ? 0.8 : 0),
}

/** Columns `x0` and so on, and `y`, which is their sum with these effects plus standard noise. */
export function sparseColumns({
  seed = 1,
  rows = 20,
  count = 12,
  effects = { 0: 1, 4: 1.5, 8: 2 },
  correlation,
} = {}) {
  const random = simulator(seed)
  const names = Array.from({ length: count }, (_, at) => `x${at}`)
  const covariance =
    correlation && names.map((_, i) => names.map((_, j) => (i === j ? 1 : correlation(i, j))))
  const cases = Array.from({ length: rows }, () =>
    covariance ? random.correlated(covariance) : Float64Array.from(names, random.normal),
  )
  const y = cases.map((x) =>
    Object.entries(effects).reduce((sum, [at, effect]) => sum + effect * x[at], random.normal()),
  )
  return { y, ...Object.fromEntries(names.map((name, at) => [name, cases.map((x) => x[at])])) }
}

/** The F1 score of the columns with an inclusion above a half. */
export function f1Score(inclusion, truths = ['x0', 'x4', 'x8']) {
  const chosen = Object.keys(inclusion).filter((name) => inclusion[name] > 0.5)
  return (
    (2 * chosen.filter((name) => truths.includes(name)).length) / (chosen.length + truths.length)
  )
}

/** The mean squared error of the inclusion probabilities. */
export function brierScore(inclusion, truths = ['x0', 'x4', 'x8']) {
  return mean(
    Object.entries(inclusion).map(([name, share]) => (share - truths.includes(name)) ** 2),
  )
}
