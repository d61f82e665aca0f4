#pragma once

#include "kernels/cell-rows.h"

namespace collapsar {

constexpr uint32_t kScoresPerRow = 3;

struct WeighRows {
  CellRows cells;
  uint32_t topicCount;
  const double* rowFactors;
  const double* columnFactors;
  const double* priors;
  double* expected;
  double* scores;
};

COLLAPSAR_KERNEL(WeighRows);

}  // namespace collapsar
