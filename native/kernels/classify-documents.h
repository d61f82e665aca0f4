#pragma once

#include "kernels/cell-rows.h"

namespace collapsar {

enum class Classifier { eachClass, once, mode };

struct ClassifyDocuments {
  CellRows cells;
  uint32_t topicCount;
  const float* counts;
  double smoothing;
  const double* scales;
  uint32_t classCount;
  const double* alphas;
  const double* logPriors;
  Classifier classifier;
  double* scores;
  uint32_t mostCells;
};

COLLAPSAR_KERNEL(ClassifyDocuments);

}  // namespace collapsar
