// The fields are described in lib/kernels/automaton-sweep.ts.
#pragma once

#include "kernels/lane-draw.h"
#include "kernels/restaurants.h"

namespace collapsar {

struct HiddenStates {
  const uint32_t* text;
  uint32_t length;
  uint16_t* states;
  uint32_t stateCount, alphabetSize;
  double beta;
  uint32_t* visits;
  StreamKey key;
};

struct AutomatonSweep : HiddenStates {
  double endPrior;
  const double* rowPriors;
  uint32_t* counts;
  float* outgoing;
  float* incoming;
};

COLLAPSAR_KERNEL(AutomatonSweep);

inline namespace COLLAPSAR_SET {

COLLAPSAR_INLINE uint16_t drawState(const float* masses, uint32_t count, float* running,
                                    Stream& stream, uint16_t old) {
  LaneSums sums;
  sums.set(sumRows(masses, count, running));
  const uint32_t index = sums.pick(running, count, stream.uniformFloat() * sums.total());
  return masses[index] > 0 ? static_cast<uint16_t>(index + 1) : old;
}

// Calls `resample(position, stream)` wherever the state is hidden.
template <typename Resample>
COLLAPSAR_INLINE void forEachHiddenState(const HiddenStates& job, Work& work, Resample resample) {
  for (Range range; work.claim(range);) {
    for (uint32_t block = range.from; block < range.to; ++block) {
      Stream stream(job.key, block);
      const uint32_t end = smaller((block + 1) * kBlock, job.length);
      for (uint32_t at = block == 0 ? 1 : block * kBlock; at < end; ++at) {
        if (job.text[at - 1] != 0) resample(at, stream);
      }
    }
  }
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
