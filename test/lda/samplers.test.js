// The collapsed, blocked and uncollapsed samplers against enumerated posteriors.

import gammaln from '@stdlib/math-base-special-gammaln'
import { createCorpus, fitLda } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { ldaSampler } from '../../dist/topics/lda/sampling/sampler.js'
import { BACKENDS, kernelsWithBug, nativeKernels, runTask } from '../support/kernels.js'
import {
  enumerate,
  lawPValue,
  logJoint,
  manyTopics,
  marginalsPValue,
  problemOf,
  sampleStates,
  stateIndex,
  stateWith,
  TWO_TOPICS,
} from '../support/lda-laws.js'
import { chiSquarePValue, LEVEL } from '../support/statistics.js'

const COLLAPSED = { name: 'collapsed', method: 'collapsed', thin: 25 }
const NESTED = { name: 'nested', method: 'blocked', kernel: 'nested', thin: 8 }
const BACKWARD = { ...NESTED, name: 'backward', kernel: 'backward' }
const UNCOLLAPSED = { name: 'uncollapsed', method: 'uncollapsed', thin: 40 }

const exact = enumerate(TWO_TOPICS)
const run = { chains: 1, perChain: 1000 }
const wholeLaw = (draws, law = exact) => lawPValue(law, draws, (state) => stateIndex(state, 2))
const copiesInTopicZero = (state) => state.slice(0, 3).filter((topic) => topic === 0).length

describe.each(BACKENDS)('on the $backend backend', ({ kernels }) => {
  test.each([COLLAPSED, NESTED, BACKWARD, UNCOLLAPSED])('$name follows the posterior', (how) => {
    const draws = sampleStates(TWO_TOPICS, { ...run, ...how, kernels })
    expect(wholeLaw(draws)).toBeGreaterThan(LEVEL)
    expect(lawPValue(exact, draws, copiesInTopicZero)).toBeGreaterThan(LEVEL)
  })
})

const ONE_BY_ONE = `{
  for (let at = 0; at < block.length; at++) counts.change(word, (drawn[at] = counts.draw(word)), 1)
  for (let at = 0; at < block.length; at++) counts.change(word, drawn[at], -1)
}`

test.each([
  [
    'a token is left in the counts',
    COLLAPSED,
    'collapsed',
    'sweep.previous[token], -1',
    'sweep.previous[token], 0',
  ],
  [
    'a block is put back token by token',
    NESTED,
    'blocked',
    'drawBlock(word, block.length);',
    ONE_BY_ONE,
  ],
  [
    'a block is left sorted',
    BACKWARD,
    'blocked',
    'shuffle(counts.stream, drawn.subarray(0, size));',
    '',
  ],
  [
    'drawn mixtures count the tokens again',
    UNCOLLAPSED,
    'mixture',
    'mixtures, isPrior } = sweep',
    'mixtures } = sweep, isPrior = true',
  ],
])('the test fails if %s', (_, how, file, from, to) => {
  const kernels = kernelsWithBug(`${file}-tokens`, `${file}Tokens`, from, to)
  const draws = sampleStates(TWO_TOPICS, {
    ...run,
    ...how,
    perChain: how.thin > 8 ? 1000 : 4000,
    kernels,
  })
  expect(wholeLaw(draws)).toBeLessThan(LEVEL)
})

test.each([COLLAPSED, NESTED, BACKWARD, UNCOLLAPSED])('$name is exact on 19 topics', (how) => {
  const fixture = { ...manyTopics(19), documents: [[0, 0], [1]] }
  const draws = sampleStates(fixture, { ...run, ...how, thin: Math.ceil(how.thin / 4) })
  expect(marginalsPValue(enumerate(fixture), draws)).toBeGreaterThan(LEVEL)
})

test.each([COLLAPSED, NESTED, { name: 'the default', thin: 40 }])(
  '$name is exact with a beta for each word',
  (how) => {
    const fixture = { ...TWO_TOPICS, beta: [2, 0.1, 0.6] }
    const draws = sampleStates(fixture, { ...run, ...how })
    expect(wholeLaw(draws, enumerate(fixture))).toBeGreaterThan(LEVEL)
    expect(wholeLaw(draws)).toBeLessThan(LEVEL)
  },
)

