#pragma once

#include "kernels/distances.h"
#include "numeric/random.h"
#include "parallel/work.h"

namespace collapsar {

struct NormalGamma {
  double strength, shape, rate;
};

// The binding has checked the documents' classes.
struct SeatVectors {
  VectorBags bags;
  uint32_t topicCount;
  uint32_t clusterCount;
  const double* origin;
  NormalGamma prior;
  double concentration;
  double topConcentration;
  const double* alphas;
  const uint32_t* classes;
  uint32_t* seats;
  struct {
    uint32_t count;
    uint32_t* end;
    uint32_t* sizes;
    uint16_t* topics;
    uint32_t* clusters;
  } tables;
  double* clusterSums;
  uint32_t* refusals;
  StreamKey key;
};

COLLAPSAR_KERNEL(SeatVectors);

}  // namespace collapsar
