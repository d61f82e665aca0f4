#pragma once

#include "kernels/lane-draw.h"
#include "kernels/topic-arrays.h"
#include "numeric/alias.h"

namespace collapsar {

struct WordAliases {
  uint32_t topicCount;
  const float* weights;
  const float* multipliers;
  uint32_t* tables;
  float* totals;
};

COLLAPSAR_KERNEL(WordAliases);

// A sweep that reads what WordAliases wrote.
struct AliasedSweep : TokenSweep {
  const float* multipliers;
  const uint32_t* tables;
  const float* totals;
};

inline namespace COLLAPSAR_SET {

inline const uint32_t* aliasTableOf(const AliasedSweep& sweep, uint32_t word) {
  return sweep.tables + size_t{word} * rowsFor(sweep.topicCount) * 2;
}

// The second half of a draw: a topic within the row that the word's alias table chose.
COLLAPSAR_INLINE uint32_t drawInRow(const AliasedSweep& sweep, const float* wordWeights,
                                    uint32_t row, float uniform) {
  const uint32_t first = row * kLanes;
  const Floats sums = prefixSum(load(wordWeights + first) * load(sweep.multipliers + first));
  return first + pickLane(sums, repeatLast(sums) * uniform, sweep.topicCount - first);
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
