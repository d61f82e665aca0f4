// Draws unnormalised topics from their counts, a block of words at a time.
#include "kernels/draw-topics.h"

#include "numeric/gamma-lanes.h"

namespace collapsar {

void run(ThisSet, const DrawTopics& job, Work& work) {
  const uint32_t stride = padded(job.topicCount);
  GammaLanes gammas(work);
  for (Range range; work.claim(range);) {
    for (uint32_t block = range.from; block < range.to; ++block) {
      const uint32_t first = block * kWordsPerBlock;
      const uint32_t wordCount = smaller(kWordsPerBlock, job.wordCount - first);
      float* weights = job.weights + size_t{first} * stride;
      gammas.start(job.key, block, weights);
      gammas.fill(wordCount * stride, job.beta);
      for (uint32_t row = 0; row < wordCount; ++row) {
        forEachCell(job.cells, first + row, job.topicCount, [&](uint32_t topic, uint32_t count) {
          gammas.enqueue(row * stride + topic, static_cast<float>(count) + job.beta);
        });
      }
      gammas.flush();
      sumColumns(weights, wordCount, stride, job.blockTotals + size_t{block} * stride);
    }
  }
}

}  // namespace collapsar
