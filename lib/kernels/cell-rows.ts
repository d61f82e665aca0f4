// A sparse matrix of counts, by rows. The twin is native/kernels/cell-rows.h.

/** Row r has the cells from starts[r] up to starts[r + 1]. */
export interface CellRows {
  starts: Uint32Array
  columns: Uint32Array
  counts: Uint32Array
  columnCount: number
}
