// A sparse matrix of counts, by rows. The twin is lib/kernels/cell-rows.ts.
#pragma once

#include "numeric/bits.h"
#include "parallel/work.h"

namespace collapsar {

struct CellRows {
  const uint32_t* starts;
  const uint32_t* columns;
  const uint32_t* counts;
  uint32_t columnCount;
};

inline namespace COLLAPSAR_SET {

// Calls `visit(row)` for each row that this thread claims, once its columns are checked.
template <typename Visit>
COLLAPSAR_INLINE void forEachRow(const CellRows& cells, Work& work, Visit visit) {
  for (Range range; work.claim(range);) {
    for (uint32_t row = range.from; row < range.to; ++row) {
      uint32_t largest = 0;
      for (size_t cell = cells.starts[row]; cell < cells.starts[row + 1]; ++cell) {
        largest = larger(largest, cells.columns[cell]);
      }
      if (largest >= cells.columnCount) fail("a cell is in no column");
      visit(size_t{row});
    }
  }
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
