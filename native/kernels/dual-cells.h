#pragma once

#include "kernels/dual-counts.h"

namespace collapsar {

struct DualCells : DualCounts {
  float* responsibilities;
  double* moved;
};

COLLAPSAR_KERNEL(DualCells);

}  // namespace collapsar
