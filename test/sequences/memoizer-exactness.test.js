// The memoizer against sums over every seating of an uncompressed trie.

import { describe, expect, test } from 'vitest'
import { runAtOnce } from '../../dist/data/steps.js'
import { CUSTOMERS, ROW } from '../../dist/kernels/restaurants.js'
import { MemoizerCursor } from '../../dist/sequences/memoizer/cursor.js'
import { drawsTask, memoizerSampler } from '../../dist/sequences/memoizer/sampler.js'
import { treeTask } from '../../dist/sequences/memoizer/tree.js'
import { CRITICAL_T, zOfChain } from '../support/batches.js'
import { nativeKernels, plainContext, runTask, twinKernels } from '../support/kernels.js'
import { range } from '../support/matrices.js'
import { mutant, mutantBeneath } from '../support/mutants.js'
import { mean } from '../support/statistics.js'

const DISCOUNTS = [0.62, 0.69, 0.74, 0.8, 0.95]
const LETTERS = 'aco'

const evidences = new Map()

function evidence(string, discounts = DISCOUNTS, maxDepth = Infinity) {
  const key = String([string, discounts, maxDepth])
  if (!evidences.has(key)) evidences.set(key, sumOverSeatings(string, discounts, maxDepth))
  return evidences.get(key)
}

/** The probability of a string: each context is a restaurant, and each history of tables is summed. */
function sumOverSeatings(string, discounts, maxDepth) {
  // A seating lists, for each context in turn, each letter's customers and then its tables.
  const starts = new Map()
  let seatings = new Map([['', { counts: [], weight: 1 }]])
  for (const [at, letter] of [...string].entries()) {
    const rows = range(Math.min(at, maxDepth) + 1).map((depth) => {
      const context = string.slice(at - depth, at)
      if (!starts.has(context)) starts.set(context, 6 * starts.size)
      return starts.get(context)
    })
    const next = new Map()
    const finish = (counts, weight) => {
      const key = String.fromCharCode(...counts)
      next.set(key, { counts, weight: weight + (next.get(key)?.weight ?? 0) })
    }
    const seat = (before, depth, weight) => {
      if (depth < 0) return finish(before, weight / LETTERS.length)
      const discount = discounts[Math.min(depth, discounts.length - 1)]
      const row = rows[depth]
      const own = row + 2 * LETTERS.indexOf(letter)
      const [all, allTables] = [row, row + 1].map((i) => before[i] + before[i + 2] + before[i + 4])
      const seated = before.with(own, before[own] + 1)
      if (before[own] > 0)
        finish(seated, (weight * (before[own] - discount * before[own + 1])) / all)
      const opening = all > 0 ? (discount * allTables) / all : 1
      seat(seated.with(own + 1, before[own + 1] + 1), depth - 1, weight * opening)
    }
    for (const { counts, weight } of seatings.values()) {
      seat([...counts, ...Array(6 * starts.size - counts.length).fill(0)], rows.length - 1, weight)
    }
    seatings = next
  }
  return [...seatings.values()].reduce((sum, { weight }) => sum + weight, 0)
}

const codesOf = (string) => [...string].map((letter) => LETTERS.indexOf(letter) + 1)

function problemOf(string, changes) {
  const settings = {
    method: 'collapsed',
    maxDepth: 64,
    discounts: DISCOUNTS,
    warmup: 10,
    draws: 1,
    thin: 1,
    seed: 1,
  }
  return {
    text: Uint32Array.of(0, ...codesOf(string)),
    alphabetSize: 3,
    settings: { ...settings, ...changes },
  }
}

function sample(string, changes, { kernels, sampler = memoizerSampler } = {}) {
  const problem = problemOf(string, changes)
  const tree = runTask(treeTask, problem)
  const state = runTask(
    sampler,
    { problem: { tree, settings: problem.settings }, chain: 0 },
    { kernels },
  )
  return { tree, draws: runTask(drawsTask, { tree, kept: state.kept }) }
}

/** The largest error, in standard errors, of the probabilities of the letter after a string. */
function predictiveError(string, { Cursor = MemoizerCursor, ...options } = {}) {
  const { tree, draws } = sample(string, { draws: 4000 }, options)
  const errors = [...LETTERS].map((letter) => {
    const predictions = draws.map((draw, seed) => {
      const cursor = new Cursor({ tree, draws: [draw], seed })
      for (const code of codesOf(string)) cursor.skip(code)
      return Math.exp(cursor.take(codesOf(letter)[0]))
    })
    return zOfChain(predictions, evidence(string + letter) / evidence(string))
  })
  return Math.max(...errors)
}

