#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {

struct DrawGroups {
  const uint32_t* cellStarts;
  const uint32_t* lengths;
  const uint32_t* counts;
  double width;
  uint32_t atomCount;
  const double* atoms;
  const double* logWeights;
  StreamKey key;
  uint8_t* groups;
};

COLLAPSAR_KERNEL(DrawGroups);

}  // namespace collapsar
