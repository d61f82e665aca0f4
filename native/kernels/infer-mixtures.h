#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {

struct InferMixtures {
  Documents documents;
  uint32_t longestDocument;
  uint32_t topicCount;
  uint32_t wordCount;
  const float* counts;
  float smoothing;
  const float* scales;
  const float* alpha;
  float* mixtures;
};

COLLAPSAR_KERNEL(InferMixtures);

}  // namespace collapsar
