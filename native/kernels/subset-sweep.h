// The fields are described in lib/kernels/subset-factor.ts and lib/kernels/subset-sweep.ts.
#pragma once

#include "numeric/random.h"
#include "parallel/work.h"

namespace collapsar {

struct Gram {
  size_t columnCount, slotCount, columnLength;
  double* rows;
  int32_t* slotOf;
  const double* diagonal;
  const double* cross;
  const double* columns;
  const double* ridge;  // Null under the g-prior.
};

struct FactorArrays {
  size_t capacity;
  uint32_t* members;
  double* lower;
  double* whitened;
};

struct Candidates {
  size_t groupCount;
  const uint32_t* groupStarts;
  const double* addOdds;
};

struct SubsetSweep : Gram, FactorArrays, Candidates {
  enum Result { kSize, kResidual, kSigma2, kQuadratic, kResultCount };

  size_t swapCount;
  const uint32_t* swaps;
  bool flatFirst;
  double shrink, penalty, total, degrees;
  StreamKey key;
  uint8_t* included;
  double* probabilities;
  double* coefficients;
  double* results;
};

COLLAPSAR_KERNEL(SubsetSweep);

}  // namespace collapsar
