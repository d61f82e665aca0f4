// Gibbs steps for which edges exist, under a uniform prior on their number.

import type { Steps } from '../../data/steps.js'
import { exp } from '../../numeric/elementary.js'
import { Stream, type StreamKey } from '../../numeric/random.js'
import { sum } from '../../numeric/vectors.js'
import { logRising, type Shape } from './edges.js'

interface Graph {
  /** Symbols × sources × targets, like `counts`. */
  present: Uint8Array
  counts: Uint32Array
  /** For each state, its edges and its steps. */
  degrees: Uint32Array
  visits: Uint32Array
}

export function possibleEdgeCount({ stateCount, alphabetSize }: Shape): number {
  return (stateCount + 1) * (stateCount * (alphabetSize - 1) + 1)
}

/** The end leads to state 0, and nothing else does. */
export function isPossible(edge: number, stateCount: number): boolean {
  const size = stateCount + 1
  return edge < size * size === (edge % size === 0)
}

export function* drawUnusedEdges(
  shape: Shape,
  { present, counts, degrees, visits }: Graph,
  key: StreamKey,
  onChange: (edge: number) => void,
): Steps {
  const { stateCount, alphabetSize, beta } = shape
  const size = stateCount + 1
  const possible = possibleEdgeCount(shape)
  let total = sum(degrees)
  for (let source = 0; source < size; source++) {
    const stream = new Stream(key, source)
    /** By the state's other edges: how one more changes the probability of its steps. */
    const factors: number[] = []
    const steps = visits[source]
    for (let symbol = 0; symbol < alphabetSize; symbol++) {
      const row = (symbol * size + source) * size
      for (
        let edge = symbol === 0 ? row : row + 1;
        edge < row + (symbol === 0 ? 1 : size);
        edge++
      ) {
        if (counts[edge] > 0) continue
        const [siblings, others] = [degrees[source] - present[edge], total - present[edge]]
        factors[siblings] ??= exp(
          logRising(siblings * beta, steps) - logRising((siblings + 1) * beta, steps),
        )
        const odds = (factors[siblings] * (others + 1)) / (possible - others)
        const exists = stream.uniform() * (1 + odds) < odds ? 1 : 0
        if (exists === present[edge]) continue
        present[edge] = exists
        degrees[source] = siblings + exists
        total = others + exists
        onChange(edge)
      }
    }
    yield
  }
}
