#pragma once

#include "kernels/held-out.h"

namespace collapsar {

struct DocumentBounds : HeldOut {
  double* expected;
  uint32_t longestDocument;
};

COLLAPSAR_KERNEL(DocumentBounds);

}  // namespace collapsar
