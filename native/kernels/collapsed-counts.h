// What the collapsed kernels share. The twin is lib/kernels/collapsed-counts.ts.
#pragma once

#include "kernels/lane-draw.h"
#include "kernels/topic-arrays.h"

namespace collapsar {

struct CollapsedSweep : TokenLists {
  uint32_t* counts;
  uint32_t* totals;
  const float* alpha;
  const float* wordPriors;
  float priorTotal;
};

inline namespace COLLAPSAR_SET {

// The counts as one document's tokens see them.
template <typename Topic>
class CollapsedCounts {
 public:
  CollapsedCounts(const CollapsedSweep& sweep, Work& work)
      : stream(sweep.key, 0),
        stride(padded(sweep.topicCount)),
        own(work.scratch<uint32_t>(stride)),
        sweep_(sweep),
        factors_(work.scratch<float>(stride)),
        running_(work.scratch<float>(stride)),
        alpha_(work.scratch<float>(stride)),
        totals_(work.scratch<uint32_t>(stride)) {
    std::memcpy(alpha_, sweep.alpha, sweep.topicCount * sizeof(float));
    std::memcpy(totals_, sweep.totals, sweep.topicCount * sizeof(uint32_t));
  }

  void enter(uint32_t document) {
    const uint32_t from = sweep_.documents.starts[document];
    const uint32_t to = sweep_.documents.starts[document + 1];
    checkTokens<Topic>(sweep_, from, to);
    const Topic* previous = static_cast<const Topic*>(sweep_.previous.data);
    std::memset(own, 0, stride * sizeof(uint32_t));
    for (uint32_t token = from; token < to; ++token) ++own[previous[token]];
    for (size_t k = 0; k < stride; k += kLanes) refresh(k, load(own + k), load(totals_ + k));
    stream = Stream(sweep_.key, document);
  }

  COLLAPSAR_INLINE uint32_t* rowOf(uint32_t word) const { return sweep_.counts + word * stride; }

  // Writes whole rows of lanes, since a vector that is loaded over a smaller store has to wait.
  COLLAPSAR_INLINE void change(uint32_t word, uint32_t topic, int by) {
    constexpr uint32_t kNumbers[kLanes] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const size_t first = topic / kLanes * kLanes;
    const Words minusOne = whereEqual(load(kNumbers), topic % kLanes);
    const auto add = [&](uint32_t* row) {
      const Words sums = by < 0 ? load(row + first) + minusOne : load(row + first) - minusOne;
      store(row + first, sums);
      return sums;
    };
    refresh(first, add(own), add(totals_));
    add(rowOf(word));
    sweep_.totals[topic] += by;
  }

  // Draws a topic for a token that has been taken out of the counts. Tilts scale the weights.
  COLLAPSAR_INLINE uint32_t draw(uint32_t word, const float* tilts = nullptr) {
    const uint32_t* row = rowOf(word);
    const Floats prior = sweep_.wordPriors[word];
    Floats columns = 0.0f;
    for (size_t k = 0; k < stride; k += kLanes) {
      const Floats weights = (toFloats(load(row + k)) + prior) * load(factors_ + k);
      columns = columns + (tilts ? weights * load(tilts + k) : weights);
      store(running_ + k, columns);
    }
    LaneSums sums;
    sums.set(prefixSum(columns));
    return sums.pick(running_, sweep_.topicCount, sums.total() * stream.uniformFloat());
  }

  Stream stream;
  const size_t stride;
  uint32_t* const own;

 private:
  COLLAPSAR_INLINE void refresh(size_t first, const Words& counts, const Words& totals) {
    store(factors_ + first,
          (toFloats(counts) + load(alpha_ + first)) / (toFloats(totals) + sweep_.priorTotal));
  }

  const CollapsedSweep sweep_;
  float* const factors_;
  float* const running_;
  // Padded copies.
  float* const alpha_;
  uint32_t* const totals_;
};

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
