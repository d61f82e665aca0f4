#pragma once

#include "kernels/cell-rows.h"

namespace collapsar {

struct SumCells {
  CellRows cells;
  uint32_t topicCount;
  const float* table;
  double* sums;
  double* variances;
};

COLLAPSAR_KERNEL(SumCells);

}  // namespace collapsar
