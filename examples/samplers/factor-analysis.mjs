// Samplers 12 and 13 of van Dyk and Jiao (2015), for rows with a mean of 0. `fitFactorAnalysis`
// goes further than either.

import {
  cholesky,
  dot,
  drawFromPrecision,
  gram,
  solveLower,
  sum,
  tabulate,
  transpose,
} from './algebra.mjs'

export function factorAnalysis({ rows, factors, priors }) {
  const { loadingSd, uniqueness: prior } = priors
  const columns = transpose(rows)
  const scatterRoot = transpose(
    cholesky(gram(columns)).map((row) => columns.map((_, at) => row[at] ?? 0)),
  )
  const names = columns.map((_, column) => `uniqueness${column + 1}`)
  const unflatten = (flat) =>
    tabulate(flat.length / factors, (row) => flat.slice(row * factors, (row + 1) * factors))

  const drawScores = {
    draw: ['scores'],
    sample(values, random) {
      const sds = names.map((name) => Math.sqrt(values[name]))
      const scaled = transpose(
        unflatten(values.loadings).map((row, j) => row.map((value) => value / sds[j])),
      )
      const lower = cholesky(gram(scaled, 1))
      const weights = scaled.map((factor) => factor.map((value, j) => value / sds[j]))
      const drawRow = (row) =>
        drawFromPrecision(
          lower,
          weights.map((factor) => dot(factor, row)),
          random,
        )
      return { scores: rows.flatMap(drawRow) }
    },
  }
  const drawLoadings = {
    draw: ['loadings'],
    sample(values, random) {
      const scores = transpose(unflatten(values.scores))
      const drawColumn = (column, j) => {
        const variance = values[names[j]]
        const precision = gram(scores, variance / loadingSd ** 2).map((row) =>
          row.map((value) => value / variance),
        )
        const shift = scores.map((factor) => dot(factor, column) / variance)
        return drawFromPrecision(cholesky(precision), shift, random)
      }
      return { loadings: columns.flatMap(drawColumn) }
    },
  }
  const drawUniqueness = (name, j) => ({
    draw: [name],
    sample({ scores, loadings }, random) {
      const own = unflatten(loadings)[j]
      const squares = sum(unflatten(scores).map((row, i) => (columns[j][i] - dot(row, own)) ** 2))
      return {
        [name]: random.inverseGamma(prior.shape + rows.length / 2, prior.scale + squares / 2),
      }
    },
  })
  const moveUniqueness = (name) => ({
    kind: 'mh',
    draw: [name],
    marginalize: ['scores'],
    logDensity(values) {
      const covariance = gram(unflatten(values.loadings))
      for (const [j, each] of names.entries()) covariance[j][j] += values[each]
      const lower = cholesky(covariance)
      const whitened = scatterRoot.flatMap((row) => solveLower(lower, row))
      const logRoot = sum(lower.map((row) => Math.log(row.at(-1))))
      const logPrior = -(prior.shape + 1) * Math.log(values[name]) - prior.scale / values[name]
      return logPrior - rows.length * logRoot - 0.5 * dot(whitened, whitened)
    },
    // A walk on the log scale is not symmetric.
    propose: (values, random, scale) => ({
      [name]: values[name] * Math.exp(random.normal(0, scale)),
    }),
    logProposal: (to) => -Math.log(to[name]),
  })

  const samplerOf = (...steps) => ({
    variables: [...names, 'scores', 'loadings'],
    start: (random) => ({
      ...Object.fromEntries(names.map((name) => [name, 1])),
      scores: tabulate(rows.length * factors, () => random.normal()),
      loadings: tabulate(columns.length * factors, () => random.normal()),
    }),
    steps: [...steps, drawScores, drawLoadings],
    // The loadings are fixed only up to a rotation, but their products are not.
    record: (values) => ({
      uniqueness: names.map((name) => values[name]),
      shared: gram(unflatten(values.loadings))[0],
    }),
  })
  return {
    gibbs: samplerOf(...names.map(drawUniqueness)),
    collapsed: samplerOf(drawUniqueness(names[0], 0), ...names.slice(1).map(moveUniqueness)),
  }
}
