#pragma once

#include "kernels/collapsed-counts.h"

namespace collapsar {

struct CollapsedTokens : CollapsedSweep {};

COLLAPSAR_KERNEL(CollapsedTokens);

}  // namespace collapsar
