#pragma once

#include "kernels/distances.h"
#include "parallel/work.h"

namespace collapsar {

// The binding has checked the chosen documents and their classes.
struct WeighVectors {
  VectorBags bags;
  uint32_t topicCount;
  uint32_t atomCount;
  const float* centres;
  const double* sharpness;
  const double* offsets;
  const double* weights;
  const double* origin;
  const uint32_t* blockStarts;
  const uint32_t* chosen;
  const double* alphas;
  const uint32_t* classes;
  double* counts;
  double* bounds;
  // These may be null.
  double* sums;
  uint16_t* topicLabels;
  uint32_t* atomLabels;
  uint32_t longestDocument;
};

COLLAPSAR_KERNEL(WeighVectors);

}  // namespace collapsar
