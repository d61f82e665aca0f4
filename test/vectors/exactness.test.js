// The infinite-word model against exact values, and its variational fits against their guarantees.

import { createVectorCorpus, fitVectorTopics } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { runAtOnce } from '../../dist/data/steps.js'
import { collapsedSampler, logMarginal } from '../../dist/topics/vectors/collapsed.js'
import { matchTopics } from '../../dist/topics/vectors/extend.js'
import { variationalLoop } from '../../dist/topics/vectors/variational.js'
import { BACKENDS, kernelsWithBug, runTask } from '../support/kernels.js'
import { range } from '../support/matrices.js'
import { modulesOf } from '../support/planted-bugs.js'
import { chiSquarePValue, LEVEL, seededUniform } from '../support/statistics.js'
import { themedBags } from '../support/vectors.js'

const SETTINGS = {
  topics: 2,
  maxClusters: 4,
  alpha: 0.5,
  concentration: 1,
  topConcentration: 1,
  clusterPrior: { strength: 1, shape: 2, variance: 0.25 },
  seed: 1,
}
const THREE_VECTORS = {
  bags: {
    starts: Uint32Array.of(0, 3),
    values: Float32Array.of(0, 0, 0.5, 0, 2, 2),
    dimensions: 2,
  },
  origin: new Float64Array(2),
  classes: new Uint32Array(1),
  classCount: 1,
}

function clustersPValue(kernels) {
  const start = { topics: new Uint16Array(3), clusters: new Uint32Array(3) }
  const problem = { ...THREE_VECTORS, start, settings: { ...SETTINGS, warmup: 12_000, draws: 1 } }
  const counts = [0, 0, 0]
  const onState = (state) => {
    state.trace = []
    if (state.sweep % 4 === 3)
      counts[new Set(Array.from(state.seats, (table) => state.tableClusters[table])).size - 1]++
  }
  runTask(collapsedSampler, { problem, chain: 0 }, { kernels, onState })
  return chiSquarePValue(counts, [0.124295, 0.739478, 0.136227])
}

test('three vectors in one cluster have their known marginal probability', () => {
  const sums = Float64Array.of(3, 8.25, 2.5, 2)
  expect(logMarginal({ ...THREE_VECTORS, settings: SETTINGS }, sums)).toBeCloseTo(-11.1436307, 6)
})

function boundsOf(given, settings, kernels, loop = variationalLoop) {
  const problem = {
    ...given,
    settings: { ...SETTINGS, method: 'variational', iterations: 25, tolerance: 0, ...settings },
  }
  return runTask(loop, { problem, chain: 0 }, { kernels }).trace.map(
    ({ logLikelihood }) => logLikelihood,
  )
}

/** The most that the bound falls in any pass, over small corpora and several priors. */
function largestFall(kernels, loop) {
  const falls = range(24).flatMap((seed) => {
    const uniform = seededUniform(seed)
    const values = Float32Array.from(range(60), (at) => 2 * ((at >> 1) % 3) + 3 * uniform() - 3)
    const given = {
      ...THREE_VECTORS,
      bags: { starts: Uint32Array.of(0, 7, 18, 30), values, dimensions: 2 },
      classes: new Uint32Array(3),
    }
    const settings = {
      seed,
      topics: 3,
      concentration: [0.5, 5][seed % 2],
      topConcentration: [1, 10, 3][seed % 3],
    }
    const bounds = boundsOf(given, settings, kernels, loop)
    return bounds.slice(1).map((bound, at) => bounds[at] - bound)
  })
  return Math.max(...falls)
}

// Distances are float32, and 30 of them enter the bound.
const ROUNDING = 1e-4

describe.each(BACKENDS)('on the $backend backend', ({ kernels }) => {
  test('the sampler has the enumerated law of the number of clusters', () => {
    expect(clustersPValue(kernels)).toBeGreaterThan(LEVEL)
  })

  test('the bound stays below the evidence', () => {
    const bounds = range(10).flatMap((seed) => boundsOf(THREE_VECTORS, { seed }, kernels))
    expect(Math.max(...bounds)).toBeLessThan(-9.6463202)
  })

  test('the bound never falls', () => {
    expect(largestFall(kernels)).toBeLessThan(ROUNDING)
  })
})

test("the sampler's test notices a predictive density whose power is that of one dimension", () => {
  const kernels = kernelsWithBug(
    'seat-vectors',
    'seatVectors',
    'power = shape + dimensions / 2',
    'power = shape + 1 / 2',
  )
  expect(clustersPValue(kernels)).toBeLessThan(LEVEL)
})

test("the bound's test notices a map that is updated as if the topics shared one copy", async () => {
  const bug = {
    file: 'topics/vectors/globals.js',
    right: '(scale * fit) / topics',
    wrong: 'scale * fit',
  }
  const { variationalLoop: loop } = await modulesOf(['topics/vectors/variational.js'], bug)
  expect(largestFall(undefined, loop)).toBeGreaterThan(ROUNDING)
})

test('with one topic and one cluster, the bound is the marginal less what the sticks cost', () => {
  const bounds = boundsOf(THREE_VECTORS, {
    topics: 1,
    maxClusters: 1,
    concentration: 0.001,
    iterations: 100,
  })
  // Three vectors take the first atom, and both atoms take the first cluster.
  const sticks = Math.log(6 / (1.001 * 2.001 * 3.001)) + Math.log(1 / 3)
  expect(bounds.at(-1)).toBeCloseTo(-11.1436307 + sticks, 4)
})

test('stochastic steps of weight 1 on all the documents are the batch fit', async () => {
  const corpus = await createVectorCorpus(themedBags())
  const shared = { topics: 3, seed: 1, iterations: 5 }
  const batch = await fitVectorTopics(corpus, shared)
  const stochastic = await fitVectorTopics(corpus, { ...shared, method: 'stochastic', decay: 0 })
  expect([stochastic.trace, stochastic.cluster(0)]).toEqual([batch.trace, batch.cluster(0)])
})

test('a planted permutation of the topics is recovered', () => {
  const uniform = seededUniform(1)
  const planted = [2, 0, 3, 1]
  const old = range(30).map(() => range(4).map(uniform))
  const fresh = old.map((row) =>
    range(4).map((topic) => row[planted.indexOf(topic)] + 0.1 * uniform()),
  )
  expect(
    runAtOnce(matchTopics(Float64Array.from(old.flat()), Float64Array.from(fresh.flat()), 4)),
  ).toEqual(planted)
})
