#pragma once

#include "kernels/dual-counts.h"
#include "numeric/random.h"

namespace collapsar {

struct DualTokens : DualCounts {
  const uint32_t* labelStarts;
  uint16_t* labels;
  StreamKey key;
};

COLLAPSAR_KERNEL(DualTokens);

}  // namespace collapsar
