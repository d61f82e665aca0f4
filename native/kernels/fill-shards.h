#pragma once

#include "kernels/shard-sweep.h"

namespace collapsar {

struct FillShards : ShardSweep {
  // Its starts are null if each table counts its own tokens.
  SparseCounts cells;
};

COLLAPSAR_KERNEL(FillShards);

}  // namespace collapsar