test('a word with more copies than a block holds is still sampled exactly', () => {
  const copies = 40
  const fixture = { documents: [[...new Array(copies).fill(0), 1]], alpha: [2, 3], beta: 1.5 }
  const weights = Array.from({ length: copies + 1 }, (_, inZero) => {
    const state = Array.from({ length: copies }, (_, at) => Number(at >= inZero))
    const ways = gammaln(copies + 1) - gammaln(inZero + 1) - gammaln(copies - inZero + 1)
    return [0, 1].reduce(
      (sum, last) => sum + Math.exp(ways + logJoint(fixture, [...state, last])),
      0,
    )
  })
  const counts = weights.map(() => 0)
  for (const state of sampleStates(fixture, { ...run, ...NESTED })) {
    counts[state.slice(0, copies).filter((topic) => topic === 0).length]++
  }
  const total = weights.reduce((sum, weight) => sum + weight)
  expect(
    chiSquarePValue(
      counts,
      weights.map((weight) => weight / total),
    ),
  ).toBeGreaterThan(LEVEL)
})

test.each(['native', 'typescript'])('2,000 copies of a word stay finite (%s)', async (backend) => {
  const corpus = await createCorpus([{ tokens: ['a', 'b'], counts: [2000, 3] }, ['b', 'c']])
  const options = { method: 'blocked', topics: 4, alpha: 1e-8, beta: 1e-8, seed: 1, backend }
  const model = await fitLda(corpus, { ...options, warmup: 60, draws: 5 })
  expect(model.trace.at(-1).logLikelihood).toBeGreaterThan(model.trace[0].logLikelihood)
  expect(model.topicWords(0).reduce((sum, value) => sum + value)).toBeCloseTo(1, 9)
})

describe.each([
  { ...COLLAPSED, blocks: [[0], [1], [2], [3], [4], [5], [6]], eigenvalue: 0.871 },
  { ...NESTED, blocks: [[0, 1, 2], [3], [4], [5, 6]], eigenvalue: 0.549 },
])('one sweep of $name', ({ blocks, eigenvalue, method, kernel }) => {
  /** Redraws each block from the enumerated posterior, given the other tokens. */
  function swept(masses) {
    return blocks.reduce((before, block) => {
      const mask = block.reduce((bits, token) => bits | (1 << token), 0)
      const sumAlike = (values, at) =>
        values.reduce(
          (sum, value, other) => ((other | mask) === (at | mask) ? sum + value : sum),
          0,
        )
      return exact.law.map((share, at) => (share * sumAlike(before, at)) / sumAlike(exact.law, at))
    }, masses)
  }
  const start = exact.law.map((_, at) => Number(at === 0))

  test('has the reference second eigenvalue', () => {
    const size = (values) => Math.hypot(...values)
    let gap = start.map((share, at) => share - exact.law[at])
    for (let step = 0; step < 30; step++) gap = swept(gap)
    expect(size(swept(gap)) / size(gap)).toBeCloseTo(eigenvalue, 3)
  })

  test('is what the kernel does', () => {
    const { documents, alpha, beta } = TWO_TOPICS
    const problem = problemOf(documents, { topics: 2, method, kernel, warmup: 0, draws: 1 })
    const kernels = nativeKernels()
    const counts = start.map(() => 0)
    for (let chain = 0; chain < 1500; chain++) {
      const resumed = stateWith(problem, exact.states[0], { alpha: Float64Array.from(alpha), beta })
      counts[
        stateIndex(
          [...runTask(ldaSampler, { problem, chain, resumed }, { kernels }).assignments],
          2,
        )
      ]++
    }
    expect(chiSquarePValue(counts, swept(start))).toBeGreaterThan(LEVEL)
    expect(chiSquarePValue(counts, exact.law)).toBeLessThan(LEVEL)
  })
})
