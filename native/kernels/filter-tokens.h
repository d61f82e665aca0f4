#pragma once

#include "numeric/random.h"
#include "parallel/work.h"

namespace collapsar {

struct ParticleBlocks {
  double* values;
  size_t count;
};

struct FilterTokens {
  uint32_t particleCount;
  uint32_t topicCount;
  const uint32_t* moves;
  ParticleBlocks words, documents, slots;
  double* totals;
  const double* alpha;
  double beta;
  uint32_t wordCount;
  double* weights;
  double leastEffective;
  uint64_t firstMove;
  StreamKey key;
  double* outcome;
};

COLLAPSAR_KERNEL(FilterTokens);

}  // namespace collapsar
