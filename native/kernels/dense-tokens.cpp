// Resamples tokens with one pass over all topics each.
#include "kernels/dense-tokens.h"

#include "kernels/few-topics.h"
#include "kernels/lane-draw.h"

namespace collapsar {
namespace {

// Each document's topics lie in rows of lanes, and the documents advance phase by phase.
// FixedRows is the number of rows of 16 topics, or 0 where it is known only at run time.
template <typename Topic, uint32_t FixedRows>
class TopicsInLanes {
 public:
  TopicsInLanes(const DenseTokens& sweep, Work& work)
      : sweep_(sweep),
        slots_(sweep, work),
        previous_(static_cast<const Topic*>(sweep.previous.data)),
        next_(static_cast<Topic*>(sweep.next.data)),
        rows_(rowsFor(sweep.topicCount)),
        // As many as keep their rows in the first-level cache.
        capacity_(larger(4u, smaller(kLanes, 56 / rows_))),
        counts_(work.scratch<uint32_t>(capacity_ * stride())),
        factors_(work.scratch<float>(capacity_ * stride())),
        running_(work.scratch<float>(capacity_ * stride())) {}

  void sample() { slots_.run(*this, capacity_); }

  void start(uint32_t slot) {
    const uint32_t from = slots_.position[slot], to = slots_.end[slot];
    uint32_t* counts = counts_ + slot * stride();
    std::memset(counts, 0, stride() * sizeof(uint32_t));
    const Topic* previous = previous_;
    for (uint32_t token = from; token < to; ++token) ++counts[previous[token]];
    for (size_t k = 0; k < stride(); k += kLanes) {
      const Floats factor =
          (toFloats(load(counts + k)) + load(sweep_.alpha + k)) * load(sweep_.scales + k);
      store(factors_ + slot * stride() + k, factor);
    }
  }

  void move(uint32_t from, uint32_t to) {
    std::memmove(counts_ + to * stride(), counts_ + from * stride(), stride() * sizeof(uint32_t));
    std::memmove(factors_ + to * stride(), factors_ + from * stride(), stride() * sizeof(float));
  }

  // Moves every active document on by `steps` tokens.
  template <bool LeaveOut>
  LaneStreams advance(uint32_t steps, LaneStreams streams) {
    // Locals, since the compiler must assume that a store of one byte changes any member.
    const uint32_t active = slots_.active, topicCount = sweep_.topicCount, rowCount = rows();
    const size_t width = stride();
    const uint32_t* const tokens = sweep_.documents.tokens;
    const float *const weights = sweep_.weights, *const alpha = sweep_.alpha,
                       *const scales = sweep_.scales;
    const float leaveOutFloor = sweep_.leaveOutFloor;
    const Topic* const previous = previous_;
    Topic* const next = next_;
    uint32_t* const counts = counts_;
    float *const factors = factors_, *const running = running_;

    alignas(64) float uniforms[kLanes], thresholds[kLanes], plainFactors[kLanes];
    LaneSums laneSums[kLanes];
    const float* wordRows[kLanes];
    uint32_t olds[kLanes], drawn[kLanes];

    for (uint32_t step = 0; step < steps; ++step) {
      store(uniforms, streams.uniform());

      for (uint32_t slot = 0; slot < active; ++slot) {
        const uint32_t token = slots_.position[slot] + step;
        const uint32_t old = olds[slot] = previous[token];
        const float* wordRow = wordRows[slot] = weights + tokens[token] * width;
        const int32_t others = static_cast<int32_t>(--counts[slot * width + old]);
        float factor = (static_cast<float>(others) + alpha[old]) * scales[old];
        if (LeaveOut) {
          plainFactors[slot] = factor;
          factor *= shareOfOthers(wordRow[old], leaveOutFloor);
        }
        factors[slot * width + old] = factor;
      }

      for (uint32_t slot = 0; slot < active; ++slot) {
        const uint32_t ahead = smaller(slots_.position[slot] + step + 1, slots_.end[slot] - 1);
        const float* rowAhead = weights + tokens[ahead] * width;
        const float* wordRow = wordRows[slot];
        Floats columns = 0.0f;
        for (size_t k = 0; k < width; k += kLanes) {
          prefetch(rowAhead + k);
          const Floats product = load(wordRow + k) * load(factors + slot * width + k);
          columns = k == 0 ? product : columns + product;
          store(running + slot * width + k, columns);
        }
      }

      for (uint32_t slot = 0; slot < active; ++slot) {
        laneSums[slot].set(prefixSum(load(running + (slot + 1) * width - kLanes)));
      }

      for (uint32_t slot = 0; slot < active; ++slot) {
        thresholds[slot] = laneSums[slot].total() * uniforms[slot];
        drawn[slot] = laneSums[slot].pickColumn(topicCount, thresholds[slot]);
      }

      for (uint32_t slot = 0; slot < active; ++slot) {
        const uint32_t lane = drawn[slot];
        const float rest = thresholds[slot] - laneSums[slot].before(lane);
        drawn[slot] = pickInLane(running + slot * width, rowCount, topicCount, lane, rest);
      }

      for (uint32_t slot = 0; slot < active; ++slot) {
        const uint32_t topic = drawn[slot];
        if (LeaveOut) factors[slot * width + olds[slot]] = plainFactors[slot];
        const int32_t count = static_cast<int32_t>(++counts[slot * width + topic]);
        factors[slot * width + topic] = (static_cast<float>(count) + alpha[topic]) * scales[topic];
        next[slots_.position[slot] + step] = static_cast<Topic>(topic);
      }
    }
    return streams;
  }

 private:
  uint32_t rows() const { return FixedRows > 0 ? FixedRows : rows_; }
  size_t stride() const { return size_t{rows()} * kLanes; }

  const DenseTokens& sweep_;
  Lockstep<Topic> slots_;
  const Topic* previous_;
  Topic* next_;
  uint32_t rows_;
  uint32_t capacity_;
  uint32_t* counts_;
  // (n_dk + alpha_k) * scale_k: what a word's weights are multiplied by.
  float* factors_;
  float* running_;
};

template <uint32_t FixedRows>
void sampleNarrow(const DenseTokens& sweep, Work& work) {
  if constexpr (FixedRows > rowsFor(kFewTopics + 1)) {
    if (rowsFor(sweep.topicCount) < FixedRows) return sampleNarrow<FixedRows - 1>(sweep, work);
  }
  TopicsInLanes<uint8_t, FixedRows>(sweep, work).sample();
}

}  // namespace

void run(ThisSet, const DenseTokens& sweep, Work& work) {
  if (sweep.next.wide) return TopicsInLanes<uint16_t, 0>(sweep, work).sample();
  if (sweep.topicCount <= kFewTopics) return DocumentsInLanes(sweep, work).sample();
  if (rowsFor(sweep.topicCount) <= 8) return sampleNarrow<8>(sweep, work);
  TopicsInLanes<uint8_t, 0>(sweep, work).sample();
}

}  // namespace collapsar
