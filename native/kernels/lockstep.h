// Keeps up to 16 documents going at once, each in a slot.
//
// A single token is one long chain of dependent steps, so several documents advance in lockstep.
// Each has its own stream, so the grouping does not show in the result.
#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

template <typename Topic>
class Lockstep {
 public:
  Lockstep(const TokenSweep& sweep, Work& work) : sweep_(sweep), work_(work) {}

  // The sampler has `start(slot)`, `move(from, to)` and `advance<LeaveOut>(steps, streams)`.
  template <typename Sampler>
  void run(Sampler& sampler, uint32_t capacity) {
    while (active < capacity && admit(active)) sampler.start(active++);
    while (active > 0) {
      uint32_t steps = UINT32_MAX;
      for (uint32_t slot = 0; slot < active; ++slot)
        steps = smaller(steps, end[slot] - position[slot]);
      LaneStreams streams(load(streams_[0]), load(streams_[1]), load(streams_[2]),
                          load(streams_[3]));
      streams = sweep_.leaveOutFloor > 0 ? sampler.template advance<true>(steps, streams)
                                         : sampler.template advance<false>(steps, streams);
      for (int word = 0; word < 4; ++word) store(streams_[word], streams.state[word]);
      for (uint32_t slot = active; slot-- > 0;) {
        position[slot] += steps;
        if (position[slot] < end[slot]) continue;
        if (admit(slot)) {
          sampler.start(slot);
        } else {
          move(--active, slot);
          sampler.move(active, slot);
        }
      }
    }
  }

  // The first `active` slots are in use. Each has its next token and its document's end.
  uint32_t active = 0;
  uint32_t position[kLanes] = {};
  uint32_t end[kLanes] = {};

 private:
  // Puts the next non-empty document in a slot. False when none is left.
  bool admit(uint32_t slot) {
    const uint32_t* starts = sweep_.documents.starts;
    uint32_t document;
    do {
      if (claimed_.from == claimed_.to && !work_.claim(claimed_)) return false;
      document = claimed_.from++;
    } while (starts[document] == starts[document + 1]);
    position[slot] = starts[document];
    end[slot] = starts[document + 1];
    checkTokens<Topic>(sweep_, position[slot], end[slot]);
    const Stream stream(sweep_.key, document);
    for (int word = 0; word < 4; ++word) streams_[word][slot] = stream.state[word];
    return true;
  }

  void move(uint32_t from, uint32_t to) {
    position[to] = position[from];
    end[to] = end[from];
    for (int word = 0; word < 4; ++word) streams_[word][to] = streams_[word][from];
  }

  const TokenSweep& sweep_;
  Work& work_;
  Range claimed_;
  uint32_t streams_[4][kLanes] = {};
};

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
