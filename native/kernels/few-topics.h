// The dense kernel for few topics: a lane for each document, and a plain running sum over topics.
#pragma once

#include "kernels/lockstep.h"

namespace collapsar {

// Matches FEW_TOPICS in lib/kernels/dense-tokens.ts.
constexpr uint32_t kFewTopics = 32;

inline namespace COLLAPSAR_SET {

class DocumentsInLanes {
 public:
  DocumentsInLanes(const TokenSweep& sweep, Work& work) : sweep_(sweep), slots_(sweep, work) {}

  void sample() { slots_.run(*this, kLanes); }

  void start(uint32_t slot) {
    const auto* previous = static_cast<const uint8_t*>(sweep_.previous.data);
    for (uint32_t topic = 0; topic < sweep_.topicCount; ++topic) counts_[topic][slot] = 0;
    for (uint32_t token = slots_.position[slot], end = slots_.end[slot]; token < end; ++token) {
      ++counts_[previous[token]][slot];
    }
    drawn_[slot] = kFewTopics;
  }

  void move(uint32_t from, uint32_t to) {
    for (uint32_t topic = 0; topic < sweep_.topicCount; ++topic)
      counts_[topic][to] = counts_[topic][from];
    drawn_[to] = drawn_[from];
  }

  template <bool LeaveOut>
  LaneStreams advance(uint32_t steps, LaneStreams streams) {
    // Locals, since the compiler must assume that a store of one byte changes any member.
    const uint32_t active = slots_.active, topicCount = sweep_.topicCount;
    const size_t width = padded(topicCount);
    const uint32_t* const tokens = sweep_.documents.tokens;
    const float* const weights = sweep_.weights;
    const auto* const previous = static_cast<const uint8_t*>(sweep_.previous.data);
    auto* const next = static_cast<uint8_t*>(sweep_.next.data);

    // The rows for this step and for the one after. An idle lane keeps any row.
    const float* rows[2][kLanes];
    alignas(64) uint32_t olds[2][kLanes] = {};
    const auto fetch = [&](uint32_t step, uint32_t side) {
      for (uint32_t slot = 0; slot < active; ++slot) {
        const uint32_t token = slots_.position[slot] + step;
        const float* row = rows[side][slot] = weights + tokens[token] * width;
        olds[side][slot] = previous[token];
        prefetch(row);
        prefetch(row + width - kLanes);
      }
    };
    for (uint32_t slot = active; slot < kLanes; ++slot) rows[0][slot] = rows[1][slot] = weights;
    fetch(0, 0);

    for (uint32_t step = 0; step < steps; ++step) {
      const uint32_t side = step % 2;
      if (step + 1 < steps) fetch(step + 1, 1 - side);
      for (uint32_t topic = 0; topic < topicCount; topic += 4) {
        transposeFour(rows[side], topic, running_ + topic);
      }
      const Floats threshold = weigh<LeaveOut>(load(olds[side])) * streams.uniform();
      Words drawn = topicCount - 1;
      for (uint32_t topic = 0; topic + 1 < topicCount; ++topic) {
        drawn = drawn + whereLess(threshold, load(running_[topic]));
      }
      store(drawn_, drawn);
      for (uint32_t slot = 0; slot < active; ++slot) {
        next[slots_.position[slot] + step] = static_cast<uint8_t>(drawn_[slot]);
      }
    }
    return streams;
  }

 private:
  // Counts the last draws in and these tokens out, then turns the words' weights into running sums.
  template <bool LeaveOut>
  COLLAPSAR_INLINE Floats weigh(const Words& olds) {
    const float *const alpha = sweep_.alpha, *const scales = sweep_.scales;
    const Floats floor = sweep_.leaveOutFloor;
    const Words drawn = load(drawn_);
    Floats total = 0.0f;
    for (uint32_t topic = 0, topicCount = sweep_.topicCount; topic < topicCount; ++topic) {
      const Words isOld = whereEqual(olds, topic);
      const Words count = load(counts_[topic]) + isOld - whereEqual(drawn, topic);
      store(counts_[topic], count);
      Floats weight = load(running_[topic]);
      if (LeaveOut) weight = maximum(weight + toFloats(isOld), floor);
      total = total + weight * ((toFloats(count) + alpha[topic]) * scales[topic]);
      store(running_[topic], total);
    }
    return total;
  }

  const TokenSweep& sweep_;
  Lockstep<uint8_t> slots_;
  alignas(64) uint32_t counts_[kFewTopics][kLanes] = {};
  alignas(64) float running_[kFewTopics][kLanes] = {};
  // Each slot's last draw, which is not in its counts yet.
  alignas(64) uint32_t drawn_[kLanes] = {};
};

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
