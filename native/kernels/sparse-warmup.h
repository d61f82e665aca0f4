#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {

// Here `weights` has one for each cell, without beta, and `leaveOutFloor` is beta.
// It and `cells.topics` have a row of lanes to spare.
struct SparseWarmup : TokenSweep {
  SparseCounts cells;
};

COLLAPSAR_KERNEL(SparseWarmup);

}  // namespace collapsar
