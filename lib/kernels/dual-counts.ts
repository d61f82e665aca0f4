// What the dual topic model's kernels share. The twin is native/kernels/dual-counts.h.

import type { CellRows } from './cell-rows.js'

/** The topics of one side of the matrix: its rows, or its columns. */
export interface DualSide {
  topicCount: number
  /** Lines × topics. */
  counts: Float64Array
  totals: Float64Array
  prior: number
  /** The prior times the number of lines. */
  priorTotal: number
}

/** The counts follow each update, so ranges of rows run in order on one thread. */
export interface DualCounts {
  cells: CellRows
  rows: DualSide
  columns: DualSide
  /** Row topics × column topics. */
  blocks: Float64Array
  alpha: number
}

/** Each topic's probability of a line, with `own` left out of the counts. */
export function weighLine(side: DualSide, line: number, own: Float64Array, out: Float64Array) {
  for (let topic = 0; topic < side.topicCount; topic++) {
    const count = Math.max(side.counts[line * side.topicCount + topic] - own[topic], 0)
    const total = Math.max(side.totals[topic] - own[topic], 0)
    out[topic] = (count + side.prior) / (total + side.priorTotal)
  }
}

export function addToLine(side: DualSide, line: number, topic: number, change: number): void {
  side.counts[line * side.topicCount + topic] += change
  side.totals[topic] += change
}
