// Turns counts into unnormalised topics, a block of words at a time.
#include "kernels/topic-weights.h"

#include "numeric/gamma-lanes.h"

namespace collapsar {
namespace {

// Calls `visit(cell, count + beta)` for the non-empty cells of a block of words.
template <typename Visit>
void forEachShape(const TopicWeights& job, Range words, Visit visit) {
  const uint32_t stride = padded(job.topicCount);
  for (uint32_t word = words.from; word < words.to; ++word) {
    forEachCell(job.cells, word, job.topicCount, [&](uint32_t topic, uint32_t count) {
      visit((word - words.from) * stride + topic, static_cast<float>(count) + job.beta);
    });
  }
}

void sumColumns(const float* weights, uint32_t words, uint32_t stride, float* totals) {
  std::memcpy(totals, weights, stride * sizeof(float));
  for (uint32_t word = 1; word < words; ++word) {
    const float* row = weights + word * stride;
    for (uint32_t k = 0; k < stride; k += kLanes)
      store(totals + k, load(totals + k) + load(row + k));
  }
}

}  // namespace

void run(ThisSet, const TopicWeights& job, Work& work) {
  const uint32_t stride = padded(job.topicCount);
  GammaLanes gammas(work);
  for (Range range; work.claim(range);) {
    for (uint32_t block = range.from; block < range.to; ++block) {
      const uint32_t first = block * kWordsPerBlock;
      const uint32_t wordCount = smaller(kWordsPerBlock, job.wordCount - first);
      const Range words{first, first + wordCount};
      float* weights = job.weights + size_t{first} * stride;
      if (job.draw) {
        gammas.start(job.key, block, weights);
        gammas.fill(wordCount * stride, job.beta);
        forEachShape(job, words, [&](uint32_t cell, float shape) { gammas.enqueue(cell, shape); });
        gammas.flush();
      } else {
        const Floats beta = job.beta;
        for (uint32_t cell = 0; cell < wordCount * stride; cell += kLanes)
          store(weights + cell, beta);
        forEachShape(job, words, [&](uint32_t cell, float shape) { weights[cell] = shape; });
      }
      sumColumns(weights, wordCount, stride, job.blockTotals + size_t{block} * stride);
    }
  }
}

}  // namespace collapsar
