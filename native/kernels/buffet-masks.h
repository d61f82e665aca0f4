#pragma once

#include "numeric/random.h"
#include "parallel/work.h"

namespace collapsar {

struct BuffetMasks {
  const uint32_t* rows;
  uint32_t rowCount;
  uint32_t slotCount;
  uint32_t* masks;
  const uint32_t* held;
  const uint32_t* sizes;
  uint32_t* popularity;
  double others;
  double prior;
  double discount;
  double concentration;
  double baseWeight;
  double birthRate;
  uint32_t* refusals;
  StreamKey key;
};

COLLAPSAR_KERNEL(BuffetMasks);

}  // namespace collapsar
