#pragma once

#include "kernels/collapsed-counts.h"
#include "kernels/response-tilt.h"

namespace collapsar {

struct SupervisedTokens : CollapsedSweep {
  Responses responses;
};

COLLAPSAR_KERNEL(SupervisedTokens);

}  // namespace collapsar
