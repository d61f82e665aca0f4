// Squared distances from one vector to many centres. The twin is lib/kernels/distances.ts.
#pragma once

#include "numeric/lanes.h"

namespace collapsar {

struct VectorBags {
  const uint32_t* starts;
  const float* values;
  size_t dimensions;
};

constexpr size_t kSumsBeforeValues = 2;

inline namespace COLLAPSAR_SET {

constexpr size_t placeOf(size_t centre, size_t dimension, size_t dimensions) {
  return (centre - centre % kLanes) * dimensions + dimension * kLanes + centre % kLanes;
}

// `count` is padded to whole lanes.
inline void squaredDistances(const VectorBags& bags, size_t vector, const float* centres,
                             size_t count, float* out) {
  const float* values = bags.values + vector * bags.dimensions;
  for (size_t first = 0; first < count; first += kLanes) {
    Floats totals = 0.0f;
    for (size_t at = 0; at < bags.dimensions; ++at, centres += kLanes) {
      const Floats gaps = load(centres) - values[at];
      totals = totals + gaps * gaps;
    }
    store(out + first, totals);
  }
}

inline void sumsOf(const VectorBags& bags, size_t vector, const double* origin, double* out) {
  double squares = 0;
  for (size_t at = 0; at < bags.dimensions; ++at) {
    const double value = out[kSumsBeforeValues + at] =
        bags.values[vector * bags.dimensions + at] - origin[at];
    squares += value * value;
  }
  out[0] = 1;
  out[1] = squares;
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
