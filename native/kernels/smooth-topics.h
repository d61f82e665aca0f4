#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {

struct SmoothTopics : WordBlocks {
  double strength;
  const double* sums;
  double toMean;
  bool isDense;
  float* weights;
};

COLLAPSAR_KERNEL(SmoothTopics);

}  // namespace collapsar
