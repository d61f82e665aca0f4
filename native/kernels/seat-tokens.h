#pragma once

#include "kernels/shard-sweep.h"

namespace collapsar {

struct SeatTokens : ShardSweep {
  Assignments seats;
  uint32_t* documentTables;
  // Null if they are not wanted.
  double* logNumerators;
};

COLLAPSAR_KERNEL(SeatTokens);

}  // namespace collapsar
