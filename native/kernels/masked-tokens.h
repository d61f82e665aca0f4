#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {

struct MaskedTokens : TokenLists {
  uint32_t* counts;
  uint32_t* totals;
  double alpha;
  double beta;
  const double* priorTotals;
  // Either may be null.
  const uint32_t* documentMasks;
  const uint32_t* wordMasks;
  uint32_t wordSlots;
};

COLLAPSAR_KERNEL(MaskedTokens);

}  // namespace collapsar
