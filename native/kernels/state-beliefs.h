// The fields are described in lib/kernels/state-beliefs.ts.
#pragma once

#include "parallel/work.h"

namespace collapsar {

struct StateBeliefs {
  enum Stage { kCounting, kUpdating, kDifferentiating };

  uint32_t stage;
  const uint32_t* text;
  uint32_t stateCount, alphabetSize;
  double beta;
  double* beliefs;
  double* edges;
  double* visits;
  double* gradient;
  double* total;
};

COLLAPSAR_KERNEL(StateBeliefs);

}  // namespace collapsar
