#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {

struct DenseTokens : TokenSweep {};

COLLAPSAR_KERNEL(DenseTokens);

}  // namespace collapsar
