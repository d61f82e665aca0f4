import { fitDualTopics, loadModel, renderReport } from 'collapsar'
import { describe, expect, test } from 'vitest'
import { dualSampler } from '../../dist/topics/dual/sampler.js'
import { expectRefusal } from '../support/errors.js'
import { BACKENDS, kernelsWithBug, runTask } from '../support/kernels.js'
import { lawPValue, logPolya, problemOf, stateAt, stateIndex } from '../support/lda-laws.js'
import { inner, range } from '../support/matrices.js'
import { simulator } from '../support/simulation.js'
import { LEVEL } from '../support/statistics.js'

// The matrix [[2, 1, 0], [0, 1, 1]], a count at a time.
const COUNTS = [
  [0, 0],
  [0, 0],
  [0, 1],
  [1, 1],
  [1, 2],
]
const SETTINGS = { rowTopics: 2, topics: 3, alpha: 0.3, beta: 0.5, rowBeta: 0.8 }
const problemWith = (settings) => ({
  ...problemOf(
    [
      [0, 0, 1],
      [1, 2],
    ],
    { ...SETTINGS, ...settings },
  ),
  cellCount: 4,
})

function logJoint(labels) {
  const tableOf = (height, width) => range(height).map(() => new Array(width).fill(0))
  const [rows, columns, [blocks]] = [tableOf(2, 2), tableOf(3, 3), tableOf(1, 6)]
  for (const [at, [row, column]] of COUNTS.entries()) {
    rows[Math.floor(labels[at] / 3)][row]++
    columns[labels[at] % 3][column]++
    blocks[labels[at]]++
  }
  const ofTable = (table, prior) =>
    table.reduce(
      (sum, counts) =>
        sum +
        logPolya(
          counts,
          counts.map(() => prior),
        ),
      0,
    )
  return (
    ofTable(rows, SETTINGS.rowBeta) +
    ofTable(columns, SETTINGS.beta) +
    ofTable([blocks], SETTINGS.alpha)
  )
}

const states = range(6 ** 5).map((at) => stateAt(at, 6, 5))
const joint = states.map((labels) => Math.exp(logJoint(labels)))
const evidence = joint.reduce((sum, value) => sum + value)
const exact = { states, law: joint.map((value) => value / evidence) }

function smallestPValue(kernels) {
  const draws = []
  const onState = ({ sweep, labels }) => sweep % 10 === 0 && draws.push([...labels])
  const problem = problemWith({ method: 'collapsed', warmup: 0, draws: 30_000 })
  const last = runTask(dualSampler, { problem, chain: 0 }, { kernels, onState })
  expect(last.trace.at(-1).logLikelihood).toBeCloseTo(logJoint(last.labels), 9)
  const views = [
    (labels) =>
      stateIndex(
        labels.map((label) => Math.floor(label / 3)),
        2,
      ),
    (labels) =>
      stateIndex(
        labels.map((label) => label % 3),
        3,
      ),
    (labels) => stateIndex(labels.slice(1, 4), 6),
  ]
  return Math.min(...views.map((view) => lawPValue(exact, draws, view)))
}

describe.each(BACKENDS)('on the $backend backend', ({ kernels }) => {
  test('the sampler matches the enumeration', () => {
    expect(smallestPValue(kernels)).toBeGreaterThan(LEVEL)
  })

  test('the soft form stops at a fixed point of its equation', () => {
    const problem = problemWith({ method: 'cvb0', iterations: 2000, tolerance: 0 })
    const { responsibilities } = runTask(dualSampler, { problem, chain: 0 }, { kernels })
    const shares = [0, 0, 1, 2, 3].map((cell) => [
      ...responsibilities.subarray(6 * cell, 6 * cell + 6),
    ])
    for (const [own, [row, column]] of COUNTS.entries()) {
      const among = (isCounted, isBlock) =>
        shares.reduce(
          (sum, list, at) =>
            at !== own && isCounted(COUNTS[at]) ? sum + inner(list, range(6).map(isBlock)) : sum,
          0,
        )
      const weights = range(6).map((block) => {
        const inRow = (other) => Math.floor(other / 3) === Math.floor(block / 3)
        const inColumn = (other) => other % 3 === block % 3
        const ofRow = (among(([at]) => at === row, inRow) + 0.8) / (among(Boolean, inRow) + 2 * 0.8)
        const ofColumn =
          (among(([, at]) => at === column, inColumn) + 0.5) / (among(Boolean, inColumn) + 3 * 0.5)
        return ofRow * ofColumn * (among(Boolean, (other) => other === block) + 0.3)
      })
      const total = weights.reduce((sum, weight) => sum + weight)
      expect(shares[own]).toEqual(weights.map((weight) => expect.closeTo(weight / total, 5)))
    }
  })
})

test("the test fails if a row topic is drawn without the blocks' prior", () => {
  expect(
    smallestPValue(kernelsWithBug('dual-tokens', 'dualTokens', '+ fromPrior', '+ 1e-9')),
  ).toBeLessThan(LEVEL)
})

const RATES = [
  [4, 0.1, 2],
  [0.1, 4, 2],
]
const random = simulator(1)
const matrix = range(40).map((row) =>
  range(30).map((column) => random.poisson(RATES[row % 2][column % 3])),
)
const largest = (shares) => shares.indexOf(Math.max(...shares))

test.each(['collapsed', 'cvb0'])('%s finds planted blocks, and is saved whole', async (method) => {
  const fitted = await fitDualTopics(matrix, { method, rowTopics: 2, topics: 2, seed: 1 })
  const model = await loadModel(await fitted.toBytes(), 'dual-topics')
  expect(model.warnings).toEqual([])
  const first = { row: largest(model.rowTopics(0)), column: largest(model.columnTopics(0)) }
  for (const row of range(40)) expect(largest(model.rowTopics(row))).toBe(first.row ^ (row % 2))
  for (const column of range(30).filter((at) => at % 3 < 2)) {
    expect(largest(model.columnTopics(column))).toBe(first.column ^ (column % 3))
  }
  expect(largest(model.blocks()[first.row])).toBe(first.column)
  const all = range(40).flatMap((row) => range(30).map((column) => model.probability(row, column)))
  expect(all.reduce((sum, value) => sum + value)).toBeCloseTo(1, 6)
  expect(model.probability(0, 0)).toBeGreaterThan(5 * model.probability(0, 1))
  expect(await renderReport(model)).toContain('Row topic')
  await expectRefusal(() => model.columnTopics(30), 'invalid-argument', 'no column 30')
  if (method === 'cvb0') return expectRefusal(() => model.assignments(0), 'not-available', 'cvb0')
  expect(model.assignments(0).filter((topic) => topic === first.column).length).toBeGreaterThan(40)
})

test.each([
  [[[1, 0.5]], {}, 'invalid-data', 'row 0, column 1 is 0.5, not a whole number'],
  [matrix, { method: 'cvb0', draws: 5 }, 'invalid-option', 'takes "iterations" and "tolerance"'],
  [matrix, { topics: 257 }, 'invalid-option', '1 to 256'],
])('refuses bad input (%#)', (counts, options, code, message) =>
  expectRefusal(fitDualTopics(counts, options), code, message),
)
