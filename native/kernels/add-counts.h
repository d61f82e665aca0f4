#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {

struct AddCounts {
  SparseCounts cells;
  uint32_t topicCount;
  double weight;
  double* sums;
};

COLLAPSAR_KERNEL(AddCounts);

}  // namespace collapsar
