// Resamples tokens from their document's own topics and their word's alias table.
// The twin, lib/kernels/sparse-tokens.ts, explains the method.
#include "kernels/sparse-tokens.h"

namespace collapsar {
namespace {

template <typename Topic>
class SparseSampler {
 public:
  SparseSampler(const SparseTokens& sweep, Work& work)
      : sweep_(sweep),
        stride_(padded(sweep.topicCount)),
        topics_(work.scratch<uint16_t>(stride_)),
        slots_(work.scratch<uint32_t>(stride_)),
        counts_(work.scratch<int32_t>(stride_)),
        factors_(work.scratch<float>(stride_)),
        gathered_(work.scratch<float>(stride_)),
        running_(work.scratch<float>(stride_)) {}

  void sample(uint32_t document) {
    const uint32_t from = sweep_.documents.starts[document];
    const uint32_t to = sweep_.documents.starts[document + 1];
    if (from == to) return;
    checkTokens<Topic>(sweep_, from, to);
    const uint32_t* const tokens = sweep_.documents.tokens;
    const Topic* const previous = static_cast<const Topic*>(sweep_.previous.data);
    Topic* const next = static_cast<Topic*>(sweep_.next.data);
    wordWeights_ = weightsOf(tokens[from]);
    for (uint32_t token = from; token < to; ++token) add(previous[token]);

    Stream stream(sweep_.key, document);
    for (uint32_t token = from; token < to;) {
      // Repeats of a word share one gathering of its weights.
      const uint32_t word = tokens[token];
      uint32_t end = token + 1;
      while (end < to && tokens[end] == word) ++end;
      turnTo(word, tokens[smaller(end + 1, to - 1)]);
      for (; token < end; ++token) {
        remove(previous[token]);
        const uint32_t topic = draw(word, stream);
        add(topic);
        next[token] = static_cast<Topic>(topic);
      }
    }
    while (length_ > 0) {
      counts_[topics_[--length_]] = 0;
      factors_[length_] = 0;
    }
  }

 private:
  const float* weightsOf(uint32_t word) const { return sweep_.weights + word * stride_; }

  void turnTo(uint32_t word, uint32_t wordAhead) {
    const float* const weights = wordWeights_ = weightsOf(word);
    const float* const ahead = weightsOf(wordAhead);
    const uint16_t* const topics = topics_;
    float* const gathered = gathered_;
    const size_t length = length_;
    for (size_t slot = 0; slot < length; slot += kLanes) {
      store(gathered + slot, gather(weights, topics + slot));
    }
    if (length * kLanes < stride_) {
      for (size_t slot = 0; slot < length; ++slot) prefetch(ahead + topics[slot]);
    } else {
      for (size_t k = 0; k < stride_; k += kLanes) prefetch(ahead + k);
    }
    prefetch(sweep_.totals + wordAhead);
  }

  void add(uint32_t topic) {
    if (counts_[topic]++ == 0) {
      slots_[topic] = length_;
      topics_[length_] = static_cast<uint16_t>(topic);
      gathered_[length_++] = wordWeights_[topic];
    }
    factors_[slots_[topic]] = static_cast<float>(counts_[topic]) * sweep_.scales[topic];
  }

  void remove(uint32_t topic) {
    const uint32_t slot = slots_[topic];
    factors_[slot] = static_cast<float>(--counts_[topic]) * sweep_.scales[topic];
    if (counts_[topic] > 0) return;
    const uint32_t last = --length_;
    topics_[slot] = topics_[last];
    slots_[topics_[last]] = slot;
    gathered_[slot] = gathered_[last];
    factors_[slot] = factors_[last];
    factors_[last] = 0;
  }

  Floats weighOwnTopics() {
    const float *const gathered = gathered_, *const factors = factors_;
    float* const running = running_;
    Floats columns = 0.0f;
    for (size_t slot = 0, length = length_; slot < length; slot += kLanes) {
      columns = columns + load(gathered + slot) * load(factors + slot);
      store(running + slot, columns);
    }
    return prefixSum(columns);
  }

  uint32_t draw(uint32_t word, Stream& stream) {
    const uint32_t rows = rowsFor(sweep_.topicCount);
    const uint32_t slot = stream.below(rows);
    prefetch(aliasTableOf(sweep_, word) + 2 * slot);
    LaneSums sums;
    sums.set(weighOwnTopics());
    const float ownMass = sums.total();
    const float threshold = (ownMass + sweep_.totals[word]) * stream.uniformFloat();
    if (threshold < ownMass && length_ > 0) {
      return topics_[sums.pick(running_, length_, threshold)];
    }
    const uint32_t row = readAlias(aliasTableOf(sweep_, word), rows, slot, stream.next());
    return drawInRow(sweep_, wordWeights_, row, stream.uniformFloat());
  }

  const SparseTokens sweep_;
  const size_t stride_;
  // The document's topics fill the first `length_` slots, in no order.
  uint32_t length_ = 0;
  uint16_t* const topics_;
  // By topic.
  uint32_t* const slots_;
  int32_t* const counts_;
  // By slot: n_dk * scale_k, the word's weights, and their products' running sums.
  float* const factors_;
  float* const gathered_;
  float* const running_;
  const float* wordWeights_ = nullptr;
};

}  // namespace

void run(ThisSet, const SparseTokens& sweep, Work& work) {
  sampleDocuments<SparseSampler>(sweep, work);
}

}  // namespace collapsar
