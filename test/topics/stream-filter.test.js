import { describe, expect, test } from 'vitest'
import { runAtOnce } from '../../dist/data/steps.js'
import { tablesOf } from '../../dist/topics/stream/filter-state.js'
import { tokenSampler } from '../../dist/topics/stream/token-sampler.js'
import { packDocuments, unevenDocuments } from '../support/corpora.js'
import { plainContext, twinKernels } from '../support/kernels.js'
import { mutant } from '../support/mutants.js'
import { chiSquarePValue, LEVEL } from '../support/statistics.js'
import { distance, EXACT, exactTie, overSeeds, runSampler } from '../support/stream-laws.js'

const TIE = exactTie(2, 3)
const EVIDENCE = Math.exp(EXACT.logEvidence)
const FILTER = { method: 'particle-filter', redraws: 2, reservoir: 'all', resampleAt: 0.9 }

const withBug = (from, to) => ({
  kernels: { ...twinKernels, ...mutant('kernels/filter-tokens.js', from, to) },
})

test('the enumeration has the known values', () => {
  expect(EVIDENCE / 1.1257e-4).toBeCloseTo(1, 4)
  expect(TIE).toBeCloseTo(0.8343, 4)
})

describe('one particle', () => {
  const ties = (runs, options) =>
    overSeeds(runs, (seed) => runSampler({ ...options, seed }, { kernels: twinKernels }).tie)

  test('o-LDA has its own law, which is not the posterior', () => {
    const estimate = ties(6000, { method: 'o-lda' })
    expect(distance(estimate, 0.7833)).toBeLessThan(4)
    expect(distance(estimate, TIE)).toBeGreaterThan(6)
  })

  test('many redraws reach the posterior', () => {
    const estimate = ties(4000, { method: 'incremental-gibbs', redraws: 40, reservoir: 'all' })
    expect(distance(estimate, TIE)).toBeLessThan(4)
    expect(distance(estimate, 0.7833)).toBeGreaterThan(6)
  })

  test.each([
    { method: 'incremental-gibbs', redraws: 0, reservoir: 'all' },
    { ...FILTER, particles: 1, redraws: 0, resampleAt: 1 },
  ])('$method without redraws is o-LDA, draw for draw', (options) => {
    const countsOf = (settings) => runSampler(settings).state.words.shared
    for (let seed = 1; seed <= 30; seed++) {
      expect(countsOf({ ...options, seed })).toEqual(countsOf({ method: 'o-lda', seed }))
    }
  })
})

describe('the particle filter', () => {
  const ties = (options, how, runs = 40) =>
    overSeeds(runs, (seed) => runSampler({ ...FILTER, particles: 1e4, ...options, seed }, how).tie)
  const evidence = (options, how) =>
    overSeeds(4000, (seed) => {
      const settings = { ...FILTER, particles: 4, ...options, seed }
      return runSampler(settings, { kernels: twinKernels, ...how }).evidence
    })

  test.each([
    ['the full history', {}],
    ['a reservoir of two', { reservoir: 2 }],
    ['a vocabulary that grows', {}, { wordCounts: [2, 3] }],
  ])('gives the posterior with %s', (_, options, how) => {
    expect(Math.abs(ties(options, how).mean - TIE)).toBeLessThan(0.004)
  })

  test("misses it when the weight is the drawn topic's alone", () => {
    const bug = withBug('*= total;', '*= running[topic] - (running[topic - 1] ?? 0);')
    expect(Math.abs(ties({}, bug, 4).mean - TIE)).toBeGreaterThan(0.02)
  })

  test.each([
    ['no rejuvenation', { redraws: 0 }],
    ['rejuvenation after every token', { resampleAt: 1, reservoir: 2 }],
    ['a vocabulary that grows', { redraws: 0 }, { wordCounts: [2, 3] }],
  ])('estimates the evidence without bias, with %s', (_, options, how) => {
    expect(distance(evidence(options, how), EVIDENCE)).toBeLessThan(4)
  })

  test('misses the evidence when a new word does not reweigh the particles', () => {
    const bug = mutant('topics/stream/token-sampler.js', 'state.tokenCount === 0 ||', 'true ||')
    const estimate = evidence({ redraws: 0 }, { wordCounts: [2, 3], sampler: bug.tokenSampler })
    expect(distance(estimate, EVIDENCE)).toBeGreaterThan(6)
  })
})

