#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {

struct ExpectTopics {
  Documents documents;
  uint32_t longestDocument;
  uint32_t topicCount;
  uint32_t wordCount;
  const float* weights;
  const float* alpha;
  bool isVariational;
  bool resumes;
  uint32_t sweeps;
  uint32_t keptSweeps;
  StreamKey key;
  uint16_t* assignments;
  float* responsibilities;
  float* expected;
  double* digammaGains;
};

COLLAPSAR_KERNEL(ExpectTopics);

}  // namespace collapsar
