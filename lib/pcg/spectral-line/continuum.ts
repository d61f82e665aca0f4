// The posterior of the continuum's shape, and a normal approximation to it that ignores the line.

import { factorise, solveLower, solveUpper } from '../../numeric/dense.js'
import { log } from '../../numeric/elementary.js'
import { sum } from '../../numeric/vectors.js'
import { halfDeviance } from '../large-counts.js'
import type { Random } from '../random.js'
import type { Detector } from './detector.js'
import type { Spectrum } from './settings.js'

/** Of the normal priors on the log level, around that of a flat spectrum, and on the index. */
const SHAPE_SD = 10
/** The mean of the exponential prior on the absorption, as a multiple of the pivot. */
const MEAN_ABSORPTION = 10
const SCORING_STEPS = 50
const MOST_HALVINGS = 20
const NUDGE = 1e-6

export class Continuum {
  /** The log level of a flat spectrum with as many counts. */
  readonly flatLevel: number
  readonly #detector: Detector
  readonly #counts: Float64Array
  #mode: Float64Array
  /** The factor of the precision at the mode. */
  #lower: Float64Array

  constructor(detector: Detector, { counts, areas }: Spectrum, isAbsorbed: boolean) {
    this.flatLevel = log(sum(counts) / sum(areas))
    this.#detector = detector
    this.#counts = counts
    this.#mode = Float64Array.of(this.flatLevel, 0, ...(isAbsorbed ? [0] : []))
    this.#lower = new Float64Array(0)
    for (let step = 0; step < SCORING_STEPS; step++) if (!this.#climb()) break
  }

  logDensity(shape: Float64Array): number {
    const [logLevel, index, absorption = 0] = shape
    if (absorption < 0) return -Infinity
    const gap = logLevel - this.flatLevel
    let total = (-0.5 * (gap * gap + index * index)) / (SHAPE_SD * SHAPE_SD)
    total -= absorption / MEAN_ABSORPTION
    const [counts, expected] = [this.#counts, this.#detector.continuum(shape)]
    for (let bin = 0; bin < counts.length; bin++) total -= halfDeviance(counts[bin], expected[bin])
    return total
  }

  /** A step of a random walk that has the approximation's shape. */
  walk(from: Float64Array, scale: number, random: Random): Float64Array {
    const stride = from.map(() => random.normal(0, scale))
    solveUpper(this.#lower, from.length, from.length, stride)
    return from.map((value, at) => value + stride[at])
  }

  /** Wider than the posterior, so that R-hat can tell whether the chains have met. */
  start(random: Random): Float64Array {
    return this.walk(this.#mode, 2, random).map((value, at) => (at === 2 ? Math.abs(value) : value))
  }

  /** A step of Fisher scoring. False once it finds nothing higher. */
  #climb(): boolean {
    const mode = this.#mode
    const size = mode.length
    const expected = this.#detector.continuum(mode)
    const slopes = Array.from(mode, (value, at) =>
      this.#detector
        .continuum(mode.with(at, value + NUDGE))
        .map((moved, bin) => (moved - expected[bin]) / NUDGE / expected[bin]),
    )
    const stride = mode.map((_, i) =>
      sum(slopes[i].map((slope, bin) => slope * (this.#counts[bin] - expected[bin]))),
    )
    this.#lower = new Float64Array(size * size).map((_, at) => {
      const [i, j] = [Math.floor(at / size), at % size]
      const information = sum(expected.map((mean, bin) => mean * slopes[i][bin] * slopes[j][bin]))
      return i === j ? (1 + 1e-12) * information + 1 / (SHAPE_SD * SHAPE_SD) : information
    })
    factorise(this.#lower, size)
    solveLower(this.#lower, size, size, stride)
    solveUpper(this.#lower, size, size, stride)
    const height = this.logDensity(mode)
    for (let halvings = 0; halvings < MOST_HALVINGS; halvings++) {
      const next = mode.map((value, at) => value + stride[at] / (1 << halvings))
      // Where the absorption would fall below 0, the others move as if it stayed there.
      if (next[2] < 0) this.#pinAbsorption(next)
      if (!(this.logDensity(next) > height + 1e-3)) continue
      this.#mode = next
      return true
    }
    return false
  }

  #pinAbsorption(shape: Float64Array): void {
    const direction = Float64Array.of(0, 0, 1)
    solveUpper(this.#lower, 3, 3, direction)
    const excess = shape[2] / direction[2]
    shape.set([shape[0] - excess * direction[0], shape[1] - excess * direction[1], 0])
  }
}