describe('a long run', () => {
  const base = { ...FILTER, topics: 3, alpha: 0.1, beta: 0.1, prefix: 0, particles: 8, seed: 1 }
  const lists = unevenDocuments({ count: 150, longest: 20 })
    .filter((words) => words.length > 0)
    .map((words) => words.map((word) => Number(word.slice(1))))
  const arrivals = { ...packDocuments(lists), wordCounts: Uint32Array.from(lists, () => 200) }

  function learn(settings, state = tokenSampler.firstState(settings), documents = arrivals) {
    runAtOnce(tokenSampler.learn(settings, state, documents, plainContext()))
    return state
  }

  test.each([0.5, 1])("keeps every particle's counts equal to a recount (%d)", (resampleAt) => {
    const settings = { ...base, resampleAt, prefix: 10 }
    const state = learn(settings)
    const tables = tablesOf(settings, state)
    const read = (table, row, particle, width) => {
      const values = new Float64Array(width)
      table.read(row, particle, values)
      return [...values]
    }
    for (let particle = 0; particle < settings.particles; particle++) {
      const words = Array.from({ length: 200 }, () => [0, 0, 0])
      const documents = Array.from(state.references, () => [0, 0, 0])
      for (let slot = 0; slot < arrivals.tokens.length; slot++) {
        const [topic] = read(tables.slots, slot, particle, 1)
        words[state.slotWords[slot]][topic]++
        documents[state.slotDocuments[slot]][topic]++
      }
      expect(words.map((_, row) => read(tables.words, row, particle, 3))).toEqual(words)
      expect(documents.map((_, row) => read(tables.documents, row, particle, 3))).toEqual(documents)
    }
  })

  test('counts past 2^32', () => {
    const settings = { ...base, reservoir: 20 }
    const state = learn(settings)
    for (const name of ['tokenCount', 'documentCount', 'moveCount']) state[name] += 2 ** 32
    for (let particle = 0; particle < 8; particle++) state.totals[3 * particle] += 2 ** 32
    learn(settings, state)
    expect(state.tokenCount).toBe(2 ** 32 + 2 * arrivals.tokens.length)
    expect(state.totals[0] + state.totals[1] + state.totals[2]).toBe(state.tokenCount)
  })

  test('needs no more rows as a reservoir sees more, and few copies of them', () => {
    const settings = { ...base, reservoir: 20 }
    const state = learn(settings)
    const rows = state.references.length
    for (let pass = 0; pass < 10; pass++) learn(settings, state)
    expect(state.references.length).toBeLessThanOrEqual(2 * rows)
    expect(state.references.filter((count) => count > 0).length).toBeLessThanOrEqual(20)
    expect(state.words.rowOf.filter((row) => row > 0).length).toBeLessThan(100)
  })

  test('retains every token with the same chance', () => {
    const words = [[0, 1, 2, 3], [4], [5, 6, 7, 8, 9]]
    const ten = { ...packDocuments(words), wordCounts: Uint32Array.of(10, 10, 10) }
    const retained = new Array(10).fill(0)
    for (let seed = 1; seed <= 1500; seed++) {
      const settings = { ...base, method: 'incremental-gibbs', particles: 1, reservoir: 3, seed }
      for (const word of learn(settings, undefined, ten).slotWords.subarray(0, 3)) retained[word]++
    }
    expect(chiSquarePValue(retained, new Array(10).fill(0.1))).toBeGreaterThan(LEVEL)
  })
})
