// The evidence of a deterministic automaton's state, from its counts of each symbol.

import { logRising, type Shape } from './edges.js'

function remembering(prior: number): (count: number) => number {
  const known = new Float64Array(1 << 16).fill(NaN)
  return (count) => {
    if (count >= known.length) return logRising(prior, count)
    if (Number.isNaN(known[count])) known[count] = logRising(prior, count)
    return known[count]
  }
}

/** A state's log evidence is the sum of `ofCount` over its symbols, less `ofTotal`. */
export function evidenceTerms({ alphabetSize, beta }: Shape) {
  return { ofCount: remembering(beta), ofTotal: remembering(alphabetSize * beta) }
}
