#pragma once

#include "kernels/tree-counts.h"

namespace collapsar {

constexpr uint8_t kUnassigned = 255;

struct TreeTokens : TokenLists {
  TreeCounts table;
  const uint8_t* previousSenses;
  uint8_t* nextSenses;
  const double* alpha;
  bool isRefined;
  uint32_t mostPaths;
};

COLLAPSAR_KERNEL(TreeTokens);

}  // namespace collapsar
