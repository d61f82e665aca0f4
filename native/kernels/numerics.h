#pragma once

#include "numeric/random.h"
#include "parallel/work.h"

namespace collapsar {

// In the order of NUMERIC_FUNCTIONS in lib/kernels/numerics.ts.
enum class NumericFunction { log, exp, logGamma, digamma, uniform, normal, gamma, dirichlet };

struct Numerics {
  NumericFunction function;
  uint32_t width;
  const double* input;
  double* output;
  StreamKey key;
};

COLLAPSAR_KERNEL(Numerics);

}  // namespace collapsar
