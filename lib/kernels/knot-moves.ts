// Proposals that add, drop or shift one knot of one curve.

import { log } from '../numeric/elementary.js'
import type { Stream } from '../numeric/random.js'
import { includedCount } from './latent-series.js'
import type { Candidates } from './subset-sweep.js'

const LONGEST_SHIFT = 3

/** The column of the `rank`th candidate from `start` on that is in this state. */
function nthWith(included: Uint8Array, start: number, state: number, rank: number): number {
  let column = start
  for (let seen = 0; included[column] !== state || seen++ < rank; ) column++
  return column
}

/** Changes `included`, and gives the log of the prior and proposal ratios, or -∞ for no move. */
export function proposeKnots(
  stream: Stream,
  { groupStarts, addOdds }: Candidates,
  included: Uint8Array,
): number {
  const group = stream.below(groupStarts.length - 1)
  const start = groupStarts[group]
  const end = groupStarts[group + 1]
  const inside = includedCount(included, start, end)
  const outside = end - start - inside
  const kind = stream.below(3)
  if (kind === 0) {
    if (outside === 0) return -Infinity
    included[nthWith(included, start, 0, stream.below(outside))] = 1
    return addOdds[start + inside] + log(outside / (inside + 1))
  }
  if (inside === 0) return -Infinity
  const member = nthWith(included, start, 1, stream.below(inside))
  included[member] = 0
  if (kind === 1) return log(inside / (outside + 1)) - addOdds[start + inside - 1]
  const shift = stream.below(2 * LONGEST_SHIFT) - LONGEST_SHIFT
  const target = member + (shift < 0 ? shift : shift + 1)
  if (target < start || target >= end || included[target]) return -Infinity
  included[target] = 1
  return 0
}
