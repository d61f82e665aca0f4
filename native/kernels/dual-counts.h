// What the dual topic model's kernels share. The twin is lib/kernels/dual-counts.ts.
#pragma once

#include "kernels/cell-rows.h"

namespace collapsar {

struct DualSide {
  size_t topicCount;
  double* counts;
  double* totals;
  double prior;
  double priorTotal;
};

struct DualCounts {
  CellRows cells;
  DualSide rows;
  DualSide columns;
  double* blocks;
  double alpha;
};

inline namespace COLLAPSAR_SET {

// Each topic's probability of a line, with `own` left out of the counts.
inline void weighLine(const DualSide side, size_t line, const double* own, double* __restrict out) {
  const double* counts = side.counts + line * side.topicCount;
  for (size_t k = 0; k < side.topicCount; ++k) {
    out[k] = (larger(counts[k] - own[k], 0.0) + side.prior) /
             (larger(side.totals[k] - own[k], 0.0) + side.priorTotal);
  }
}

inline void addToLine(const DualSide& side, size_t line, size_t topic, double change) {
  side.counts[line * side.topicCount + topic] += change;
  side.totals[topic] += change;
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
