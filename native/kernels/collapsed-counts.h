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
        running_(work.scratch<float>(stride)) {}

  void enter(uint32_t document) {
    const uint32_t from = sweep_.documents.starts[document];
    const uint32_t to = sweep_.documents.starts[document + 1];
    checkTokens<Topic>(sweep_, from, to);
    const Topic* previous = static_cast<const Topic*>(sweep_.previous.data);
    std::memset(own, 0, stride * sizeof(uint32_t));
    for (uint32_t token = from; token < to; ++token) ++own[previous[token]];
    for (uint32_t topic = 0; topic < sweep_.topicCount; ++topic) refresh(topic);
    stream = Stream(sweep_.key, document);
  }

  COLLAPSAR_INLINE uint32_t* rowOf(uint32_t word) const { return sweep_.counts + word * stride; }

  COLLAPSAR_INLINE void change(uint32_t word, uint32_t topic, int by) {
    own[topic] += by;
    rowOf(word)[topic] += by;
    sweep_.totals[topic] += by;
    refresh(topic);
  }

  // Draws a topic for a token that has been taken out of the counts.
  COLLAPSAR_INLINE uint32_t draw(uint32_t word) {
    const uint32_t* row = rowOf(word);
    const Floats prior = sweep_.wordPriors[word];
    Floats columns = 0.0f;
    for (size_t k = 0; k < stride; k += kLanes) {
      columns = columns + (toFloats(load(row + k)) + prior) * load(factors_ + k);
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
  COLLAPSAR_INLINE void refresh(uint32_t topic) {
    factors_[topic] = (static_cast<float>(own[topic]) + sweep_.alpha[topic]) /
                      (static_cast<float>(sweep_.totals[topic]) + sweep_.priorTotal);
  }

  const CollapsedSweep sweep_;
  float* const factors_;
  float* const running_;
};

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
