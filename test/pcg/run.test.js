import { setImmediate } from 'node:timers/promises'
import { runSampler } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { Stream, streamKey } from '../../dist/numeric/random.js'
import { Random } from '../../dist/pcg/random.js'
import { bivariateNormal } from '../../examples/samplers/bivariate-normal.mjs'
import { CRITICAL_T, zOfChain } from '../support/batches.js'
import { expectRefusal } from '../support/errors.js'
import { range } from '../support/matrices.js'
import {
  chiSquarePValue,
  distributionPValue,
  gammaCdf,
  LEVEL,
  normalCdf,
} from '../support/statistics.js'
import { largestError, misdeclared, pooled } from '../support/toolkit.js'

const once = (draws) => ({ chains: 1, warmup: 300, draws, seed: 1, allowApproximate: true })

describe('two bits that agree with probability 0.8', () => {
  const flip = {
    kind: 'mh',
    draw: ['b'],
    logDensity: ({ a, b }) => Math.log(a === b ? 0.8 : 0.2),
    propose: ({ b }) => ({ b: 1 - b }),
  }
  const givenB = {
    draw: ['a'],
    sample: ({ b }, random) => ({ a: random.uniform() < 0.8 ? b : 1 - b }),
  }
  const alone = {
    draw: ['a'],
    marginalize: ['b'],
    sample: (_, random) => ({ a: random.integer(2) }),
  }
  const iterated = (iterations) => [alone, { ...flip, kind: 'iterated-mh', iterations }]

  test.each([
    ['MH within Gibbs', [givenB, flip], 0.8],
    ['MH from a stale value', misdeclared({ steps: [alone, flip] }).steps, 0.875],
    ['two iterations', iterated(2), 0.8 - 0.3 / 16],
    ['three iterations', iterated(3), 0.8 + 0.3 / 64],
    [
      'joint MH',
      [{ ...flip, kind: 'joint-mh', draw: ['a', 'b'], fresh: ['a'], sample: alone.sample }],
      0.8,
    ],
  ])('agree as the theory says under %s', async (_, steps, truth) => {
    const record = ({ a, b }) => ({ agree: Number(a === b) })
    const run = await runSampler(
      { variables: ['a', 'b'], start: { a: 0, b: 0 }, steps, record },
      once(8000),
    )
    expect(largestError(run, { agree: truth })).toBeLessThan(CRITICAL_T)
  })
})

test('a draw given a stale variable loses a third of a covariance, and marginalizing restores it', async () => {
  // Three standard normals, with every correlation 0.5.
  const givenTwo = (first, second, random) => random.normal((first + second) / 3, Math.sqrt(2 / 3))
  const samplerWith = (drawBeta) => ({
    variables: ['z', 'alpha', 'beta'],
    start: { z: 0, alpha: 0, beta: 0 },
    steps: [
      { draw: ['z'], given: [], sample: (_, random) => ({ z: random.normal() }) },
      { draw: ['beta'], ...drawBeta },
      { draw: ['alpha'], sample: ({ z, beta }, random) => ({ alpha: givenTwo(z, beta, random) }) },
    ],
    record: ({ z, beta }) => ({ product: z * beta }),
  })
  const stale = samplerWith({
    sample: ({ z, alpha }, random) => ({ beta: givenTwo(z, alpha, random) }),
  })
  const fixed = samplerWith({
    marginalize: ['alpha'],
    sample: ({ z }, random) => ({ beta: random.normal(z / 2, Math.sqrt(0.75)) }),
  })
  await expectRefusal(runSampler(stale), 'sampler-rejected', 'Marginalize "alpha" in step 2 too')
  stale.steps[0] = { ...stale.steps[0], given: undefined }
  const wrong = await runSampler(stale, once(10_000))
  expect(largestError(wrong, { product: 1 / 3 })).toBeLessThan(CRITICAL_T)
  expect(largestError(wrong, { product: 1 / 2 })).toBeGreaterThan(CRITICAL_T)
  expect(largestError(await runSampler(fixed, once(10_000)), { product: 1 / 2 })).toBeLessThan(
    CRITICAL_T,
  )
})

const walker = (step, start = 1) => ({
  variables: ['x'],
  start: { x: start },
  steps: [{ kind: 'mh', draw: ['x'], ...step }],
})

