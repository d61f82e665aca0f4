#pragma once

#include "parallel/work.h"

namespace collapsar {

// The binding has checked the order and the columns.
struct MarginSweep {
  const uint32_t* starts;
  const uint32_t* columns;
  const double* values;
  size_t featureCount;
  size_t rowCount;
  const uint32_t* order;
  const uint32_t* classes;
  const uint32_t* folds;
  const double* squares;
  const uint32_t* targets;
  const uint32_t* heldOut;
  double penalty;
  double* duals;
  double* weights;
  double* slopes;
};

COLLAPSAR_KERNEL(MarginSweep);

}  // namespace collapsar