/** One pass is importance sampling, so the mean of its probabilities is the evidence. */
function evidenceError(string, discounts, kernels = nativeKernels()) {
  const context = plainContext({ kernels })
  const estimates = range(16_000).map((seed) => {
    const { logProbabilities } = runAtOnce(
      treeTask.run(problemOf(string, { seed, discounts }), context),
    )
    return Math.exp(logProbabilities.reduce((a, b) => a + b))
  })
  return zOfChain(estimates, evidence(string, discounts))
}

test('the enumeration gives the reference values, and sums to 1 over strings of one length', () => {
  expect(evidence('oacac')).toBeCloseTo(0.00239468386667, 13)
  const next = [...LETTERS].map((letter) => evidence(`oacac${letter}`) / evidence('oacac'))
  expect(next.map((value) => value.toFixed(6))).toEqual(['0.699514', '0.161838', '0.138648'])
  const strings = range(81).map((bits) =>
    range(4)
      .map((at) => LETTERS[Math.floor(bits / 3 ** at) % 3])
      .join(''),
  )
  expect(mean(strings.map((string) => evidence(string))) * 81).toBeCloseTo(1, 12)
})

// In this string, "c" is always after "a" until late, so an edge with large tables is split.
const LATE_SPLIT = 'acacacacocac'
const LOW = [0.5, 0.3, 0.6]

describe('the compressed tree', () => {
  test.each([
    ['oacac', DISCOUNTS],
    [LATE_SPLIT, LOW],
  ])('has the evidence of the trie for %s', (string, discounts) => {
    expect(evidenceError(string, discounts)).toBeLessThan(CRITICAL_T)
  })

  test('a split that forgets the upper discount is caught', () => {
    const planted = mutantBeneath(
      'kernels/memoizer-pass.js',
      './context-tree.js',
      '(parts - upper)',
      'parts',
    )
    expect(evidenceError(LATE_SPLIT, LOW, { ...twinKernels, ...planted })).toBeGreaterThan(
      CRITICAL_T,
    )
  })
})

describe('Gibbs sampling', () => {
  test.each(['oacac', 'acacacacoc'])(
    'predicts what follows %s as the enumeration does',
    (string) => {
      expect(predictiveError(string)).toBeLessThan(CRITICAL_T)
    },
  )

  test('taking a customer from a table of the wrong size is caught', () => {
    const planted = mutantBeneath(
      'kernels/memoizer-sweep.js',
      './restaurants.js',
      '(dish, 0, stream)',
      '(dish, 0.9, stream)',
    )
    expect(
      predictiveError('acacacacoc', { kernels: { ...twinKernels, ...planted } }),
    ).toBeGreaterThan(CRITICAL_T)
  })

  test('a query that does not split its edge is caught', () => {
    const { MemoizerCursor: Cursor } = mutant(
      'sequences/memoizer/cursor.js',
      'return parts - 1',
      'return size - 1',
    )
    expect(predictiveError('acacacacoc', { Cursor })).toBeGreaterThan(CRITICAL_T)
  })

  test("a dish's customers are its own symbols and its children's tables", () => {
    const { tree, draws } = sample(LATE_SPLIT.repeat(20), {})
    const counted = range(tree.dishes.length / ROW).map(
      (dish) => tree.dishes[dish * ROW + CUSTOMERS],
    )
    expect(counted).toEqual([...draws[0].customers])
  })
})

describe('learned discounts', () => {
  const string = 'aacaacaac'

  function discountError(sampler) {
    const grid = range(16).map((at) => 0.01 + (0.989 * (at + 0.5)) / 16)
    const cells = grid.flatMap((root) =>
      grid.map((child) => [root, child, evidence(string, [root, child], 1)]),
    )
    const total = cells.reduce((sum, cell) => sum + cell[2], 0)
    const { draws } = sample(string, { discounts: 'learn', maxDepth: 1, draws: 4000 }, { sampler })
    const errorAt = (depth) =>
      zOfChain(
        draws.map(({ discounts }) => discounts[depth]),
        cells.reduce((sum, cell) => sum + cell[depth] * cell[2], 0) / total,
      )
    return Math.max(errorAt(0), errorAt(1))
  }

  test('have the posterior means that quadrature gives', () => {
    expect(discountError()).toBeLessThan(CRITICAL_T)
  })

  test('counting every table, and not all but the first, is caught', () => {
    const planted = mutantBeneath(
      'sequences/memoizer/sampler.js',
      './discounts.js',
      'TABLES] - 1',
      'TABLES]',
    )
    expect(discountError(planted.memoizerSampler)).toBeGreaterThan(CRITICAL_T)
  })
})
