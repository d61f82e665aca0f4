import gammaln from '@stdlib/math-base-special-gammaln'
import { expect, test } from 'vitest'
import { fromLogits, toLogits } from '../../dist/numeric/autoregression.js'
import { sineOfTurns } from '../../dist/numeric/circle.js'
import { drawPoisson } from '../../dist/numeric/poisson.js'
import { Stream, streamKey } from '../../dist/numeric/random.js'
import { gramOf, invert, range } from '../support/matrices.js'
import { chiSquarePValue, distributionPValue, LEVEL, normalCdf } from '../support/statistics.js'

function poissonDraws(mean) {
  const stream = new Stream(streamKey(1, 0, 0, 0))
  return range(100_000).map(() => drawPoisson(stream, mean))
}

test.each([0.05, 3, 10, 42.5, 3000])('Poisson draws with mean %s have their law', (mean) => {
  const counts = range(4000).fill(0)
  for (const draw of poissonDraws(mean)) counts[draw]++
  const masses = counts.map((_, k) => Math.exp(k * Math.log(mean) - mean - gammaln(k + 1)))
  expect(chiSquarePValue(counts, masses)).toBeGreaterThan(LEVEL)
})

test.each([9e9, 1e15])('Poisson draws with mean %s are normal', (mean) => {
  const scores = poissonDraws(mean).map((draw) => (draw - mean) / Math.sqrt(mean))
  expect(distributionPValue(scores, normalCdf)).toBeGreaterThan(LEVEL)
})

test("the sine agrees with the runtime's", () => {
  for (let turns = -1.5; turns < 1.5; turns += 0.0137) {
    expect(sineOfTurns(turns)).toBeCloseTo(Math.sin(2 * Math.PI * turns), 14)
  }
})

test.each([
  [[0.5, 0.49], true],
  [[0.5, 0.51], false],
  [[1.9, -0.95], true],
  [[0, 0, -1.01], false],
])('the stationarity of %j is %s', (rho, expected) => {
  expect(toLogits(Float64Array.from(rho))).toBe(expected)
})

test('logits of partial autocorrelations go both ways, with the Jacobian of finite differences', () => {
  const logits = [0.7, -1.1, 0.4, 1.3, -0.2]
  const rho = Float64Array.from(logits)
  const logJacobian = fromLogits(rho) - logits.length * Math.LN2
  const slopes = logits.map((logit, at) => {
    const moved = Float64Array.from(logits.with(at, logit + 1e-7))
    fromLogits(moved)
    return Array.from(moved, (value, lag) => (value - rho[lag]) / 1e-7)
  })
  expect(logJacobian).toBeCloseTo(invert(gramOf(slopes)).logDeterminant / 2, 5)
  toLogits(rho)
  for (const [at, logit] of logits.entries()) expect(rho[at]).toBeCloseTo(logit, 12)
})
