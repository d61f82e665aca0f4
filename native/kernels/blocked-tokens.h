#pragma once

#include "kernels/collapsed-counts.h"

namespace collapsar {

struct BlockedTokens : CollapsedSweep {
  bool isNested;
  uint32_t longestDocument;
};

COLLAPSAR_KERNEL(BlockedTokens);

}  // namespace collapsar
