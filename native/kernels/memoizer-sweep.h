#pragma once

#include "kernels/restaurants.h"

namespace collapsar {

struct MemoizerSweep : Seating {
  Rows<const uint32_t> seats;
};

COLLAPSAR_KERNEL(MemoizerSweep);

}  // namespace collapsar
