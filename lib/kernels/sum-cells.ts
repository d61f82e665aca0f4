// Multiplies a range of rows of a sparse matrix of counts by a dense table.

import type { CellRows } from './cell-rows.js'

export interface SumCells {
  /** A cell's column is a row of the table. */
  cells: CellRows
  topicCount: number
  table: Float32Array
  sums: Float64Array
  /** If given, takes Σ count · value · (1 − value). */
  variances?: Float64Array
}

export function sumCells(job: SumCells, from: number, to: number): void {
  const { topicCount, table, sums, variances } = job
  const { starts, columns, counts } = job.cells
  sums.fill(0, from * topicCount, to * topicCount)
  variances?.fill(0, from * topicCount, to * topicCount)
  for (let row = from; row < to; row++) {
    for (let cell = starts[row]; cell < starts[row + 1]; cell++) {
      for (let topic = 0; topic < topicCount; topic++) {
        const value = table[columns[cell] * topicCount + topic]
        sums[row * topicCount + topic] += counts[cell] * value
        if (variances) variances[row * topicCount + topic] += counts[cell] * (value * (1 - value))
      }
    }
  }
}
