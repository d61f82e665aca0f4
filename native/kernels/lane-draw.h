// The two searches that draw an index from rows of 16 lanes. The twin is lib/kernels/lane-draw.ts.
#pragma once

#include "numeric/lanes.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

// The first of `count` running sums to pass the threshold, or else the last.
COLLAPSAR_INLINE uint32_t pickLane(const Floats& sums, const Floats& threshold, uint32_t count) {
  return lowestSetBit(lessMask(threshold, sums) | 1u << (smaller(count, kLanes) - 1));
}

// How many of a column's first `count` running sums, which ascend, are at most `limit`.
COLLAPSAR_INLINE uint32_t rowsNotAbove(const float* column, uint32_t count, float limit) {
  uint32_t first = 0;
  for (; count > 8; count -= count / 2) {
    first += (limit >= column[(first + count / 2 - 1) * kLanes]) * (count / 2);
  }
  uint32_t found = first;
  for (uint32_t row = 0; row < count; ++row) found += limit >= column[(first + row) * kLanes];
  return found;
}

// The index in one lane of `rows` rows of running sums, which hold `count` values.
COLLAPSAR_INLINE uint32_t pickInLane(const float* running, uint32_t rows, uint32_t count,
                                     uint32_t lane, float rest) {
  const uint32_t index = rowsNotAbove(running + lane, rows - 1, rest) * kLanes + lane;
  // Rounding can land on the padding of the last row.
  return index < count ? index : index - kLanes;
}

// Keeps the running sums down the columns of `count` masses, which zeros follow up to a whole row,
// and gives the running sums across the columns.
COLLAPSAR_INLINE Floats sumRows(const float* masses, size_t count, float* running) {
  Floats columns = 0.0f;
  for (size_t at = 0; at < count; at += kLanes) {
    columns = columns + load(masses + at);
    store(running + at, columns);
  }
  return prefixSum(columns);
}

// Running sums across the columns, kept where single ones can be read.
class LaneSums {
 public:
  COLLAPSAR_INLINE void set(const Floats& sums) {
    afterZero_[kLanes - 1] = 0;
    store(afterZero_ + kLanes, sums);
  }

  float before(uint32_t lane) const { return afterZero_[kLanes + lane - 1]; }
  float total() const { return before(kLanes); }

  COLLAPSAR_INLINE uint32_t pickColumn(uint32_t count, float threshold) const {
    return pickLane(load(afterZero_ + kLanes), threshold, count);
  }

  // Both searches, given the running sums down the columns of `count` masses.
  COLLAPSAR_INLINE uint32_t pick(const float* running, uint32_t count, float threshold) const {
    const uint32_t lane = pickColumn(count, threshold);
    return pickInLane(running, rowsFor(count), count, lane, threshold - before(lane));
  }

 private:
  alignas(64) float afterZero_[2 * kLanes];
};

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
