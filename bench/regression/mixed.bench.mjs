// Effective draws per CPU second on the soybean data, beside JAGS on the same model and fixed basis.
// Our time is the whole fit's, with warm-up and diagnostics. That of JAGS is its sampling alone.

import { join } from 'node:path'
import { fitMixedModel, readTable } from 'collapsar'
import { runAtOnce } from '../../dist/data/steps.js'
import { DataSource } from '../../dist/data/table-source.js'
import { prepareMixed } from '../../dist/regression/mixed-model/problem.js'
import { range } from '../../test/support/matrices.js'
import { benchFolder } from '../support/peers.mjs'
import { mean, printHeader, printRow, times } from '../support/tables.mjs'
import { leastEss, runJags, timed } from './measure.mjs'

// The intercept's precision of 1e-6 stands for a flat prior.
const G_PRIOR = `
  for (i in 1:n) {
    own[i] <- stretch[i] / sd[i]
    white[i, 1:k] <- own[i] * (X[i, ] - carry[i] * Xbefore[i, ])
    level[i] <- own[i] * (1 - carry[i])
  }
  for (g in 1:groups) {
    size[g] <- inprod(level[first[g]:last[g]], level[first[g]:last[g]])
    raw[g, 1:k] <- level[first[g]:last[g]] %*% white[first[g]:last[g], ]
    shared[g, 1:k] <- raw[g, ] / sqrt(1 / (tau * psi) + size[g])
  }
  A <- t(white) %*% white - t(shared) %*% shared
  for (i in 1:k) { for (j in 1:k) { outer[i, j] <- A[i, 1] * A[j, 1] } }
  shrink ~ dgamma(0.5, groups / 2)
  theta ~ dmnorm(zero, tau * shrink * (A - outer / A[1, 1]) + corner)`

// Another model, which spares JAGS the cost of the g-prior's matrix.
const VAGUE_PRIOR = 'theta ~ dmnorm(zero, vague)'

const modelWith = (prior) => `model {
  tau ~ dgamma(0.005, sigma2Scale)
  precision ~ dgamma(1, randomScale / 2)
  psi <- 1 / precision
  rho ~ dbeta(1, 1)
  for (j in 1:4) { eta[j] ~ dnorm(0, 0.01) }
  for (g in 1:groups) { xi[g] ~ dnorm(0, precision) }
  sigma2 <- exp(-inprod(eta, zeroAt)) / tau
  lambda <- psi / sigma2
  fit <- X %*% theta
  logVariance <- V %*% eta
  for (i in 1:n) {
    sd[i] <- exp(logVariance[i] / 2)
    phi[i] <- follows[i] * pow(rho, gap[i])
    stretch[i] <- 1 / sqrt(1 - phi[i] * phi[i])
    carry[i] <- phi[i] * sd[i] / sd[before[i]]
    y[i] ~ dnorm(
      fit[i] + xi[group[i]] + carry[i] * (yBefore[i] - fit[before[i]] - xi[group[i]]),
      tau * pow(stretch[i] / sd[i], 2))
  }
  ${prior}
}`

const table = await readTable(join(benchFolder, '../test/fixtures/docs/soybean.csv'))
const rows = table.rows().map((row) => ({ ...row, logWeight: Math.log(row.weight) }))
const optionsWith = (basisOf) => ({
  response: 'logWeight',
  group: 'Plot',
  categories: { Year: {} },
  fixed: [{ interaction: ['Variety', 'Year'] }],
  varying: [undefined, 'Variety', 'Year'].map((effect) => ({
    effect,
    over: 'Time',
    ...basisOf(effect),
  })),
  correlation: { over: 'Time', unit: 7 },
  variance: ['Time', 'Variety', 'Year'],
  threads: 1,
  seed: 1,
})
const fixedBasis = optionsWith((effect) => ({ knots: effect ? [] : [27, 43, 63], select: false }))

