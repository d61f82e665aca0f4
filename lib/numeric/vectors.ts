/** Adds from first to last, so that the rounding is the same everywhere. */
export function sum(values: ArrayLike<number>): number {
  let total = 0
  for (let i = 0; i < values.length; i++) total += values[i]
  return total
}

/** A copy that sums to 1. */
export function normalised(values: ArrayLike<number>): Float64Array {
  const total = sum(values)
  const shares = new Float64Array(values.length)
  for (let i = 0; i < values.length; i++) shares[i] = values[i] / total
  return shares
}

/** The indices of the `count` largest values, largest first, and ties in order of index. */
export function indicesOfLargest(values: ArrayLike<number>, count: number): number[] {
  const wanted = Math.min(count, values.length)
  if (wanted === 0) return []
  const cutoff = Float64Array.from(values).sort()[values.length - wanted]
  const indices: number[] = []
  for (let i = 0; i < values.length; i++) if (values[i] >= cutoff) indices.push(i)
  return indices.sort((a, b) => values[b] - values[a] || a - b).slice(0, wanted)
}
