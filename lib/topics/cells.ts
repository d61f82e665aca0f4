// Documents as a sparse matrix: a cell for each distinct word of each document.

import { allocate } from '../data/memory.js'
import { inSlices, type Steps } from '../data/steps.js'
import type { CellRows } from '../kernels/cell-rows.js'
import type { Documents } from '../kernels/topic-arrays.js'
import type { Context } from '../run/task.js'

const CELLS_PER_SLICE = 1 << 19

/** A document's cells are in order of first use. */
export function* cellsByDocument(
  context: Context,
  documents: Documents,
  wordCount: number,
): Steps<CellRows> {
  const { tokens } = documents
  const starts = allocate(Uint32Array, documents.starts.length)
  const columns = allocate(Uint32Array, tokens.length)
  const counts = allocate(Uint32Array, tokens.length)
  const latestCell = new Int32Array(wordCount).fill(-1)
  let length = 0
  yield* context.ranges('cells', documents.starts, (from, to) => {
    for (let document = from; document < to; document++) {
      for (
        let token = documents.starts[document];
        token < documents.starts[document + 1];
        token++
      ) {
        const word = tokens[token]
        if (latestCell[word] < starts[document]) {
          latestCell[word] = length
          columns[length++] = word
        }
        counts[latestCell[word]]++
      }
      starts[document + 1] = length
    }
  })
  const kept = { columns: columns.slice(0, length), counts: counts.slice(0, length) }
  return { starts, ...kept, columnCount: wordCount }
}

/** The same cells by column, and where each stands in `cells`. */
export function* transposed(
  context: Context,
  cells: CellRows,
): Steps<CellRows & { places: Uint32Array }> {
  const [columns, counts, places] = [0, 1, 2].map(() => allocate(Uint32Array, cells.counts.length))
  const starts = allocate(Uint32Array, cells.columnCount + 1)
  yield* inSlices(places.length, (from, to) => {
    for (let cell = from; cell < to; cell++) starts[cells.columns[cell] + 1]++
  })
  for (let column = 0; column < cells.columnCount; column++) starts[column + 1] += starts[column]
  const free = starts.slice()
  yield* context.ranges('transpose', cells.starts, (from, to) => {
    for (let row = from; row < to; row++) {
      for (let cell = cells.starts[row]; cell < cells.starts[row + 1]; cell++) {
        const at = free[cells.columns[cell]]++
        columns[at] = row
        counts[at] = cells.counts[cell]
        places[at] = cell
      }
    }
  })
  return { starts, columns, counts, places, columnCount: cells.starts.length - 1 }
}

export function lengthsOf({ starts }: Documents): Float64Array {
  return new Float64Array(starts.length - 1).map((_, at) => starts[at + 1] - starts[at])
}

/** The sums down the columns of a dense table. */
export function* columnTotals(table: Float64Array, width: number): Steps<Float64Array> {
  const totals = new Float64Array(width)
  const addRows = (from: number, to: number) => {
    for (let first = from * width; first < to * width; first += width) {
      for (let column = 0; column < width; column++) totals[column] += table[first + column]
    }
  }
  yield* inSlices(table.length / width, addRows, Math.ceil(CELLS_PER_SLICE / width))
  return totals
}
