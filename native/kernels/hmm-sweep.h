#pragma once

#include "kernels/automaton-sweep.h"

namespace collapsar {

struct HmmSweep : HiddenStates {
  uint32_t* emissions;
  uint32_t* transitions;
};

COLLAPSAR_KERNEL(HmmSweep);

}  // namespace collapsar
