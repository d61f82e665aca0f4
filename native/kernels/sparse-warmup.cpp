// A warm-up sweep over each word's own topics. The twin, lib/kernels/sparse-warmup.ts, explains it.
#include "kernels/sparse-warmup.h"

#include "kernels/lane-draw.h"

namespace collapsar {
namespace {

constexpr uint32_t kLargestBatch = 32;
constexpr uint32_t kBatchesInDocument = 8;

constexpr float kOnesThenZeros[2 * kLanes] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};

// A word's cells, weighed by the document's factors.
struct WeighedWord {
  LaneSums sums;
  const uint16_t* topics;
  const float* weights;
  const float* running;
  uint32_t length;
};

template <typename Topic>
class WarmupSampler {
 public:
  WarmupSampler(const SparseWarmup& sweep, Work& work)
      : sweep_(sweep),
        previous_(static_cast<const Topic*>(sweep.previous.data)),
        next_(static_cast<Topic*>(sweep.next.data)),
        rows_(rowsFor(sweep.topicCount)),
        counts_(work.scratch<int32_t>(sweep.topicCount)),
        // Room for any two bytes, so that a cell's topic needs no check before it is looked up.
        factors_(work.scratch<float>(UINT16_MAX + 1)),
        rowMasses_(work.scratch<float>(padded(rows_))),
        priorRowMasses_(work.scratch<float>(rows_)),
        runningRows_(work.scratch<float>(padded(rows_))),
        running_(work.scratch<float>(kLargestBatch * padded(sweep.topicCount))) {
    for (uint32_t topic = 0; topic < sweep.topicCount; ++topic) recount(topic, 0);
    std::memcpy(priorRowMasses_, rowMasses_, rows_ * sizeof(float));
  }

  void sample(uint32_t document) {
    const uint32_t from = sweep_.documents.starts[document];
    const uint32_t to = sweep_.documents.starts[document + 1];
    checkTokens<Topic>(sweep_, from, to);
    std::memcpy(rowMasses_, priorRowMasses_, rows_ * sizeof(float));
    for (uint32_t token = from; token < to; ++token) recount(previous_[token], +1);

    Stream stream(sweep_.key, document);
    const uint32_t size = larger(1u, smaller(kLargestBatch, (to - from) / kBatchesInDocument));
    for (uint32_t first = from; first < to; first += size) {
      const uint32_t end = smaller(first + size, to);
      for (uint32_t token = end; token < smaller(end + size, to); ++token) fetch(token);
      drawBatch(first, end - first, stream);
      for (uint32_t token = first; token < end; ++token) {
        recount(previous_[token], -1);
        recount(next_[token], +1);
      }
    }
    for (uint32_t token = from; token < to; ++token) {
      const uint32_t topic = next_[token];
      counts_[topic] = 0;
      factors_[topic] = sweep_.alpha[topic] * sweep_.scales[topic];
    }
  }

 private:
  COLLAPSAR_INLINE void recount(uint32_t topic, int32_t change) {
    const float factor =
        (static_cast<float>(counts_[topic] += change) + sweep_.alpha[topic]) * sweep_.scales[topic];
    rowMasses_[topic / kLanes] += factor - factors_[topic];
    factors_[topic] = factor;
  }

  COLLAPSAR_INLINE void fetch(uint32_t token) const {
    const size_t first = sweep_.cells.cellStarts[sweep_.documents.tokens[token]];
    for (size_t cell = first; cell < first + 4 * kLanes; cell += 2 * kLanes) {
      prefetch(sweep_.cells.topics + cell);
      prefetch(sweep_.weights + cell);
      prefetch(sweep_.weights + cell + kLanes);
    }
  }

