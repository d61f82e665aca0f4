#pragma once

#include "kernels/shard-sweep.h"

namespace collapsar {

struct Growth {
  // Null where the number of topics is fixed.
  double* masses;
  uint32_t* used;
  uint32_t oldCount;
  double concentration;
  double topConcentration;
};

struct ShardTokens : ShardSweep {
  Growth growth;
};

COLLAPSAR_KERNEL(ShardTokens);

}  // namespace collapsar
