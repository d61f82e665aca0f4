// Effective draws per CPU second on two series of counts, beside JAGS on the same model.
// Our time is the whole fit's, with warm-up and diagnostics. The peers' is their sampling alone.
// --pymc adds PyMC with nutpie, which takes minutes to install and compile.

import { join } from 'node:path'
import { fitPoissonAr, readTable } from 'collapsar'
import { gramOf, inner } from '../../test/support/matrices.js'
import { benchFolder, dataFolder, pythonWith, run } from '../support/peers.mjs'
import { mean, printHeader, printRow, times } from '../support/tables.mjs'
import { leastEss, runJags, timed } from './measure.mjs'

// The intercept's precision of 1e-6 stands for a flat prior.
const MODEL = `model {
  rho ~ dnorm(0, 1) T(-1, 1)
  tau ~ dgamma(0.5, 0.005)
  shrink ~ dgamma(0.5, steps / 2)
  sigma2 <- 1 / tau
  A <- now - rho * across + rho * rho * before
  for (i in 1:size) { for (j in 1:size) { outer[i, j] <- A[i, 1] * A[j, 1] } }
  alpha ~ dmnorm(zero, tau * shrink * (A - outer / A[1, 1]) + corner)
  mu <- V %*% alpha
  psi[1] ~ dnorm(mu[1], tau)
  for (t in 2:steps) { psi[t] ~ dnorm(mu[t] + rho * (psi[t - 1] - mu[t - 1]), tau) }
  for (t in 1:steps) { y[t] ~ dpois(exp(psi[t])) }
}`

function jags(table) {
  const y = table.column('y')
  const V = table.columnNames.slice(1).map((name) => table.column(name))
  const lagged = (a, b) => inner(a.slice(1), b)
  const data = {
    y,
    V,
    steps: y.length,
    size: V.length,
    zero: V.map(() => 0),
    corner: V.map((_, i) => V.map((_, j) => (i + j === 0 ? 1e-6 : 0))),
    now: gramOf(V),
    across: V.map((a) => V.map((b) => lagged(a, b) + lagged(b, a))),
    before: gramOf(V.map((column) => column.slice(0, -1))),
  }
  const start = {
    psi: y.map((count) => Math.log(count + 0.5)),
    alpha: data.zero,
    rho: 0.5,
    tau: 10,
    shrink: 0.01,
  }
  return runJags({
    model: MODEL,
    data,
    start,
    monitors: ['alpha', 'rho', 'sigma2'],
    chains: 4,
    warmup: 1000,
    draws: 10_000,
  })
}

async function ours(table, backend, draws) {
  const options = {
    response: 'y',
    fixed: table.columnNames.slice(2),
    threads: 1,
    backend,
    draws,
    seed: 1,
  }
  const { result: model, seconds } = await timed(() => fitPoissonAr(table, options))
  const names = model
    .summary()
    .map(({ name }) => name)
    .filter((name) => name !== 'logKappa')
  return {
    seconds,
    draws: Object.fromEntries(
      names.map((name) => [name.replace('rho[1]', 'rho'), model.draws(name)]),
    ),
  }
}

function pymc(path) {
  return JSON.parse(
    run(pythonWith('pymc', 'nutpie'), [join(benchFolder, 'regression/run_pymc.py'), path]),
  )
}

printHeader(
  'Series',
  'Sampler',
  'Mean of ρ',
  'Least bulk ESS',
  'CPU s',
  'ESS per CPU s',
  'Against JAGS',
)
for (const series of ['polio', 'vankilled']) {
  const path = join(dataFolder, `reference/${series}.csv`)
  const table = await readTable(path)
  const runs = {
    JAGS: jags(table),
    ...(process.argv.includes('--pymc') && { 'PyMC, nutpie': pymc(path) }),
    Collapsar: await ours(table, 'native', 10_000),
    'Collapsar, TypeScript': await ours(table, 'typescript', 2500),
  }
  const rateOf = ({ draws, seconds }) => leastEss(Object.values(draws)) / seconds
  for (const [name, result] of Object.entries(runs)) {
    const rate = rateOf(result)
    const rho = mean(result.draws.rho.map(mean)).toFixed(3)
    printRow(
      series,
      name,
      rho,
      (rate * result.seconds).toFixed(0),
      result.seconds.toFixed(1),
      rate.toFixed(0),
      times(rate / rateOf(runs.JAGS)),
    )
  }
}
