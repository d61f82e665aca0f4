// Two measures of each community, one known only as counties' totals and the other only as
// agencies' totals (Park and van Dyk 2009). The draws give either total for the other's regions.

import {
  cholesky,
  dot,
  drawFromPrecision,
  gram,
  solveLower,
  solveUpper,
  sum,
  tabulate,
} from './algebra.mjs'

/** The covariance has an inverse-Wishart prior with these degrees, and the identity as its scale. */
const PRIOR_DEGREES = 3
const MEASURES = [0, 1]
const VALUES = ['first', 'second']
const COEFFICIENTS = ['beta1', 'beta2']

/** A 2 × 2 covariance is kept as its two variances and then their covariance. */
const entryOf = (covariance, i, j) => covariance[i === j ? i : 2]

/** `regions[m][i]` is community i's region for measure m, and `totals[m]` has those regions' totals. */
export function mismatchedRegions({ x, regions, totals }) {
  const design = [x.map(() => 1), x]
  const meansOf = ([intercept, slope]) => x.map((value) => intercept + slope * value)
  const members = MEASURES.flatMap((m) =>
    totals[m].map((_, region) => ({ m, isIn: regions[m].map((own) => Number(own === region)) })),
  )
  const overlaps = gram(members.map(({ isIn }) => isIn))
  const sizes = MEASURES.map((m) =>
    members.filter((each) => each.m === m).map(({ isIn }) => sum(isIn)),
  )
  const totalsOf = (m, values) => {
    const sums = totals[m].map(() => 0)
    for (const [at, value] of values.entries()) sums[regions[m][at]] += value
    return sums
  }
  const gapsOf = (m, values) =>
    totalsOf(m, values).map((total, region) => totals[m][region] - total)

  let latest = {}
  /** The factor of the covariance of all the observed totals. */
  function factorFor(covariance) {
    if (latest.covariance !== covariance) {
      const entry = (overlap, i, j) => overlap * entryOf(covariance, members[i].m, members[j].m)
      const matrix = overlaps.map((row, i) => row.map((overlap, j) => entry(overlap, i, j)))
      latest = { covariance, lower: cholesky(matrix) }
    }
    return latest.lower
  }

  /** What the other measure's residuals say of this one's. */
  function givenOther(m, values) {
    const { covariance } = values
    const slope = covariance[2] / covariance[1 - m]
    const means = meansOf(values[COEFFICIENTS[1 - m]])
    const shifts = values[VALUES[1 - m]].map((value, at) => slope * (value - means[at]))
    return { shifts, sd: Math.sqrt(covariance[m] - slope * covariance[2]) }
  }

  const drawValues = (m) => ({
    draw: [VALUES[m]],
    sample(values, random) {
      const { shifts, sd } = givenOther(m, values)
      const free = meansOf(values[COEFFICIENTS[m]]).map((mean, at) =>
        random.normal(mean + shifts[at], sd),
      )
      const gaps = gapsOf(m, free)
      return { [VALUES[m]]: regions[m].map((own, at) => free[at] + gaps[own] / sizes[m][own]) }
    },
  })

  const regress = (columns, response, random) =>
    drawFromPrecision(
      cholesky(gram(columns)),
      columns.map((column) => dot(column, response)),
      random,
    )

  const drawCoefficients = (m) => ({
    draw: [COEFFICIENTS[m]],
    sample(values, random) {
      const { shifts, sd } = givenOther(m, values)
      const response = values[VALUES[m]].map((value, at) => (value - shifts[at]) / sd)
      const columns = design.map((column) => column.map((value) => value / sd))
      return { [COEFFICIENTS[m]]: regress(columns, response, random) }
    },
  })

  const drawCoefficientsFromTotals = (m) => ({
    draw: [COEFFICIENTS[m]],
    marginalize: VALUES,
    sample(values, random) {
      const whiten = (own, other) =>
        solveLower(factorFor(values.covariance), m === 0 ? [...own, ...other] : [...other, ...own])
      const zeros = totals[1 - m].map(() => 0)
      const columns = design.map((column) => whiten(totalsOf(m, column), zeros))
      const response = whiten(totals[m], gapsOf(1 - m, meansOf(values[COEFFICIENTS[1 - m]])))
      return { [COEFFICIENTS[m]]: regress(columns, response, random) }
    },
  })

  // A draw from the model, moved by kriging until it has the observed totals.
  const drawFirstAlone = {
    draw: ['first'],
    marginalize: ['second'],
    sample({ beta1, beta2, covariance }, random) {
      const first = meansOf(beta1).map((mean) => random.normal(mean, Math.sqrt(covariance[0])))
      const { shifts, sd } = givenOther(1, { first, beta1, covariance })
      const second = meansOf(beta2).map((mean, at) => random.normal(mean + shifts[at], sd))
      const lower = factorFor(covariance)
      const pulls = solveUpper(
        lower,
        solveLower(lower, [...gapsOf(0, first), ...gapsOf(1, second)]),
      )
      const pull = (at) =>
        covariance[0] * pulls[regions[0][at]] +
        covariance[2] * pulls[totals[0].length + regions[1][at]]
      return { first: first.map((value, at) => value + pull(at)) }
    },
  }

  const drawCovariance = {
    draw: ['covariance'],
    sample(values, random) {
      const residuals = MEASURES.map((m) =>
        meansOf(values[COEFFICIENTS[m]]).map((mean, at) => values[VALUES[m]][at] - mean),
      )
      const [[own, shared], [, other]] = gram(residuals, 1)
      const degrees = PRIOR_DEGREES + x.length
      const variance = random.inverseGamma((degrees - 1) / 2, own / 2)
      const rest = random.inverseGamma(degrees / 2, (other - shared ** 2 / own) / 2)
      const slope = random.normal(shared / own, Math.sqrt(rest / own))
      return { covariance: [variance, rest + slope ** 2 * variance, slope * variance] }
    },
  }

  const evenly = (m) => regions[m].map((own) => totals[m][own] / sizes[m][own])
  const samplerOf = (...steps) => ({
    variables: [...VALUES, ...COEFFICIENTS, 'covariance'],
    start: (random) => ({
      first: evenly(0),
      second: evenly(1),
      beta1: tabulate(2, () => random.normal()),
      beta2: tabulate(2, () => random.normal()),
      covariance: [1, 1, 0],
    }),
    steps: [...steps, drawCovariance],
    record: [...COEFFICIENTS, 'covariance'],
  })
  return {
    gibbs: samplerOf(...MEASURES.map(drawValues), ...MEASURES.map(drawCoefficients)),
    collapsed: samplerOf(
      ...MEASURES.map(drawCoefficientsFromTotals),
      drawFirstAlone,
      drawValues(1),
    ),
  }
}
