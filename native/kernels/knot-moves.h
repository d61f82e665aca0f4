// Proposals that add, drop or shift one knot of one curve. The twin is lib/kernels/knot-moves.ts.
#pragma once

#include "kernels/latent-series.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

constexpr int64_t kLongestShift = 3;

inline uint32_t nthWith(const uint8_t* included, uint32_t start, uint8_t state, uint32_t rank) {
  uint32_t column = start;
  for (uint32_t seen = 0; included[column] != state || seen++ < rank;) ++column;
  return column;
}

inline double proposeKnots(Stream& stream, const Candidates& candidates, uint8_t* included) {
  const uint32_t group = stream.below(static_cast<uint32_t>(candidates.groupCount));
  const uint32_t start = candidates.groupStarts[group];
  const uint32_t end = candidates.groupStarts[group + 1];
  const auto inside = static_cast<uint32_t>(includedCount(included, start, end));
  const uint32_t outside = end - start - inside;
  const uint32_t kind = stream.below(3);
  if (kind == 0) {
    if (outside == 0) return -HUGE_VAL;
    included[nthWith(included, start, 0, stream.below(outside))] = 1;
    return candidates.addOdds[start + inside] + log(outside / (inside + 1.0));
  }
  if (inside == 0) return -HUGE_VAL;
  const uint32_t member = nthWith(included, start, 1, stream.below(inside));
  included[member] = 0;
  if (kind == 1) return log(inside / (outside + 1.0)) - candidates.addOdds[start + inside - 1];
  const int64_t shift = stream.below(2 * kLongestShift) - kLongestShift;
  const int64_t target = member + (shift < 0 ? shift : shift + 1);
  if (target < start || target >= end || included[target]) return -HUGE_VAL;
  included[target] = 1;
  return 0;
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
