#pragma once

#include "parallel/work.h"

namespace collapsar {

struct FactorRows {
  uint32_t topicCount;
  const double* counts;
  const double* priors;
  const double* normalisers;
  bool isExpected;
  double power;
  double* factors;
};

COLLAPSAR_KERNEL(FactorRows);

}  // namespace collapsar
