#pragma once

#include "parallel/work.h"

namespace collapsar {

struct BlendTopics {
  uint32_t topicCount;
  const uint32_t* words;
  const uint32_t* starts;
  const uint32_t* positions;
  const float* responsibilities;
  size_t tokenCount;
  // Null before the first E-step.
  const float* gains;
  float* table;
  size_t tableRows;
  // Null to add to the table instead.
  float* weights;
  float keep;
  float smoothing;
  const float* scales;
};

COLLAPSAR_KERNEL(BlendTopics);

}  // namespace collapsar
