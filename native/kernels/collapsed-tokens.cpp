// Collapsed Gibbs, a token at a time.
#include "kernels/collapsed-tokens.h"

namespace collapsar {
namespace {

constexpr uint32_t kLookAhead = 4;
constexpr size_t kMostPrefetched = 8 * kLanes;

template <typename Topic>
class Sampler {
 public:
  Sampler(const CollapsedTokens& sweep, Work& work) : sweep_(sweep), counts_(sweep, work) {}

  void sample(uint32_t document) {
    counts_.enter(document);
    const uint32_t* const tokens = sweep_.documents.tokens;
    const Topic* const previous = static_cast<const Topic*>(sweep_.previous.data);
    Topic* const next = static_cast<Topic*>(sweep_.next.data);
    const uint32_t end = sweep_.documents.starts[document + 1];
    const size_t prefetched = smaller(counts_.stride, kMostPrefetched);
    for (uint32_t token = sweep_.documents.starts[document]; token < end; ++token) {
      const uint32_t* coming = counts_.rowOf(tokens[smaller(token + kLookAhead, end - 1)]);
      for (size_t k = 0; k < prefetched; k += kLanes) prefetch(coming + k);
      const uint32_t word = tokens[token];
      counts_.change(word, previous[token], -1);
      const uint32_t topic = counts_.draw(word);
      counts_.change(word, topic, 1);
      next[token] = static_cast<Topic>(topic);
    }
  }

 private:
  const CollapsedTokens& sweep_;
  CollapsedCounts<Topic> counts_;
};

// The same draws for up to two rows of topics. Each draw waits for the one before, so the counts
// stay in registers and no address depends on a draw.
template <typename Topic>
class TwoRowSampler {
 public:
  TwoRowSampler(const CollapsedTokens& sweep, Work&) : sweep_(sweep) {
    std::memcpy(alpha_, sweep.alpha, sweep.topicCount * sizeof(float));
    for (uint32_t topic = 0; topic < 2 * kLanes; ++topic) numbers_[topic] = topic;
  }

  void sample(uint32_t document) {
    const uint32_t from = sweep_.documents.starts[document];
    const uint32_t to = sweep_.documents.starts[document + 1];
    checkTokens<Topic>(sweep_, from, to);
    if (sweep_.topicCount <= kLanes) return sampleRows<1>(document, from, to);
    sampleRows<2>(document, from, to);
  }

 private:
  template <uint32_t Rows>
  void sampleRows(uint32_t document, uint32_t from, uint32_t to) {
    const CollapsedTokens sweep = sweep_;
    const uint32_t* const tokens = sweep.documents.tokens;
    const Topic* const previous = static_cast<const Topic*>(sweep.previous.data);
    Topic* const next = static_cast<Topic*>(sweep.next.data);
    uint32_t firstOwn[Rows * kLanes] = {}, allTotals[Rows * kLanes] = {};
    for (uint32_t token = from; token < to; ++token) ++firstOwn[previous[token]];
    std::memcpy(allTotals, sweep.totals, sweep.topicCount * sizeof(uint32_t));
    Words own[Rows], totals[Rows];
    for (uint32_t row = 0; row < Rows; ++row) {
      own[row] = load(firstOwn + row * kLanes);
      totals[row] = load(allTotals + row * kLanes);
    }

    Stream stream(sweep.key, document);
    for (uint32_t token = from; token < to; ++token) {
      const uint32_t* coming =
          sweep.counts + size_t{tokens[smaller(token + kLookAhead, to - 1)]} * Rows * kLanes;
      uint32_t* const ofWord = sweep.counts + size_t{tokens[token]} * Rows * kLanes;
      const Floats prior = sweep.wordPriors[tokens[token]];
      Words counts[Rows];
      float running[Rows * kLanes];
      Floats columns = 0.0f;
      for (uint32_t row = 0, k = 0; row < Rows; ++row, k += kLanes) {
        prefetch(coming + k);
        const Words minusOne = whereEqual(load(numbers_ + k), previous[token]);
        own[row] = own[row] + minusOne;
        totals[row] = totals[row] + minusOne;
        counts[row] = load(ofWord + k) + minusOne;
        const Floats factors =
            (toFloats(own[row]) + load(alpha_ + k)) / (toFloats(totals[row]) + sweep.priorTotal);
        columns = columns + (toFloats(counts[row]) + prior) * factors;
        store(running + k, columns);
      }

      const Floats across = prefixSum(columns);
      const Floats threshold = repeatLast(across) * stream.uniformFloat();
      LaneSums sums;
      sums.set(across);
      const uint32_t lane = pickLane(across, threshold, sweep.topicCount);
      const float rest = firstLane(threshold) - sums.before(lane);
      const uint32_t topic = pickInLane(running, Rows, sweep.topicCount, lane, rest);

      for (uint32_t row = 0, k = 0; row < Rows; ++row, k += kLanes) {
        const Words minusOne = whereEqual(load(numbers_ + k), topic);
        own[row] = own[row] - minusOne;
        totals[row] = totals[row] - minusOne;
        store(ofWord + k, counts[row] - minusOne);
      }
      next[token] = static_cast<Topic>(topic);
    }

    for (uint32_t row = 0; row < Rows; ++row) store(allTotals + row * kLanes, totals[row]);
    std::memcpy(sweep.totals, allTotals, sweep.topicCount * sizeof(uint32_t));
  }

  const CollapsedTokens& sweep_;
  float alpha_[2 * kLanes] = {};
  uint32_t numbers_[2 * kLanes];
};

}  // namespace

void run(ThisSet, const CollapsedTokens& sweep, Work& work) {
  if (sweep.topicCount <= 2 * kLanes) return sampleDocuments<TwoRowSampler>(sweep, work);
  sampleDocuments<Sampler>(sweep, work);
}

}  // namespace collapsar
