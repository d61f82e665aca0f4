// Learns a band's alpha for MAP, which needs every value above 1.
//
// Text uses few topics in a document, so maximum likelihood puts nearly every value at that bound,
// and then all classes look alike. The prior's mode is set to the band's mean mixture instead.

import type { Steps } from '../../../data/steps.js'
import { sum } from '../../../numeric/vectors.js'
import { columnTotals } from '../../cells.js'
import type { Band } from './bands.js'
import type { Counts } from './updater.js'

const LEAST_ALPHA = 1.1
/** How many tokens the prior is worth. */
const STRENGTH = 10

export function* alphaForModes(
  { byDocument }: Counts,
  { from, to, alpha }: Band,
): Steps<Float64Array> {
  const own = byDocument.subarray(from * alpha.length, to * alpha.length)
  const totals = yield* columnTotals(own, alpha.length)
  const scale = STRENGTH / Math.max(sum(totals), 1)
  return totals.map((total) => LEAST_ALPHA + scale * total)
}