describe('MH steps', () => {
  test("correct for a proposal's asymmetry, without which the mean is wrong", async () => {
    const step = {
      logDensity: ({ x }) => 2 * Math.log(x) - x,
      propose: ({ x }, random, scale) => ({ x: x * Math.exp(random.normal(0, scale)) }),
    }
    const errorOf = async (more) =>
      largestError(await runSampler(walker({ ...step, ...more }), once(5000)), { x: 3 })
    expect(await errorOf({ logProposal: (to) => -Math.log(to.x) })).toBeLessThan(CRITICAL_T)
    expect(await errorOf({})).toBeGreaterThan(CRITICAL_T)
  })

  test('learn the scale and the shape of a thin ridge', async () => {
    const logDensity = ({ x: [a, b] }) => -0.5 * ((a / 0.1) ** 2 + ((b - a) / 0.001) ** 2)
    const run = await runSampler(walker({ logDensity }, [0, 0]), { ...once(5000), warmup: 2000 })
    expect(run.acceptance[0].rates[0]).toBeCloseTo(0.25, 0.7)
    expect(run.summary()[0]).toMatchObject({ name: 'x[1]', sd: expect.closeTo(0.1, 1.5) })
    expect(run.summary()[0].essBulk).toBeGreaterThan(300)
  })

  test('are tuned in the warm-up only, and survive a proposal that changes its argument', async () => {
    const scales = []
    const propose = ({ x }, random, scale) => {
      x[0] += random.normal(0, scales[scales.push(scale) - 1])
      return { x }
    }
    const run = await runSampler(
      walker({ logDensity: ({ x }) => -0.5 * x[0] ** 2, propose }, [0]),
      once(2000),
    )
    expect(new Set(scales.slice(0, 300)).size).toBe(300)
    expect(new Set(scales.slice(300)).size).toBe(1)
    expect(
      zOfChain(
        pooled(run, 'x[1]').map((x) => x * x),
        1,
      ),
    ).toBeLessThan(CRITICAL_T)
  })
})

describe('a run', () => {
  const brief = { warmup: 10, draws: 20, seed: 3 }

  test('gives one answer for a seed, with a chain of its own for each', async () => {
    const [first, second] = await Promise.all(
      range(2).map(() => runSampler(bivariateNormal.gibbs, brief)),
    )
    expect(first.draws('first')).toEqual(second.draws('first'))
    expect(new Set(first.draws('first').map(String)).size).toBe(4)
    expect(first.warnings.map(({ code }) => code)).toContain('low-ess')
    expect((await first.toStanCsv())[3]).toContain('\nfirst,second\n')
  })

  test('reports progress, leaves the event loop free, and stops on a signal', async () => {
    const seen = []
    await runSampler(bivariateNormal.gibbs, {
      ...brief,
      onProgress: (progress) => seen.push(progress),
    })
    expect(seen.at(-1)).toEqual({ phase: 'sampling', done: 80, total: 80 })
    const controller = new AbortController()
    const onProgress = () => setImmediate().then(() => controller.abort('stop'))
    const endless = runSampler(bivariateNormal.gibbs, {
      warmup: 1e8,
      signal: controller.signal,
      onProgress,
    })
    await expect(endless).rejects.toBe('stop')
  })

  test('is refused for a rejected sampler, and for an approximate one unless asked', async () => {
    const [naive, iterated] = [bivariateNormal.naive, bivariateNormal.iterated(5)]
    await expectRefusal(
      runSampler(naive, { allowApproximate: true }),
      'sampler-rejected',
      "'joint-mh'",
    )
    await expectRefusal(runSampler(iterated), 'sampler-approximate', 'allowApproximate')
    const { verdict, warnings } = await runSampler(iterated, { ...brief, allowApproximate: true })
    expect([verdict, warnings[0].code]).toEqual(['approximate', 'approximate-sampler'])
  })

  const counting = (fault) => ({
    variables: ['n', 'x'],
    start: { n: 0, x: 0 },
    steps: [
      { kind: 'mh', draw: ['n'], move: ({ n }) => ({ n: n + 1 }) },
      {
        name: 'mine',
        draw: ['x'],
        sample: (given, random) => (given.n === 7 ? fault(given, random) : { x: 0 }),
      },
    ],
  })

  test.each([
    [() => ({ x: Number.NaN }), 'sample gave NaN for "x"'],
    [() => ({ x: [1, Number.NaN] }), 'sample gave NaN at index 1 of "x"'],
    [() => 3, 'sample must give an object such as { x }, but gave 3'],
    [() => ({ x: 1, n: 1 }), 'sample gave "n", which it is not declared to give'],
    [({ x }) => ({ x }), 'a callback read "x", which this step is not given'],
    [(_, random) => random.gamma(-1), 'a callback threw: random.gamma: the shape must be above 0'],
  ])('names the step and the iteration of a fault: %#', (fault, message) =>
    expectRefusal(
      runSampler(counting(fault)),
      'callback-failed',
      `step 2 ("mine"), iteration 7 of chain 1: ${message}`,
    ),
  )

  test('keeps what a callback threw as the cause', async () => {
    const cause = new RangeError('mine')
    const fault = () => {
      throw cause
    }
    await expect(runSampler(counting(fault))).rejects.toHaveProperty('cause', cause)
  })

  test.each([
    [
      walker({ logDensity: () => Number.NaN }),
      'callback-failed',
      'iteration 1 of chain 1: logDensity gave NaN',
    ],
    [
      walker({ logDensity: () => -Infinity }),
      'callback-failed',
      '-Infinity for the present values',
    ],
    [
      walker({ move: ({ x }) => ({ x: [...x, 0] }) }, [0]),
      'callback-failed',
      'but had 1 at the start',
    ],
    [walker({ move: () => ({}) }, null), 'callback-failed', 'start gave null for "x"'],
    [walker({}), 'invalid-sampler', 'needs "logDensity"'],
    [walker({ logDensity: () => 0, sample: () => 0 }), 'invalid-sampler', 'no use for "sample"'],
    [
      { ...walker({ logDensity: () => 0 }), record: ['y'] },
      'unknown-variable',
      '"record" names "y"',
    ],
  ])('refuses a broken sampler: %#', (sampler, code, message) =>
    expectRefusal(runSampler(sampler, brief), code, message),
  )
})

