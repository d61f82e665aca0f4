// The fields are described in lib/kernels/group-grams.ts.
#pragma once

#include "parallel/work.h"

namespace collapsar {

struct GroupGrams {
  size_t rowCount, pickCount, randomCount, termCount, dimensions;
  // The most that one chunk of the call's range holds, and its largest group.
  size_t mostRows, mostGroups, largestGroup;
  const uint32_t* chunkStarts;
  const uint32_t* groupStarts;
  const double* design;
  const uint32_t* picks;
  const double* response;
  const double* random;
  const double* variance;
  const double* positions;
  const double* randomPrecision;
  const double* eta;
  double logRho;
  double* grams;
};

COLLAPSAR_KERNEL(GroupGrams);

}  // namespace collapsar
