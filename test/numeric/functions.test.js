import referenceDigamma from '@stdlib/math-base-special-digamma'
import gammaln from '@stdlib/math-base-special-gammaln'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { exp, log } from '../../dist/numeric/elementary.js'
import { laneExp, laneLog, laneSine } from '../../dist/numeric/lane-functions.js'
import { digamma, logGamma } from '../../dist/numeric/special.js'

const between = (min, max) => fc.double({ min, max, noNaN: true })
// fast-check spreads doubles evenly over exponents, so most of its values are tiny.
const evenly = (min, max) => fc.nat(1e9).map((step) => min + ((max - min) * step) / 1e9)
const float32 = (values) => values.map(Math.fround)

test.each([
  ['log', log, Math.log, between(Number.MIN_VALUE, 1e308), 4e-16, 0],
  ['log near 1', log, Math.log, evenly(0.5, 2), 4e-16, 0],
  ['exp', exp, Math.exp, evenly(-700, 700), 5e-16, 0],
  ['logGamma', logGamma, gammaln, between(1e-300, 1e300), 2e-14, 1],
  ['logGamma of small numbers', logGamma, gammaln, evenly(0.001, 40), 2e-14, 1],
  ['digamma', digamma, referenceDigamma, between(1e-300, 1e300), 2e-14, 1],
  ['digamma of small numbers', digamma, referenceDigamma, evenly(0.001, 40), 2e-14, 1],
  ['laneLog', laneLog, Math.log, float32(between(1e-37, 1e38)), 3e-7, 0],
  ['laneExp', laneExp, Math.exp, float32(evenly(-80, 80)), 4e-7, 0],
  ['laneSine', laneSine, Math.sin, float32(evenly(-Math.PI / 2, Math.PI / 2)), 3e-7, 0],
])('%s agrees with an independent version', (_, ours, theirs, inputs, tolerance, smallestScale) => {
  const agrees = (x) => {
    const scale = Math.max(Math.abs(theirs(x)), smallestScale)
    expect(Math.abs(ours(x) - theirs(x))).toBeLessThanOrEqual(tolerance * scale)
  }
  fc.assert(fc.property(inputs, agrees), { seed: 1, numRuns: 3000 })
})

test('the ends of each domain give their limits', () => {
  expect([0, -1, 1, Infinity].map(log)).toEqual([-Infinity, NaN, 0, Infinity])
  expect([-Infinity, -745, 0, 710, NaN].map(exp)).toEqual([0, 5e-324, 1, Infinity, NaN])
  expect([0, -1, Infinity].map(logGamma)).toEqual([Infinity, NaN, Infinity])
  expect([0, -1].map(digamma)).toEqual([-Infinity, NaN])
})