describe('the distributions', () => {
  const drawsOf = (draw) => {
    const random = new Random(new Stream(streamKey(1, 0, 0, 0)))
    return range(5000).map(() => draw(random))
  }
  function binomialLaw(trials, p) {
    const law = [(1 - p) ** trials]
    for (const k of range(trials)) law.push((law[k] * (trials - k) * p) / ((k + 1) * (1 - p)))
    return law
  }
  const covariance = [
    [4, 3],
    [3, 9],
  ]

  test.each([
    ['uniform', (random) => random.uniform(2, 6), (x) => (x - 2) / 4],
    ['normal', (random) => random.normal(1, 3), (x) => normalCdf((x - 1) / 3)],
    ['exponential', (random) => random.exponential(2), (x) => 1 - Math.exp(-2 * x)],
    ['gamma', (random) => random.gamma(2.5, 4), (x) => gammaCdf(2.5)(4 * x)],
    ['inverseGamma', (random) => random.inverseGamma(3, 2), (x) => 1 - gammaCdf(3)(2 / x)],
    ['beta', (random) => random.beta(3, 1), (x) => x ** 3],
    ['dirichlet', (random) => random.dirichlet([0.5, 2, 0.5])[1], (x) => x ** 2],
    [
      'multivariateNormal',
      (random) => random.multivariateNormal([1, 2], covariance).reduce((a, b) => a + b),
      (x) => normalCdf((x - 3) / Math.sqrt(19)),
    ],
  ])('%s has its law', (_, draw, cdf) => {
    expect(distributionPValue(drawsOf(draw), cdf)).toBeGreaterThan(LEVEL)
  })

  test.each([
    ['integer', (random) => random.integer(2), [0.5, 0.5]],
    ['poisson', (random) => Math.min(random.poisson(Math.LN2), 1), [0.5, 0.5]],
    ['binomial, by coins', (random) => random.binomial(9, 0.3), binomialLaw(9, 0.3)],
    ['binomial, by halves', (random) => random.binomial(200, 0.13), binomialLaw(200, 0.13)],
    ['multinomial', (random) => random.multinomial(40, [1, 0, 2, 2])[2], binomialLaw(40, 0.4)],
    ['categorical', (random) => random.categorical([1, 0, 3]), [0.25, 0, 0.75]],
    [
      'categoricalFromLogs',
      (random) => random.categoricalFromLogs([900, 900 + Math.log(3)]),
      [0.25, 0.75],
    ],
  ])('%s has its law', (_, draw, law) => {
    const counts = law.map(() => 0)
    for (const value of drawsOf(draw)) counts[value]++
    expect(chiSquarePValue(counts, law)).toBeGreaterThan(LEVEL)
  })
})
