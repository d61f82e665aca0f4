// The seeded distributions that a sampler's callbacks draw from.

import { CollapsarError, describe } from '../errors.js'
import { dot, factorise } from '../numeric/dense.js'
import { exp, log } from '../numeric/elementary.js'
import { drawPoisson } from '../numeric/poisson.js'
import type { Stream } from '../numeric/random.js'
import {
  drawDirichlet,
  drawGamma,
  drawIndex,
  drawLogBeta,
  drawNormal,
} from '../numeric/variates.js'
import { sum } from '../numeric/vectors.js'
import { exponentiate } from '../numeric/weights.js'

/** Below this many trials, a binomial draw flips each coin. */
const FEWEST_TRIALS_TO_HALVE = 16
const MOST_INTEGERS = 4294967296

function refusal(caller: string, name: string, expected: string, found: unknown): CollapsarError {
  const shown = ArrayBuffer.isView(found) ? Array.from(found as Float64Array) : found
  const message = `random.${caller}: ${name} must be ${expected}, but got ${describe(shown)}.`
  return new CollapsarError('invalid-argument', message)
}

function requireFinite(caller: string, name: string, value: number, least = -Infinity): void {
  if (Number.isFinite(value) && value >= least) return
  throw refusal(caller, name, `a finite number${least > -Infinity ? ` from ${least}` : ''}`, value)
}

function requirePositive(caller: string, name: string, value: number): void {
  if (!(Number.isFinite(value) && value > 0)) throw refusal(caller, name, 'above 0', value)
}

function requireWeights(caller: string, weights: ArrayLike<number>): void {
  let isValid = weights?.length > 0
  for (let at = 0; isValid && at < weights.length; at++) isValid = weights[at] >= 0
  if (isValid && sum(weights) > 0 && sum(weights) < Infinity) return
  throw refusal(caller, 'the weights', 'finite numbers from 0, and not all 0', weights)
}

/** One seed gives the same draws on every machine. */
export class Random {
  readonly #stream: Stream

  /** @internal */
  constructor(stream: Stream) {
    this.#stream = stream
  }

  uniform(low = 0, high = 1): number {
    requireFinite('uniform', 'the low end', low)
    requireFinite('uniform', 'the high end', high, low)
    return low + (high - low) * this.#stream.uniform()
  }

  /** From 0 to `count` − 1. */
  integer(count: number): number {
    if (Number.isInteger(count) && count >= 1 && count <= MOST_INTEGERS)
      return this.#stream.below(count)
    throw refusal('integer', 'the count', 'a whole number from 1 to 2^32', count)
  }

  normal(mean = 0, sd = 1): number {
    requireFinite('normal', 'the mean', mean)
    requireFinite('normal', 'the sd', sd, 0)
    return mean + sd * drawNormal(this.#stream)
  }

  exponential(rate = 1): number {
    requirePositive('exponential', 'the rate', rate)
    return -log(this.#stream.uniform()) / rate
  }

  /** Its mean is `shape / rate`. */
  gamma(shape: number, rate = 1): number {
    requirePositive('gamma', 'the shape', shape)
    requirePositive('gamma', 'the rate', rate)
    return drawGamma(this.#stream, shape) / rate
  }

  /** One over a gamma draw whose rate is `scale`. */
  inverseGamma(shape: number, scale = 1): number {
    requirePositive('inverseGamma', 'the shape', shape)
    requirePositive('inverseGamma', 'the scale', scale)
    return scale / drawGamma(this.#stream, shape)
  }

  beta(first: number, second: number): number {
    requirePositive('beta', 'the first shape', first)
    requirePositive('beta', 'the second shape', second)
    return exp(drawLogBeta(this.#stream, first, second)[0])
  }

  poisson(mean: number): number {
    requireFinite('poisson', 'the mean', mean, 0)
    return drawPoisson(this.#stream, mean)
  }

  /** The middle one of the trials' uniforms is a beta draw, which settles half of them at once. */
  binomial(trials: number, probability: number): number {
    if (!(Number.isSafeInteger(trials) && trials >= 0))
      throw refusal('binomial', 'the number of trials', 'a whole number from 0', trials)
    if (!(probability >= 0 && probability <= 1))
      throw refusal('binomial', 'the probability', 'from 0 to 1', probability)
    if (probability === 0 || probability === 1) return trials * probability
    let [successes, left, chance] = [0, trials, probability]
    while (left >= FEWEST_TRIALS_TO_HALVE) {
      const rank = Math.ceil(left / 2)
      const below = drawGamma(this.#stream, rank)
      const middle = below / (below + drawGamma(this.#stream, left + 1 - rank))
      if (middle < chance) {
        successes += rank
        left -= rank
        chance = (chance - middle) / (1 - middle)
      } else {
        left = rank - 1
        chance /= middle
      }
    }
    for (; left > 0; left--) if (this.#stream.uniform() < chance) successes++
    return successes
  }

  /** An index, in proportion to its weight. */
  categorical(weights: ArrayLike<number>): number {
    requireWeights('categorical', weights)
    return drawIndex(this.#stream, weights)
  }

  /** The same from the weights' logs, which may be of any size. */
  categoricalFromLogs(logWeights: ArrayLike<number>): number {
    const shares = new Float64Array(logWeights)
    if (Number.isFinite(exponentiate(shares))) return drawIndex(this.#stream, shares)
    const expected = 'numbers below Infinity, and not all -Infinity'
    throw refusal('categoricalFromLogs', 'the log weights', expected, logWeights)
  }

  /** How many of the trials fall to each weight. */
  multinomial(trials: number, weights: ArrayLike<number>): number[] {
    requireWeights('multinomial', weights)
    // Summed from the end, so that the last weight's share of the rest is exactly 1.
    const rests = Array.from(weights)
    for (let at = rests.length - 2; at >= 0; at--) rests[at] += rests[at + 1]
    let left = trials
    return rests.map((rest, at) => {
      const count = this.binomial(left, rest > 0 ? weights[at] / rest : 0)
      left -= count
      return count
    })
  }

  dirichlet(shapes: ArrayLike<number>): number[] {
    const values = Float64Array.from(shapes)
    for (const shape of values) requirePositive('dirichlet', 'each shape', shape)
    drawDirichlet(this.#stream, values, values)
    return Array.from(values)
  }

  /** The covariance is a list of rows. Only its lower triangle is read. */
  multivariateNormal(mean: ArrayLike<number>, covariance: readonly ArrayLike<number>[]): number[] {
    const size = mean.length
    const lower = new Float64Array(size * size)
    const isSquare = covariance.length === size && covariance.every((row) => row.length === size)
    for (let row = 0; isSquare && row < size; row++) lower.set(covariance[row], row * size)
    if (factorise(lower, size) < size) {
      const expected = `${size} rows of ${size} numbers, and positive definite`
      throw refusal('multivariateNormal', 'the covariance', expected, covariance)
    }
    const normals = new Float64Array(size).map(() => drawNormal(this.#stream))
    return Array.from(mean, (centre, row) => centre + dot(lower, row * size, normals, 0, row + 1))
  }
}
