#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {

struct MixtureTokens : TokenLists {
  const float* weights;
  const float* scales;
  const float* mixtures;
  bool isPrior;
};

COLLAPSAR_KERNEL(MixtureTokens);

}  // namespace collapsar
