// Gives each of a range of rows of counts one of several symmetric Dirichlet priors.

import { exp } from '../numeric/elementary.js'
import { Stream, type StreamKey } from '../numeric/random.js'
import { logGamma } from '../numeric/special.js'
import { drawIndex } from '../numeric/variates.js'
import type { SparseCounts } from './topic-arrays.js'

const TABLED_COUNTS = 32

export interface DrawGroups {
  cells: Omit<SparseCounts, 'topics'>
  /** How many cells a row has, empty ones included. */
  width: number
  atomCount: number
  atoms: Float64Array
  logWeights: Float64Array
  key: StreamKey
  groups: Uint8Array
}

export function drawGroups(job: DrawGroups, from: number, to: number): void {
  const { atomCount, atoms, width } = job
  const { cellStarts, lengths, counts } = job.cells
  const atZero = atoms.map(logGamma)
  const term = (count: number, atom: number) => logGamma(count + atoms[atom]) - atZero[atom]
  const tabled = new Float64Array(TABLED_COUNTS * atomCount).map((_, at) =>
    term(Math.floor(at / atomCount), at % atomCount),
  )
  const scores = new Float64Array(atomCount)
  for (let row = from; row < to; row++) {
    scores.set(job.logWeights)
    let total = 0
    for (let cell = cellStarts[row]; cell < cellStarts[row] + lengths[row]; cell++) {
      const count = counts[cell]
      total += count
      for (let atom = 0; atom < atomCount; atom++) {
        scores[atom] += count < TABLED_COUNTS ? tabled[count * atomCount + atom] : term(count, atom)
      }
    }
    for (let atom = 0; atom < atomCount; atom++) {
      scores[atom] -= logGamma(total + width * atoms[atom]) - logGamma(width * atoms[atom])
    }
    const best = Math.max(...scores)
    for (let atom = 0; atom < atomCount; atom++) scores[atom] = exp(scores[atom] - best)
    job.groups[row] = drawIndex(new Stream(job.key, row), scores)
  }
}
