// A warm-up sweep over each word's own topics. The twin, lib/kernels/sparse-warmup.ts, explains it.
#include "kernels/sparse-warmup.h"

#include "kernels/lane-draw.h"

namespace collapsar {
namespace {

template <typename Topic>
class WarmupSampler {
 public:
  WarmupSampler(const SparseWarmup& sweep, Work& work)
      : sweep_(sweep),
        rows_(rowsFor(sweep.topicCount)),
        counts_(work.scratch<int32_t>(sweep.topicCount)),
        // Room for any two bytes, so that a cell's topic needs no check before it is looked up.
        factors_(work.scratch<float>(UINT16_MAX + 1)),
        rowMasses_(work.scratch<float>(padded(rows_))),
        priorRowMasses_(work.scratch<float>(padded(rows_))),
        products_(work.scratch<float>(sweep.topicCount + kLanes)),
        running_(work.scratch<float>(sweep.topicCount + kLanes)) {
    for (uint32_t topic = 0; topic < sweep.topicCount; ++topic) recount(topic, 0);
    std::memcpy(priorRowMasses_, rowMasses_, rows_ * sizeof(float));
    priorMass_ = mass_;
  }

  void sample(uint32_t document) {
    const uint32_t from = sweep_.documents.starts[document];
    const uint32_t to = sweep_.documents.starts[document + 1];
    checkTokens<Topic>(sweep_, from, to);
    const uint32_t* const tokens = sweep_.documents.tokens;
    const Topic* const previous = static_cast<const Topic*>(sweep_.previous.data);
    Topic* const next = static_cast<Topic*>(sweep_.next.data);
    std::memcpy(rowMasses_, priorRowMasses_, rows_ * sizeof(float));
    mass_ = priorMass_;
    for (uint32_t token = from; token < to; ++token) recount(previous[token], +1);

    Stream stream(sweep_.key, document);
    for (uint32_t token = from; token < to; ++token) {
      if (token == from || tokens[token] != tokens[token - 1]) {
        fetch(tokens[smaller(token + 3, to - 1)]);
        weigh(tokens[token]);
      }
      next[token] = static_cast<Topic>(resample(previous[token], stream));
    }
    for (uint32_t token = from; token < to; ++token) {
      counts_[next[token]] = 0;
      factors_[next[token]] = sweep_.alpha[next[token]] * sweep_.scales[next[token]];
    }
  }

 private:
  COLLAPSAR_INLINE float recount(uint32_t topic, int32_t change) {
    const float factor =
        (static_cast<float>(counts_[topic] += change) + sweep_.alpha[topic]) * sweep_.scales[topic];
    const float gain = factor - factors_[topic];
    factors_[topic] = factor;
    rowMasses_[topic / kLanes] += gain;
    mass_ += gain;
    return factor;
  }

  void fetch(uint32_t word) const {
    const size_t first = sweep_.cells.cellStarts[word];
    for (size_t cell = first; cell < first + 4 * kLanes; cell += 2 * kLanes) {
      prefetch(sweep_.cells.topics + cell);
      prefetch(sweep_.weights + cell);
      prefetch(sweep_.weights + cell + kLanes);
    }
  }

  void weigh(uint32_t word) {
    const uint32_t first = sweep_.cells.cellStarts[word];
    const uint32_t length = length_ = sweep_.cells.lengths[word];
    if (length == 0 ||
        length > smaller(sweep_.topicCount, sweep_.cells.cellStarts[word + 1] - first)) {
      fail("a row of counts is empty or overruns its cells");
    }
    topics_ = sweep_.cells.topics + first;
    weights_ = sweep_.weights + first;
    const uint16_t* const topics = topics_;
    const float *const weights = weights_, *const factors = factors_;
    float* const products = products_;
    for (size_t cell = 0; cell < length; cell += kLanes) {
      store(products + cell, load(weights + cell) * gather(factors, topics + cell));
    }
    store(products + length, Floats(0.0f));
  }

  // The word's last cell whose topic is not above this one, or else its first.
  uint32_t findCell(uint32_t topic) const {
    uint32_t cell = 0;
    for (uint32_t count = length_; count > 1; count -= count / 2) {
      cell += (topics_[cell + count / 2] <= topic) * (count / 2);
    }
    return cell;
  }

  COLLAPSAR_INLINE uint32_t resample(uint32_t old, Stream& stream) {
    const uint32_t ownCell = findCell(old);
    const float ownFactor = recount(old, -1);
    products_[ownCell] = (weights_[ownCell] - 1) * ownFactor;
    const Floats sums = sumRows(products_, length_, running_);
    products_[ownCell] = weights_[ownCell] * ownFactor;

    const float wordMass = firstLane(repeatLast(sums));
    const float threshold = (wordMass + sweep_.leaveOutFloor * mass_) * stream.uniformFloat();
    const bool isCounted = threshold < wordMass;
    uint32_t cell, topic;
    if (isCounted) {
      cell = pickIndex(sums, running_, length_, threshold);
      topic = topics_[cell];
      if (topic >= sweep_.topicCount) fail("a count belongs to no topic");
    } else {
      topic = drawSmoothing(stream);
      cell = findCell(topic);
    }
    recount(topic, +1);
    products_[cell] = weights_[cell] * factors_[topics_[cell]];
    return topic;
  }

  uint32_t drawSmoothing(Stream& stream) {
    const Floats rowSums = sumRows(rowMasses_, rows_, running_);
    const float threshold = firstLane(repeatLast(rowSums)) * stream.uniformFloat();
    const uint32_t first = pickIndex(rowSums, running_, rows_, threshold) * kLanes;
    const Floats sums = prefixSum(load(factors_ + first));
    return first +
           pickLane(sums, repeatLast(sums) * stream.uniformFloat(), sweep_.topicCount - first);
  }

  const SparseWarmup sweep_;
  const uint32_t rows_;
  int32_t* const counts_;
  // (n_dk + alpha_k) * scale_k, with their sums by row of 16 and in all.
  float* const factors_;
  float* const rowMasses_;
  float mass_ = 0;
  // Those sums for an empty document.
  float* const priorRowMasses_;
  float priorMass_ = 0;
  // The present word's cells.
  uint32_t length_ = 0;
  const uint16_t* topics_ = nullptr;
  const float* weights_ = nullptr;
  float* const products_;
  float* const running_;
};

}  // namespace

void run(ThisSet, const SparseWarmup& sweep, Work& work) {
  sampleDocuments<WarmupSampler>(sweep, work);
}

}  // namespace collapsar
