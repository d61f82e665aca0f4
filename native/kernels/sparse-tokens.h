#pragma once

#include "kernels/word-aliases.h"

namespace collapsar {

struct SparseTokens : AliasedSweep {};

COLLAPSAR_KERNEL(SparseTokens);

}  // namespace collapsar
