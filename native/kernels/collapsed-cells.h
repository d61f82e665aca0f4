#pragma once

#include "kernels/cell-rows.h"

namespace collapsar {

struct Margins {
  double* byDocument;
  double* byWord;
  double* totals;
};

struct CollapsedCells {
  CellRows cells;
  uint32_t topicCount;
  float* responsibilities;
  Margins means;
  // Null for CVB0.
  Margins variances;
  const double* alpha;
  double beta;
  bool isSerial;
  double* moved;
};

COLLAPSAR_KERNEL(CollapsedCells);

}  // namespace collapsar
