#pragma once

#include "kernels/held-out.h"

namespace collapsar {

struct LeftToRight : HeldOut {
  uint32_t particles;
  StreamKey key;
  const uint32_t* items;
};

COLLAPSAR_KERNEL(LeftToRight);

}  // namespace collapsar
