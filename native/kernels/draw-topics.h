#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {

struct DrawTopics : WordBlocks {
  StreamKey key;
  float* weights;
};

COLLAPSAR_KERNEL(DrawTopics);

}  // namespace collapsar
