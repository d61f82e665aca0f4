#pragma once

#include "kernels/word-aliases.h"

namespace collapsar {

struct LightTokens : AliasedSweep {
  const uint32_t* alphaTable;
  float alphaSum;
};

COLLAPSAR_KERNEL(LightTokens);

}  // namespace collapsar
