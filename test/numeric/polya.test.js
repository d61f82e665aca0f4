import { expect, test } from 'vitest'
import { CountHistogram } from '../../dist/numeric/count-histogram.js'
import { polyaFixedPoint, polyaLogLikelihood } from '../../dist/numeric/polya.js'

const ROWS = [
  [8, 1, 1],
  [2, 6, 2],
  [0, 3, 7],
  [5, 5, 0],
  [1, 0, 9],
  [4, 2, 4],
]

function countsOf({ symmetric = false, largestBinned = 10 } = {}) {
  const cells = new CountHistogram(symmetric ? 1 : 3, largestBinned)
  const totals = new CountHistogram(1, largestBinned)
  for (const row of ROWS) {
    for (const [column, count] of row.entries()) cells.add(symmetric ? 0 : column, count)
    totals.add(0, 10)
  }
  return { cells, totals, cellsPerParameter: symmetric ? 3 : 1 }
}

function converge(counts, prior) {
  let parameters = new Float64Array(counts.cells.columns).fill(0.1)
  for (let step = 0; step < 2000; step++) parameters = polyaFixedPoint(counts, parameters, prior)
  return parameters
}

test.each([10, 3])('the fixed point finds the maximum, with bins up to %i', (largestBinned) => {
  const counts = countsOf({ largestBinned })
  const parameters = converge(counts, { shape: 1, rate: 0 })
  expect([...parameters]).toEqual([0.953784, 0.885063, 1.015048].map((x) => expect.closeTo(x, 5)))
  expect(polyaLogLikelihood(counts, parameters)).toBeCloseTo(-57.414254, 5)
})

test('a symmetric fit under a gamma prior finds the posterior mode', () => {
  const [mode] = converge(countsOf({ symmetric: true }), { shape: 2, rate: 1 })
  expect(mode).toBeCloseTo(0.952627, 5)
})
