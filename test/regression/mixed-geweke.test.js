// The whole sampler of the mixed model, with two random effects, leaves the joint law of parameters
// and data as it is.

import { expect, test } from 'vitest'
import { runAtOnce } from '../../dist/data/steps.js'
import { DataSource } from '../../dist/data/table-source.js'
import { streamKey } from '../../dist/numeric/random.js'
import { nativeKernels, runTask } from '../support/kernels.js'
import { apply, cholesky, gramOf, inner, invert, range, transpose } from '../support/matrices.js'
import { modulesOf } from '../support/planted-bugs.js'
import { CRITICAL_Z, growthRows, largestDrift, simulator } from '../support/simulation.js'

const ROWS = 12
const PRIORS = {
  intercept: 'g-prior',
  sigma2: { shape: 5, scale: 4 },
  kappa: { shape: 5, scale: 30 },
  random: { degrees: 6, scale: [3, 1] },
  rho: { a: 2, b: 1 },
  eta: { sd: 0.5 },
}
const OPTIONS = {
  response: 'y',
  group: 'subject',
  random: ['x'],
  varying: [{ over: 'day', knots: 2 }],
  correlation: { over: 'day' },
  variance: ['east'],
  priors: PRIORS,
  seed: 1,
}
const MODULES = ['problem', 'sampler'].map((name) => `regression/mixed-model/${name}.js`)

const columnsIn = (matrix) =>
  range(matrix.length / ROWS).map((at) => [...matrix.subarray(at * ROWS, (at + 1) * ROWS)])

/** In the sampler's own units, where each random effect's column has a mean square of 1. */
function drawFromModel(random, { groups, design, structure }) {
  const [sigma2, kappa] = [PRIORS.sigma2, PRIORS.kappa].map(random.inverseGamma)
  const scatter = structure.random.map(({ scale }, at) =>
    range(PRIORS.random.degrees).map(
      () => random.normal() / (scale * Math.sqrt(PRIORS.random.scale[at])),
    ),
  )
  const lambda = invert(gramOf(scatter)).inverse.map((row) => row.map((value) => value / sigma2))
  const rho = Math.sqrt(random.uniform())
  const eta = PRIORS.eta.sd * random.normal()
  const z = transpose(columnsIn(groups.random))
  const covariance = range(ROWS).map((i) =>
    range(ROWS).map((j) => {
      const error =
        Math.exp((eta * (groups.variance[i] + groups.variance[j])) / 2) *
        rho ** Math.abs(groups.positions[i] - groups.positions[j])
      return Math.floor(i / 3) === Math.floor(j / 3) ? error + inner(z[i], apply(lambda, z[j])) : 0
    }),
  )
  const share = random.uniform()
  const included = range(4).map((at) => Number(at === 0 || random.uniform() < share))
  const columns = columnsIn(design).filter((_, at) => included[at])
  const { inverse } = invert(covariance)
  const information = columns.map((a) => apply(columns, apply(inverse, a)))
  const theta = random
    .correlated(invert(information).inverse)
    .map((value) => Math.sqrt(kappa * sigma2) * value)
  const means = apply(transpose(columns), theta)
  const y = random
    .correlated(covariance)
    .map((error, row) => means[row] + Math.sqrt(sigma2) * error)
  const [[first], [across, second]] = cholesky(lambda)
  const position = [
    Math.log(first),
    across / second,
    Math.log(second),
    Math.log(rho / (1 - rho)),
    eta,
  ]
  return { y, position, included, kappa, sigma2, coefficients: theta }
}

function statistics({ position, included, kappa, sigma2, coefficients }, y) {
  const values = [...position, Math.log(kappa), Math.log(sigma2), coefficients[0] - y[0]]
  return [
    ...values,
    ...values.map(Math.abs),
    ...included.slice(1),
    Math.log(sigma2) * Math.log(inner(y, y)),
  ]
}

async function drift(moves, replicates, bug) {
  const library = await modulesOf(MODULES, bug)
  const source = new DataSource('test', growthRows({ groups: 4, size: () => 3 }))
  const warmup = moves === 'slices' ? 0 : 100
  const { problem } = runAtOnce(
    library.prepareMixed(source, { ...OPTIONS, warmup, draws: moves === 'slices' ? 1 : 3 }),
  )
  const random = simulator(1)
  const kernels = nativeKernels()
  return largestDrift(replicates, (chain) => {
    const truth = drawFromModel(random, problem)
    problem.response.set(truth.y)
    const resumed = {
      ...library.startingState(problem, streamKey(1, chain, 0, 0)),
      sweep: warmup,
      kappa: truth.kappa,
    }
    resumed.spread = resumed.spread.map((value) => (value === 0 ? 0 : 0.6))
    resumed.position.set(truth.position)
    resumed.included.set(truth.included)
    const state = runTask(library.mixedSampler, { problem, chain, resumed }, { kernels })
    return { before: statistics(truth, truth.y), after: statistics(state, truth.y) }
  })
}

test.each(['slices', 'jumps and steps'])('with %s', async (moves) => {
  expect(await drift(moves, 3000)).toBeLessThan(CRITICAL_Z)
})

test.each([
  ["the groups' share of |Λ|", 'likelihood', 'groupCount * covariance.logDeterminant', '0'],
  [
    "the inverse Wishart's degrees in σ²",
    'covariance',
    '0.5 * random.degrees * columns.length',
    '0',
  ],
])('it fails without %s', async (_, name, right, wrong) => {
  const bug = { file: `regression/mixed-model/${name}.js`, right, wrong }
  expect(await drift('jumps and steps', 500, bug)).toBeGreaterThan(CRITICAL_Z)
})
