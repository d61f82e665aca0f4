#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {

struct PackCounts {
  SparseCounts cells;
  uint32_t topicCount;
  const uint32_t* offsets;
  uint32_t* packed;
  bool unpacks;
};

COLLAPSAR_KERNEL(PackCounts);

}  // namespace collapsar
