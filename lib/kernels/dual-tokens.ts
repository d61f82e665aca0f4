// Collapsed Gibbs for the dual topic model, over a range of rows.

import { dot, interleavedSum } from '../numeric/dense.js'
import { Stream, type StreamKey } from '../numeric/random.js'
import { drawIndex } from '../numeric/variates.js'
import { addToLine, type DualCounts, weighLine } from './dual-counts.js'

export interface DualTokens extends DualCounts {
  /** Where each row's labels start. They go cell by cell. */
  labelStarts: Uint32Array
  /** Each token's place in `blocks`. */
  labels: Uint16Array
  key: StreamKey
}

export function dualTokens(job: DualTokens, from: number, to: number): void {
  const { cells, rows, columns, blocks, labels, alpha } = job
  const width = columns.topicCount
  const rowWeights = new Float64Array(rows.topicCount)
  const columnWeights = new Float64Array(width)
  const nothing = new Float64Array(Math.max(rows.topicCount, width))

  function change(row: number, column: number, label: number, by: number): void {
    addToLine(rows, row, Math.floor(label / width), by)
    addToLine(columns, column, label % width, by)
    blocks[label] += by
  }

  /** The row topic from its margin, and then the column topic given that. */
  function draw(row: number, column: number, stream: Stream): number {
    weighLine(rows, row, nothing, rowWeights)
    weighLine(columns, column, nothing, columnWeights)
    const fromPrior = alpha * interleavedSum(columnWeights, width)
    for (let topic = 0; topic < rows.topicCount; topic++) {
      rowWeights[topic] *= dot(blocks, topic * width, columnWeights, 0, width) + fromPrior
    }
    const first = drawIndex(stream, rowWeights) * width
    for (let topic = 0; topic < width; topic++) {
      columnWeights[topic] *= blocks[first + topic] + alpha
    }
    return first + drawIndex(stream, columnWeights)
  }

  for (let row = from; row < to; row++) {
    const stream = new Stream(job.key, row)
    let token = job.labelStarts[row]
    for (let cell = cells.starts[row]; cell < cells.starts[row + 1]; cell++) {
      const column = cells.columns[cell]
      for (const end = token + cells.counts[cell]; token < end; token++) {
        change(row, column, labels[token], -1)
        labels[token] = draw(row, column, stream)
        change(row, column, labels[token], 1)
      }
    }
  }
}
