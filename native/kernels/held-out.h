// What the kernels that score whole documents are given. The twin is lib/kernels/held-out.ts.
#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {

struct HeldOut {
  Documents documents;
  uint32_t topicCount;
  uint32_t wordCount;
  const float* counts;
  double smoothing;
  const double* scales;
  const double* alpha;
  double* scores;
};

inline namespace COLLAPSAR_SET {

inline void readWord(const HeldOut& job, uint32_t word, double* probabilities) {
  if (word >= job.wordCount) fail("a token is not in the vocabulary");
  const size_t topicCount = job.topicCount;
  const float* counts = job.counts + word * topicCount;
  const double smoothing = job.smoothing;
  for (size_t k = 0; k < topicCount; ++k)
    probabilities[k] = (counts[k] + smoothing) * job.scales[k];
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
