// The arrays that topic kernels share. lib/kernels/topic-arrays.ts describes their layout.
#pragma once

#include "numeric/random.h"
#include "parallel/work.h"

namespace collapsar {

// One topic a token: a byte each, or two bytes when `wide`.
struct Assignments {
  void* data;
  size_t length;
  bool wide;
};

// The binding has checked that the starts in range ascend and stay inside the tokens.
struct Documents {
  const uint32_t* starts;
  const uint32_t* tokens;
};

struct SparseCounts {
  const uint32_t* cellStarts;
  uint32_t* lengths;
  uint16_t* topics;
  uint32_t* counts;
};

// What every kernel that resamples tokens is given.
struct TokenSweep {
  Documents documents;
  Assignments previous;
  Assignments next;
  uint32_t topicCount;
  uint32_t wordCount;
  const float* weights;
  const float* scales;
  const float* alpha;
  float leaveOutFloor;
  StreamKey key;
};

inline namespace COLLAPSAR_SET {

// Calls `visit(topic, count)` for each non-empty cell of a row.
template <typename Visit>
COLLAPSAR_INLINE void forEachCell(const SparseCounts& cells, uint32_t row, uint32_t topicCount,
                                  Visit visit) {
  const uint32_t first = cells.cellStarts[row];
  const uint32_t length = cells.lengths[row];
  if (length > cells.cellStarts[row + 1] - first) fail("a row of counts overruns its cells");
  for (uint32_t cell = first; cell < first + length; ++cell) {
    if (cells.topics[cell] >= topicCount) fail("a count belongs to no topic");
    visit(uint32_t{cells.topics[cell]}, cells.counts[cell]);
  }
}

// The share of a smoothed count that is left without the token itself.
inline float shareOfOthers(float weight, float floor) { return larger(weight - 1, floor) / weight; }

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
