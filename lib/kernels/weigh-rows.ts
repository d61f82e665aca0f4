// The expected counts of a range of rows, where a cell's responsibilities are in proportion to its
// row's factors times its column's. Documents and words each take a turn as the rows.

import { addScaled, dot } from '../numeric/dense.js'
import { log } from '../numeric/elementary.js'
import type { CellRows } from './cell-rows.js'

/** Σ count · log(normaliser) over its cells; Σ expected · log(factor); Σ prior · log(factor). */
export const SCORES_PER_ROW = 3

export interface WeighRows {
  cells: CellRows
  topicCount: number
  rowFactors: Float64Array
  columnFactors: Float64Array
  priors: Float64Array
  expected: Float64Array
  /** Filled in if given. */
  scores?: Float64Array
}

export function weighRows(job: WeighRows, from: number, to: number): void {
  const { topicCount, rowFactors, columnFactors, expected, scores } = job
  const { starts, columns, counts } = job.cells
  const pull = new Float64Array(topicCount)
  const logs = new Float64Array(topicCount)
  for (let row = from; row < to; row++) {
    const first = row * topicCount
    let fit = 0
    pull.fill(0)
    for (let cell = starts[row]; cell < starts[row + 1]; cell++) {
      const other = columns[cell] * topicCount
      const normaliser = dot(rowFactors, first, columnFactors, other, topicCount)
      addScaled(pull, counts[cell] / normaliser, columnFactors, other, topicCount)
      if (scores) fit += counts[cell] * log(normaliser)
    }
    for (let topic = 0; topic < topicCount; topic++) {
      expected[first + topic] = pull[topic] * rowFactors[first + topic]
    }
    if (!scores) continue
    for (let topic = 0; topic < topicCount; topic++) logs[topic] = log(rowFactors[first + topic])
    scores[SCORES_PER_ROW * row] = fit
    scores[SCORES_PER_ROW * row + 1] = dot(expected, first, logs, 0, topicCount)
    scores[SCORES_PER_ROW * row + 2] = dot(job.priors, 0, logs, 0, topicCount)
  }
}
