#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {

struct DrawUneven : WordBlocks {
  StreamKey key;
  float* weights;
  const float* priors;
  bool isByWord;
  const double* inclusion;
};

COLLAPSAR_KERNEL(DrawUneven);

}  // namespace collapsar