function jags(prior, draws) {
  const { problem } = runAtOnce(prepareMixed(new DataSource('bench', rows), fixedBasis))
  const { groupStarts, positions, variance } = problem.groups
  const y = [...problem.response]
  const n = y.length
  const columnsIn = (matrix) =>
    range(matrix.length / n).map((at) => [...matrix.subarray(at * n, (at + 1) * n)])
  const X = columnsIn(problem.design)
  const follows = y.map((_, row) => Number(!groupStarts.includes(row)))
  const shifted = (column) => column.map((_, row) => column[row - follows[row]])
  const group = y.map((_, row) => groupStarts.findLastIndex((start) => start <= row) + 1)
  const diagonal = (entryOf) => X.map((_, i) => X.map((_, j) => (i === j ? entryOf(i) : 0)))
  const groups = groupStarts.length - 1
  const everything = {
    y,
    n,
    X,
    follows,
    group,
    groups,
    k: X.length,
    V: columnsIn(variance),
    Xbefore: X.map(shifted),
    yBefore: shifted(y),
    before: shifted(y.map((_, row) => row + 1)),
    gap: y.map((_, row) => (follows[row] ? positions[row] - positions[row - 1] : 1)),
    first: range(groups).map((at) => groupStarts[at] + 1),
    last: [...groupStarts.subarray(1)],
    zero: X.map(() => 0),
    corner: diagonal((at) => (at === 0 ? 1e-6 : 0)),
    vague: diagonal(() => 1e-4),
    zeroAt: problem.structure.variance.map(({ centre, scale }) => centre / scale),
    sigma2Scale: problem.settings.priors.sigma2.scale,
    randomScale: problem.settings.priors.random.scale[0],
  }
  const model = modelWith(prior)
  const data = Object.fromEntries(
    Object.entries(everything).filter(([name]) => new RegExp(`\\b${name}\\b`).test(model)),
  )
  const start = { theta: data.zero, tau: 30, precision: 300, rho: 0.1, eta: [0, 0, 0, 0] }
  // From a draw of its prior, JAGS takes far longer than the warm-up to find κ.
  if (prior === G_PRIOR) start.shrink = 3e-4
  const monitors = ['theta[2:3]', 'sigma2', 'lambda', 'rho', 'eta']
  return runJags({ model, data, start, monitors, chains: 2, warmup: 200, draws })
}

async function ours(options) {
  const { result: model, seconds } = await timed(() => fitMixedModel(rows, options))
  const names = model
    .summary()
    .map(({ name }) => name)
    .filter((name) => /:|^(sigma2|lambda|rho|eta)/.test(name))
  return { seconds, draws: Object.fromEntries(names.map((name) => [name, model.draws(name)])) }
}

const runs = {
  JAGS: jags(G_PRIOR, 500),
  'JAGS, with a vague prior for the g-prior': jags(VAGUE_PRIOR, 800),
  Collapsar: await ours(fixedBasis),
  'Collapsar, TypeScript': await ours({ ...fixedBasis, backend: 'typescript', chains: 2 }),
  'Collapsar, choosing among 15 knots a curve': await ours({
    ...optionsWith(() => ({ knots: 15 })),
    chains: 2,
  }),
}
const rateOf = ({ draws, seconds }) => leastEss(Object.values(draws)) / seconds
printHeader(
  'Sampler',
  'Mean of ρ',
  'Mean of σ²',
  'Least bulk ESS',
  'CPU s',
  'ESS per CPU s',
  'Against JAGS',
)
for (const [name, result] of Object.entries(runs)) {
  const rate = rateOf(result)
  const means = ['rho', 'sigma2'].map((parameter) =>
    mean(result.draws[parameter].map(mean)).toFixed(4),
  )
  printRow(
    name,
    ...means,
    (rate * result.seconds).toFixed(0),
    result.seconds.toFixed(1),
    rate.toFixed(1),
    times(rate / rateOf(runs.JAGS)),
  )
}
