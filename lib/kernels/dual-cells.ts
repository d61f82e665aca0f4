// CVB0 for the dual topic model, over a range of rows.

import { interleavedSum } from '../numeric/dense.js'
import { addToLine, type DualCounts, type DualSide, weighLine } from './dual-counts.js'

export interface DualCells extends DualCounts {
  /** Cells × blocks. */
  responsibilities: Float32Array
  /** For each row, how many tokens' worth of responsibility moved. */
  moved: Float64Array
}

function addShares(side: DualSide, line: number, shares: Float64Array): void {
  for (let topic = 0; topic < side.topicCount; topic++) addToLine(side, line, topic, shares[topic])
}

export function dualCells(job: DualCells, from: number, to: number): void {
  const { cells, rows, columns, blocks, alpha } = job
  const [height, width] = [rows.topicCount, columns.topicCount]
  const size = height * width
  const [rowShares, rowWeights] = [0, 1].map(() => new Float64Array(height))
  const [columnShares, columnWeights] = [0, 1].map(() => new Float64Array(width))
  const [values, moved] = [0, 1].map(() => new Float64Array(size))

  function sumMargins(): void {
    columnShares.fill(0)
    for (let topic = 0; topic < height; topic++) {
      rowShares[topic] = interleavedSum(values, width, topic * width)
      for (let at = 0; at < width; at++) columnShares[at] += values[topic * width + at]
    }
  }

  for (let row = from; row < to; row++) {
    moved.fill(0)
    for (let cell = cells.starts[row]; cell < cells.starts[row + 1]; cell++) {
      const shares = job.responsibilities.subarray(cell * size, (cell + 1) * size)
      values.set(shares)
      sumMargins()
      weighLine(rows, row, rowShares, rowWeights)
      weighLine(columns, cells.columns[cell], columnShares, columnWeights)
      for (let block = 0; block < size; block++) {
        const lines = rowWeights[Math.floor(block / width)] * columnWeights[block % width]
        values[block] = lines * (Math.max(blocks[block] - values[block], 0) + alpha)
      }
      const scale = 1 / interleavedSum(values, size)
      for (let block = 0; block < size; block++) {
        const after = Math.fround(values[block] * scale)
        values[block] = cells.counts[cell] * (after - shares[block])
        shares[block] = after
        blocks[block] += values[block]
        moved[block] += Math.abs(values[block])
      }
      sumMargins()
      addShares(rows, row, rowShares)
      addShares(columns, cells.columns[cell], columnShares)
    }
    job.moved[row] = 0.5 * interleavedSum(moved, size)
  }
}
