#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {

enum class Loss { hinge, epsilonInsensitive, logistic };

struct DrawWeights {
  SparseCounts cells;
  uint32_t documentCount;
  uint32_t topicCount;
  const double* targets;
  Loss loss;
  double lossWeight;
  double epsilon;
  double precision;
  bool isJoint;
  double* weights;
  double* linear;
  double* quadratic;
  StreamKey key;
};

COLLAPSAR_KERNEL(DrawWeights);

}  // namespace collapsar
