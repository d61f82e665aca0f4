#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {

struct InferMasked {
  Documents documents;
  uint32_t topicCount;
  uint32_t wordCount;
  const float* counts;
  double smoothing;
  const float* scales;
  const float* alpha;
  float* mixtures;
  const double* odds;
  double prior;
  uint32_t sweeps;
  StreamKey key;
  uint32_t longestDocument;
};

COLLAPSAR_KERNEL(InferMasked);

}  // namespace collapsar
