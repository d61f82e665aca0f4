// The warm-up's topics: each count, pushed on along its trend.
#include "kernels/smooth-topics.h"

namespace collapsar {
namespace {

void smoothWord(const SmoothTopics& job, uint32_t word, float* totals) {
  const uint32_t stride = padded(job.topicCount);
  const double* const sums = job.sums + size_t{word} * job.topicCount;
  const double strength = job.strength, toMean = job.toMean;
  const float beta = job.beta;
  const auto pushed = [&](uint32_t topic, double count) {
    const double trend = count - sums[topic] * toMean;
    const auto weight =
        static_cast<float>(1 + (count - 1) * larger(1 + strength * trend / count, 0.0));
    totals[topic] += weight;
    return weight;
  };
  if (job.isDense) {
    float* row = job.weights + size_t{word} * stride;
    for (uint32_t k = 0; k < stride; k += kLanes) store(row + k, Floats(beta));
    forEachCell(job.cells, word, job.topicCount,
                [&](uint32_t topic, uint32_t count) { row[topic] = pushed(topic, count) + beta; });
  } else {
    float* cell = job.weights + job.cells.cellStarts[word];
    forEachCell(job.cells, word, job.topicCount,
                [&](uint32_t topic, uint32_t count) { *cell++ = pushed(topic, count); });
  }
}

}  // namespace

void run(ThisSet, const SmoothTopics& job, Work& work) {
  const size_t stride = padded(job.topicCount);
  for (Range range; work.claim(range);) {
    for (uint32_t block = range.from; block < range.to; ++block) {
      float* totals = job.blockTotals + block * stride;
      std::memset(totals, 0, stride * sizeof(float));
      const uint32_t end = smaller((block + 1) * kWordsPerBlock, job.wordCount);
      for (uint32_t word = block * kWordsPerBlock; word < end; ++word)
        smoothWord(job, word, totals);
    }
  }
}

}  // namespace collapsar
