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
