#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {

struct CountTopics {
  const uint32_t* starts;
  // Null where a group's tokens lie side by side.
  const uint32_t* positions;
  Assignments assignments;
  uint32_t topicCount;
  SparseCounts cells;
  uint32_t firstCell;
};

COLLAPSAR_KERNEL(CountTopics);

}  // namespace collapsar
