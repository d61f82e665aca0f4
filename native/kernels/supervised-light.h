#pragma once

#include "kernels/response-tilt.h"
#include "kernels/topic-arrays.h"

namespace collapsar {

struct SupervisedLight : TokenLists {
  Responses responses;
  uint32_t* counts;
  uint32_t* totals;
  double alpha;
  double beta;
  struct {
    uint16_t* topics;
    const uint32_t* starts;
    const uint32_t* places;
  } byWord;
  struct {
    uint32_t count;
    const double* weights;
    const uint32_t* tables;
    const uint32_t* chosen;
  } proposals;
};

COLLAPSAR_KERNEL(SupervisedLight);

}  // namespace collapsar
