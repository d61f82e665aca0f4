// Limited-memory BFGS (Nocedal 1980), one step at a time and in a fixed order of operations.

import { addScaled, dot } from './dense.js'

const MEMORY = 4
const MOST_HALVINGS = 30
const SUFFICIENT_DECREASE = 1e-4

export interface Descent {
  point: Float64Array
  /** The latest steps, oldest first, and the change that each made in the gradient. */
  moves: Float64Array[]
  bends: Float64Array[]
}

export interface Evaluation {
  value: number
  gradient: Float64Array
}

const inner = (a: Float64Array, b: Float64Array) => dot(a, 0, b, 0, a.length)

/** The gradient times an estimate of the inverse Hessian. */
function* scaledGradient({ moves, bends }: Descent, gradient: Float64Array) {
  const direction = gradient.slice()
  const { length } = direction
  const curvatures = moves.map((move, at) => inner(move, bends[at]))
  const shares: number[] = []
  for (let at = moves.length - 1; at >= 0; at--) {
    shares[at] = inner(moves[at], direction) / curvatures[at]
    addScaled(direction, -shares[at], bends[at], 0, length)
    yield
  }
  const last = moves.length - 1
  const scale =
    last < 0
      ? 1 / Math.sqrt(inner(gradient, gradient))
      : curvatures[last] / inner(bends[last], bends[last])
  for (let i = 0; i < length; i++) direction[i] *= scale
  for (let at = 0; at < moves.length; at++) {
    addScaled(
      direction,
      shares[at] - inner(bends[at], direction) / curvatures[at],
      moves[at],
      0,
      length,
    )
    yield
  }
  return direction
}

/** Moves to a lower point, and gives its evaluation, or `undefined` if none can be found. */
export function* descend(
  descent: Descent,
  here: Evaluation,
  evaluate: (point: Float64Array) => Generator<void, Evaluation, void>,
): Generator<void, Evaluation | undefined, void> {
  const move = yield* scaledGradient(descent, here.gradient)
  const slope = inner(move, here.gradient)
  const { length } = move
  for (
    let halvings = 0, stride = 1;
    halvings < MOST_HALVINGS && slope > 0;
    halvings++, stride /= 2
  ) {
    const point = descent.point.slice()
    addScaled(point, -stride, move, 0, length)
    const there = yield* evaluate(point)
    if (!(there.value <= here.value - SUFFICIENT_DECREASE * stride * slope)) continue
    const bend = there.gradient.slice()
    addScaled(bend, -1, here.gradient, 0, length)
    for (let i = 0; i < length; i++) move[i] *= -stride
    descent.point = point
    // A step over negative curvature would spoil the estimate.
    const isConvex = inner(move, bend) > 0
    descent.moves = isConvex ? [...descent.moves, move].slice(-MEMORY) : descent.moves
    descent.bends = isConvex ? [...descent.bends, bend].slice(-MEMORY) : descent.bends
    return there
  }
  return undefined
}
