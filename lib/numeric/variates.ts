// Single draws in double precision. The twin is native/numeric/variates.h.

import { exp, log } from './elementary.js'
import type { Stream } from './random.js'
import { sum } from './vectors.js'

/** Marsaglia's polar method. The second value is dropped, so a stream has no hidden state. */
export function drawNormal(stream: Stream): number {
  while (true) {
    const x = 2 * stream.uniform() - 1
    const y = 2 * stream.uniform() - 1
    const squaredRadius = x * x + y * y
    if (squaredRadius < 1) return x * Math.sqrt((-2 * log(squaredRadius)) / squaredRadius)
  }
}

/** Marsaglia and Tsang (2000), for a shape of 1 or more. */
function drawLargeGamma(stream: Stream, shape: number): number {
  const centre = shape - 1 / 3
  const spread = 1 / Math.sqrt(9 * centre)
  while (true) {
    const normal = drawNormal(stream)
    const root = 1 + spread * normal
    if (root <= 0) continue
    const cube = root * root * root
    const square = normal * normal
    const uniform = stream.uniform()
    if (uniform < 1 - 0.0331 * square * square) return centre * cube
    if (log(uniform) < 0.5 * square + centre * (1 - cube + log(cube))) return centre * cube
  }
}

/** The log of a gamma draw, which stays finite where the draw itself would underflow. */
function drawLogGamma(stream: Stream, shape: number): number {
  if (shape >= 1) return log(drawLargeGamma(stream, shape))
  const boosted = log(drawLargeGamma(stream, shape + 1))
  return boosted + log(stream.uniform()) / shape
}

/** A gamma draw with scale 1. The shape must be positive and finite. */
export function drawGamma(stream: Stream, shape: number): number {
  return shape >= 1 ? drawLargeGamma(stream, shape) : exp(drawLogGamma(stream, shape))
}

/** The logs of a beta draw and of one minus it. */
export function drawLogBeta(stream: Stream, first: number, second: number): [number, number] {
  const [taken, left] = [drawLogGamma(stream, first), drawLogGamma(stream, second)]
  const larger = Math.max(taken, left)
  const logTotal = larger + log(exp(taken - larger) + exp(left - larger))
  return [taken - logTotal, left - logTotal]
}

export function drawDirichlet(stream: Stream, shapes: Float64Array, out: Float64Array): void {
  let largest = -Infinity
  for (let i = 0; i < shapes.length; i++) {
    out[i] = drawLogGamma(stream, shapes[i])
    largest = Math.max(largest, out[i])
  }
  let total = 0
  for (let i = 0; i < shapes.length; i++) {
    out[i] = exp(out[i] - largest)
    total += out[i]
  }
  for (let i = 0; i < shapes.length; i++) out[i] /= total
}

/** An index, in proportion to its weight. Never one whose weight is 0, unless all are. */
export function drawIndex(stream: Stream, weights: ArrayLike<number>): number {
  const threshold = stream.uniform() * sum(weights)
  let running = 0
  for (let index = 0; index < weights.length - 1; index++) {
    running += weights[index]
    if (running > threshold) return index
  }
  return weights.length - 1
}

/** Fisher–Yates, in place. */
export function shuffle(stream: Stream, values: Uint32Array): void {
  for (let last = values.length - 1; last > 0; last--) {
    const other = stream.below(last + 1)
    const moved = values[other]
    values[other] = values[last]
    values[last] = moved
  }
}
