#pragma once

#include "parallel/work.h"

namespace collapsar {

constexpr uint32_t kPolyaBlock = 64;

struct PolyaColumns {
  uint32_t rowCount;
  uint32_t columnCount;
  const double* counts;
  const double* priors;
  uint32_t orders;
  double* sums;
};

COLLAPSAR_KERNEL(PolyaColumns);

}  // namespace collapsar
