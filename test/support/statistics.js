// Goodness-of-fit tests. They use none of the library's own functions.

import gammaln from '@stdlib/math-base-special-gammaln'

/** A correct sampler fails a test at this level once in a million seeds. */
export const LEVEL = 1e-6

const SMALLEST_EXPECTED = 10

/** Pearson's test of counts against probabilities. Rare cells are pooled. */
export function chiSquarePValue(counts, probabilities) {
  const total = counts.reduce((sum, count) => sum + count, 0)
  const rare = { observed: 0, expected: 0 }
  const cells = []
  for (const [at, probability] of probabilities.entries()) {
    const cell = { observed: counts[at], expected: total * probability }
    if (cell.expected >= SMALLEST_EXPECTED) {
      cells.push(cell)
    } else {
      rare.observed += cell.observed
      rare.expected += cell.expected
    }
  }
  if (rare.expected > 0 || rare.observed > 0) cells.push(rare)
  if (cells.length < 2) throw new Error('Too few draws for a chi-square test')
  const statistic = cells.reduce(
    (sum, { observed, expected }) => sum + (observed - expected) ** 2 / expected,
    0,
  )
  return 1 - gammaCdf((cells.length - 1) / 2)(statistic / 2)
}

/**
 * Tests draws against a distribution function, in cells cut at the draws' quantiles. Values up to
 * `floor` share the first cell.
 */
export function distributionPValue(draws, cdf, { floor = -Infinity, bins = 50 } = {}) {
  const sorted = Float64Array.from(draws).sort()
  const free = sorted.filter((draw) => draw > floor)
  const quantile = (bin) => free[Math.floor((bin * free.length) / bins)]
  const edges = [floor, ...Array.from({ length: bins - 1 }, (_, bin) => quantile(bin + 1))]
  const steps = (levels) => levels.map((level, at) => level - (levels[at - 1] ?? 0))
  const countUpTo = (edge) => sorted.findLastIndex((draw) => draw <= edge) + 1
  return chiSquarePValue(
    steps([...edges.map(countUpTo), sorted.length]),
    steps([...edges.map((edge) => (edge === -Infinity ? 0 : cdf(edge))), 1]),
  )
}

/** By the power series. stdlib's gammainc is off by 0.008 at shape 1000, just above the mean. */
export function gammaCdf(shape) {
  return (x) => {
    if (x > shape + 20 * Math.sqrt(shape) + 100) return 1
    let total = 1
    for (let order = 1, term = 1; term > 1e-17 * total; order++) {
      term *= x / (shape + order)
      total += term
    }
    return total * Math.exp(shape * Math.log(x) - x - gammaln(shape + 1))
  }
}

export function normalCdf(x) {
  return 0.5 + 0.5 * Math.sign(x) * gammaCdf(0.5)((x * x) / 2)
}

export function mean(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length
}

/** A small seeded generator for making test data, apart from the library's own. */
export function seededUniform(seed) {
  let state = seed >>> 0
  return () => {
    state = (Math.imul(state, 747796405) + 2891336453) >>> 0
    const mixed = Math.imul((state >>> ((state >>> 28) + 4)) ^ state, 277803737)
    return ((((mixed >>> 22) ^ mixed) >>> 0) + 0.5) / 2 ** 32
  }
}
