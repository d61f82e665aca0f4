// Resamples tokens with one pass over all topics each.
//
// A single token is one long chain of dependent steps, so several documents advance in lockstep,
// phase by phase. Each has its own stream, so the grouping does not show in the result.
#include "kernels/dense-tokens.h"

#include "kernels/lane-draw.h"

namespace collapsar {
namespace {

// FixedRows is the number of rows of 16 topics, or 0 where it is known only at run time.
template <typename Topic, uint32_t FixedRows>
class Lockstep {
 public:
  Lockstep(const DenseTokens& sweep, Work& work)
      : sweep_(sweep),
        work_(work),
        previous_(static_cast<const Topic*>(sweep.previous.data)),
        next_(static_cast<Topic*>(sweep.next.data)),
        rows_(rowsFor(sweep.topicCount)),
        // As many as keep their rows in the first-level cache.
        capacity_(larger(4u, smaller(kLanes, 56 / rows_))),
        counts_(work.scratch<uint32_t>(capacity_ * stride())),
        factors_(work.scratch<float>(capacity_ * stride())),
        running_(work.scratch<float>(capacity_ * stride())) {}

  void sample() {
    while (active_ < capacity_ && admit(active_)) ++active_;
    while (active_ > 0) {
      uint32_t steps = UINT32_MAX;
      for (uint32_t slot = 0; slot < active_; ++slot) {
        steps = smaller(steps, end_[slot] - position_[slot]);
      }
      if (sweep_.leaveOutFloor > 0) {
        advance<true>(steps);
      } else {
        advance<false>(steps);
      }
      for (uint32_t slot = active_; slot-- > 0;) {
        if (position_[slot] == end_[slot] && !admit(slot)) move(--active_, slot);
      }
    }
  }

 private:
  uint32_t rows() const { return FixedRows > 0 ? FixedRows : rows_; }
  size_t stride() const { return size_t{rows()} * kLanes; }

  // Starts the next non-empty document in a slot. False when none is left.
  bool admit(uint32_t slot) {
    const uint32_t* starts = sweep_.documents.starts;
    uint32_t document;
    do {
      if (claimed_.from == claimed_.to && !work_.claim(claimed_)) return false;
      document = claimed_.from++;
    } while (starts[document] == starts[document + 1]);
    const uint32_t from = position_[slot] = starts[document];
    const uint32_t to = end_[slot] = starts[document + 1];
    checkTokens<Topic>(sweep_, from, to);

    uint32_t* counts = counts_ + slot * stride();
    std::memset(counts, 0, stride() * sizeof(uint32_t));
    const Topic* previous = previous_;
    for (uint32_t token = from; token < to; ++token) ++counts[previous[token]];
    for (size_t k = 0; k < stride(); k += kLanes) {
      const Floats factor =
          (toFloats(load(counts + k)) + load(sweep_.alpha + k)) * load(sweep_.scales + k);
      store(factors_ + slot * stride() + k, factor);
    }
    const Stream stream(sweep_.key, document);
    for (int word = 0; word < 4; ++word) streams_[word][slot] = stream.state[word];
    return true;
  }

  void move(uint32_t from, uint32_t to) {
    position_[to] = position_[from];
    end_[to] = end_[from];
    for (int word = 0; word < 4; ++word) streams_[word][to] = streams_[word][from];
    std::memmove(counts_ + to * stride(), counts_ + from * stride(), stride() * sizeof(uint32_t));
    std::memmove(factors_ + to * stride(), factors_ + from * stride(), stride() * sizeof(float));
  }

  // Moves every active document on by `steps` tokens.
  template <bool LeaveOut>
  void advance(uint32_t steps) {
    // Locals, since the compiler must assume that a store of one byte changes any member.
    const uint32_t active = active_, topicCount = sweep_.topicCount, rowCount = rows();
    const size_t width = stride();
    const uint32_t* const tokens = sweep_.documents.tokens;
    const float *const weights = sweep_.weights, *const alpha = sweep_.alpha,
                       *const scales = sweep_.scales;
    const float leaveOutFloor = sweep_.leaveOutFloor;
    const Topic* const previous = previous_;
    Topic* const next = next_;
    uint32_t* const counts = counts_;
    float *const factors = factors_, *const running = running_;
    LaneStreams streams(load(streams_[0]), load(streams_[1]), load(streams_[2]), load(streams_[3]));

    alignas(64) float uniforms[kLanes], thresholds[kLanes], plainFactors[kLanes];
    LaneSums laneSums[kLanes];
    const float* wordRows[kLanes];
    uint32_t olds[kLanes], drawn[kLanes];

    for (uint32_t step = 0; step < steps; ++step) {
      store(uniforms, streams.uniform());

      for (uint32_t slot = 0; slot < active; ++slot) {
        const uint32_t token = position_[slot] + step;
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
        const uint32_t ahead = smaller(position_[slot] + step + 1, end_[slot] - 1);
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
        next[position_[slot] + step] = static_cast<Topic>(topic);
      }
    }

    for (uint32_t slot = 0; slot < active; ++slot) position_[slot] += steps;
    for (int word = 0; word < 4; ++word) store(streams_[word], streams.state[word]);
  }

  const DenseTokens& sweep_;
  Work& work_;
  const Topic* previous_;
  Topic* next_;
  uint32_t rows_;
  uint32_t capacity_;
  uint32_t* counts_;
  // (n_dk + alpha_k) * scale_k: what a word's weights are multiplied by.
  float* factors_;
  float* running_;
  Range claimed_;
  uint32_t active_ = 0;
  uint32_t position_[kLanes] = {};
  uint32_t end_[kLanes] = {};
  uint32_t streams_[4][kLanes] = {};
};

template <uint32_t FixedRows>
void sampleNarrow(const DenseTokens& sweep, Work& work) {
  if constexpr (FixedRows > 0) {
    if (rowsFor(sweep.topicCount) != FixedRows) return sampleNarrow<FixedRows - 1>(sweep, work);
  }
  Lockstep<uint8_t, FixedRows>(sweep, work).sample();
}

}  // namespace

void run(ThisSet, const DenseTokens& sweep, Work& work) {
  if (sweep.next.wide) return Lockstep<uint16_t, 0>(sweep, work).sample();
  sampleNarrow<8>(sweep, work);
}

}  // namespace collapsar
