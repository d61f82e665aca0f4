// The whole sampler of counts leaves the joint law of parameters and data as it is.

import { expect, test } from 'vitest'
import { runAtOnce } from '../../dist/data/steps.js'
import { DataSource } from '../../dist/data/table-source.js'
import { streamKey } from '../../dist/numeric/random.js'
import { nativeKernels, runTask } from '../support/kernels.js'
import { gramOf, inner, invert, range, subsetOf } from '../support/matrices.js'
import { modulesOf } from '../support/planted-bugs.js'
import {
  autoregressive,
  CRITICAL_Z,
  countSeries,
  largestDrift,
  simulator,
} from '../support/simulation.js'

const STEPS = 20
const UNOBSERVED = 7
const PRIORS = {
  intercept: 'g-prior',
  sigma2: { shape: 6, scale: 1.5 },
  kappa: { shape: 6, scale: 15 },
  rho: { mean: 0.1, sd: 0.4 },
}
const MODULES = ['problem', 'sampler', 'state'].map((name) => `regression/poisson-ar/${name}.js`)

function drawRho(random, order) {
  const rho = range(order).map(() => PRIORS.rho.mean + PRIORS.rho.sd * random.normal())
  const [first = 0, second = 0] = rho
  return Math.abs(second) < 1 && Math.abs(first) < 1 - second ? rho : drawRho(random, order)
}

function drawFromPrior(random, columns, order) {
  const rho = drawRho(random, order)
  const scalars = [random.inverseGamma(PRIORS.sigma2), random.inverseGamma(PRIORS.kappa), 0, 0]
  const share = random.uniform()
  const included = columns.map((_, at) => Number(at < 2 || random.uniform() < share))
  const members = range(columns.length).filter((at) => included[at])
  const filtered = members.map((at) =>
    columns[at].map((value, t, column) =>
      t < order ? value : value - inner(rho, column.slice(t - order, t).reverse()),
    ),
  )
  const drawn = random.correlated(invert(gramOf(filtered)).inverse)
  const coefficients = columns.map(
    (_, at) => Math.sqrt(scalars[0] * scalars[1]) * (drawn[members.indexOf(at)] ?? 0),
  )
  const logRates = autoregressive(random, STEPS, rho, scalars[0]).map(
    (error, t) =>
      error +
      inner(
        coefficients,
        columns.map((column) => column[t]),
      ),
  )
  return { rho, scalars, included, coefficients, logRates }
}

function statistics({ rho, scalars, included, coefficients, logRates }, counts) {
  const values = [
    ...rho,
    Math.log(scalars[0]),
    Math.log(scalars[1]),
    coefficients[0],
    coefficients[1],
    logRates[0],
    logRates[UNOBSERVED],
    logRates[STEPS - 1],
  ]
  const misfit = counts.reduce(
    (total, count, t) => total + Math.abs(Math.log(count + 1.5) - logRates[t]),
    0,
  )
  const size = included.reduce((total, isIn) => total + isIn)
  return [...values, ...values.map(Math.abs), ...included.slice(2), size ** 2, misfit]
}

async function drift(order, replicates, bug) {
  const library = await modulesOf([...MODULES, 'kernels/contract.js'], bug)
  const kernels = bug ? library.twins : nativeKernels()
  const options = {
    response: 'y',
    exposure: 'size',
    order,
    fixed: ['x'],
    varying: [{ over: 't', knots: 2 }],
    priors: PRIORS,
    warmup: 0,
    draws: 4,
    seed: 1,
  }
  const problem = runAtOnce(
    library.prepareCounts(new DataSource('test', countSeries({ length: STEPS })), options),
  )
  problem.lagGrams = runTask(library.lagGramsTask, {
    design: problem.design,
    stepCount: STEPS,
    order,
  })
  const columns = subsetOf(31, 5).map((at) => [
    ...problem.design.subarray(at * STEPS, (at + 1) * STEPS),
  ])
  const random = simulator(order)
  return largestDrift(replicates, (chain) => {
    const truth = drawFromPrior(random, columns, order)
    problem.counts = problem.exposures.map((size, t) =>
      t === UNOBSERVED ? -1 : random.poisson(size * Math.exp(truth.logRates[t])),
    )
    const resumed = library.startingState(problem, streamKey(1, chain, 0, 0))
    for (const [name, values] of Object.entries(truth)) resumed[name].set(values)
    const state = runTask(library.poissonArSampler, { problem, chain, resumed }, { kernels })
    return { before: statistics(truth, problem.counts), after: statistics(state, problem.counts) }
  })
}

test.each([0, 1, 2])('at order %i', async (order) => {
  expect(await drift(order, 3000)).toBeLessThan(CRITICAL_Z)
})

test.each([
  [
    "the g-prior's determinant",
    1,
    'kernels/latent-series.js',
    'return logDeterminant -',
    'return -',
  ],
  [
    "the g-prior's determinant",
    2,
    'kernels/latent-series.js',
    'return logDeterminant -',
    'return -',
  ],
  [
    "the blocks' correction",
    1,
    'kernels/latent-blocks.js',
    '+ 0.5 * job.weights[step] * gap * gap',
    '',
  ],
  [
    "the interweaving's Jacobian",
    1,
    'kernels/latent-interweaving.js',
    'logProduct(this.#roots, 0, 1, stepCount)',
    '0',
  ],
])('it fails without %s, at order %i', async (_, order, file, right, wrong) => {
  expect(await drift(order, 1000, { file, right, wrong })).toBeGreaterThan(CRITICAL_Z)
})
