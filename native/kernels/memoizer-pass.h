#pragma once

#include "kernels/context-tree.h"

namespace collapsar {

struct MemoizerPass : GrowingTree {
  double learningRate;
  uint32_t* seats;
  double* logProbabilities;
};

COLLAPSAR_KERNEL(MemoizerPass);

}  // namespace collapsar
