#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {

constexpr uint32_t kWordsPerBlock = 64;

struct TopicWeights {
  SparseCounts cells;
  uint32_t topicCount;
  uint32_t wordCount;
  float beta;
  bool draw;
  StreamKey key;
  float* weights;
  float* blockTotals;
};

COLLAPSAR_KERNEL(TopicWeights);

}  // namespace collapsar
