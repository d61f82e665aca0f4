import type { Stream } from '../../numeric/random.js'

/**
 * Residual resampling: each particle has the whole part of its expected number of children, and the
 * rest are drawn from the remainders. Gives each child's parent, in ascending order.
 */
export function drawParents(weights: Float64Array, stream: Stream): Uint32Array {
  const count = weights.length
  const parents = new Uint32Array(count)
  const remainders = new Float64Array(count)
  let born = 0
  let total = 0
  for (let particle = 0; particle < count; particle++) {
    const expected = count * weights[particle]
    for (let child = 1; child <= expected && born < count; child++) parents[born++] = particle
    total += expected - Math.floor(expected)
    remainders[particle] = total
  }
  while (born < count) {
    const threshold = total * stream.uniform()
    let [low, high] = [0, count - 1]
    while (low < high) {
      const middle = (low + high) >>> 1
      if (remainders[middle] > threshold) high = middle
      else low = middle + 1
    }
    parents[born++] = low
  }
  return parents.sort()
}