  // Each phase is a short loop whose turns do not depend on each other, so they overlap.
  void drawBatch(uint32_t first, uint32_t count, Stream& stream) {
    const uint32_t* const tokens = sweep_.documents.tokens + first;
    WeighedWord words[kLargestBatch];
    const WeighedWord* wordOf[kLargestBatch];
    float* running = running_;
    for (uint32_t i = 0, distinct = 0; i < count; ++i) {
      if (i == 0 || tokens[i] != tokens[i - 1])
        running = weigh(tokens[i], running, words[distinct++]);
      wordOf[i] = &words[distinct - 1];
    }
    LaneSums rowSums;
    rowSums.set(sumRows(rowMasses_, rows_, runningRows_));
    const float beta = sweep_.leaveOutFloor;

    uint32_t ownCells[kLargestBatch];
    for (uint32_t i = 0; i < count; ++i) ownCells[i] = findCell(*wordOf[i], previous_[first + i]);

    float thresholds[kLargestBatch], laneUniforms[kLargestBatch];
    uint32_t counted[kLargestBatch], smoothed[kLargestBatch], countedCount = 0, smoothedCount = 0;
    for (uint32_t i = 0; i < count; ++i) {
      const WeighedWord& word = *wordOf[i];
      const uint32_t old = previous_[first + i], cell = ownCells[i];
      const float weight = word.weights[cell], factor = factors_[old];
      const float ownMass = weight * factor - (weight - 1) * (factor - sweep_.scales[old]);
      const float ownStart = word.sums.before(cell % kLanes) + word.running[cell] - ownMass;
      const float drawn =
          (word.sums.total() - ownMass + beta * rowSums.total()) * stream.uniformFloat();
      // Indexing keeps this choice from becoming a branch, which would be mispredicted.
      const float choices[] = {drawn, drawn + ownMass};
      thresholds[i] = choices[drawn >= ownStart];
      laneUniforms[i] = stream.uniformFloat();
      const bool isCounted = thresholds[i] < word.sums.total();
      counted[countedCount] = smoothed[smoothedCount] = i;
      countedCount += isCounted;
      smoothedCount += !isCounted;
    }

    for (uint32_t entry = 0; entry < countedCount; ++entry) {
      const uint32_t i = counted[entry];
      const WeighedWord& word = *wordOf[i];
      const uint32_t topic = word.topics[word.sums.pick(word.running, word.length, thresholds[i])];
      if (topic >= sweep_.topicCount) fail("a count belongs to no topic");
      next_[first + i] = static_cast<Topic>(topic);
    }
    for (uint32_t entry = 0; entry < smoothedCount; ++entry) {
      const uint32_t i = smoothed[entry];
      const float threshold = (thresholds[i] - wordOf[i]->sums.total()) / beta;
      const uint32_t start = rowSums.pick(runningRows_, rows_, threshold) * kLanes;
      const Floats sums = prefixSum(load(factors_ + start));
      const uint32_t lane =
          pickLane(sums, repeatLast(sums) * laneUniforms[i], sweep_.topicCount - start);
      next_[first + i] = static_cast<Topic>(start + lane);
    }
  }

  // Gives the end of the running sums that it wrote.
  COLLAPSAR_INLINE float* weigh(uint32_t word, float* running, WeighedWord& weighed) const {
    const uint32_t first = sweep_.cells.cellStarts[word], length = sweep_.cells.lengths[word];
    if (length == 0 ||
        length > smaller(sweep_.topicCount, sweep_.cells.cellStarts[word + 1] - first)) {
      fail("a row of counts is empty or overruns its cells");
    }
    const uint16_t* const topics = weighed.topics = sweep_.cells.topics + first;
    const float* const weights = weighed.weights = sweep_.weights + first;
    const float* const factors = factors_;
    weighed.running = running;
    weighed.length = length;
    Floats columns = 0.0f;
    size_t cell = 0;
    for (; cell < length; cell += kLanes) {
      const Floats isInWord =
          load(kOnesThenZeros + kLanes - smaller<size_t>(kLanes, length - cell));
      columns = columns + load(weights + cell) * isInWord * gather(factors, topics + cell);
      store(running + cell, columns);
    }
    weighed.sums.set(prefixSum(columns));
    return running + cell;
  }

  static uint32_t findCell(const WeighedWord& word, uint32_t topic) {
    uint32_t cell = 0;
    for (uint32_t count = word.length; count > 1; count -= count / 2) {
      cell += (word.topics[cell + count / 2] <= topic) * (count / 2);
    }
    return cell;
  }

  const SparseWarmup sweep_;
  const Topic* const previous_;
  Topic* const next_;
  const uint32_t rows_;
  int32_t* const counts_;
  // (n_dk + alpha_k) * scale_k, their sums by row of 16, and those sums in an empty document.
  float* const factors_;
  float* const rowMasses_;
  float* const priorRowMasses_;
  float* const runningRows_;
  float* const running_;
};

}  // namespace

void run(ThisSet, const SparseWarmup& sweep, Work& work) {
  sampleDocuments<WarmupSampler>(sweep, work);
}

}  // namespace collapsar
