// Runs of documents that each have their own alpha. Plain LDA has one, and class-prior LDA has one
// for each class.

import type { Steps } from '../../../data/steps.js'
import { logEvidence, type PolyaEvidence, tableEvidence } from '../../polya/evidence.js'
import type { DeterministicProblem } from './state.js'
import type { Counts, Workplace } from './updater.js'

export interface Band {
  from: number
  to: number
  /** A view, through which it can be changed. */
  alpha: Float64Array
}

/** `alphas` is bands × topics. Empty bands are left out. */
export function bandsOf(
  { documents, bandStarts, settings }: DeterministicProblem,
  alphas: Float64Array,
): Band[] {
  const starts = bandStarts ?? Uint32Array.of(0, documents.starts.length - 1)
  const bands = Array.from(starts.subarray(1), (to, at) => ({
    from: starts[at],
    to,
    alpha: alphas.subarray(at * settings.topics, (at + 1) * settings.topics),
  }))
  return bands.filter(({ from, to }) => from < to)
}

/** Calls `work` on the parts of a range of documents that lie in each band. */
export function inBands(bands: Band[], from: number, to: number, work: (part: Band) => void): void {
  for (const band of bands) {
    const part = { ...band, from: Math.max(from, band.from), to: Math.min(to, band.to) }
    if (part.from < part.to) work(part)
  }
}

export function bandEvidence(
  place: Pick<Workplace, 'context' | 'lengths'>,
  { byDocument }: Pick<Counts, 'byDocument'>,
  band: Band,
): PolyaEvidence {
  const { from, to, alpha } = band
  const counts = byDocument.subarray(from * alpha.length, to * alpha.length)
  return tableEvidence(place.context, counts, place.lengths.subarray(from, to), alpha.length)
}

/** The log probability of the documents' counts of topics. */
export function* documentsLogEvidence(
  place: Workplace,
  counts: Counts,
  alphas: Float64Array,
): Steps<number> {
  let total = 0
  for (const band of bandsOf(place.problem, alphas)) {
    total += yield* logEvidence(bandEvidence(place, counts, band), band.alpha)
  }
  return total
}
