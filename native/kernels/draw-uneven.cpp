// Draws unnormalised topics under a prior that differs by word or by topic.
#include "kernels/draw-uneven.h"

#include "numeric/gamma-lanes.h"

namespace collapsar {

void run(ThisSet, const DrawUneven& job, Work& work) {
  const uint32_t topicCount = job.topicCount, stride = padded(topicCount);
  float* line = work.scratch<float>(larger(stride, kWordsPerBlock));
  GammaLanes gammas(work);
  const auto priorAt = [&](uint32_t index) {
    if (!(job.priors[index] > 0 && job.priors[index] < 1e30f)) fail("a prior is out of range");
    return job.priors[index];
  };
  for (Range range; work.claim(range);) {
    for (uint32_t block = range.from; block < range.to; ++block) {
      const uint32_t first = block * kWordsPerBlock;
      const uint32_t rows = smaller(kWordsPerBlock, job.wordCount - first);
      float* weights = job.weights + size_t{first} * stride;
      std::memset(weights, 0, rows * stride * sizeof(float));

      gammas.start(job.key, 3 * block, line);
      for (uint32_t row = 0; job.isByWord && row < rows; ++row) {
        gammas.fill(stride, priorAt(first + row));
        std::memcpy(weights + row * stride, line, topicCount * sizeof(float));
      }
      for (uint32_t topic = 0; !job.isByWord && topic < topicCount; ++topic) {
        gammas.fill(padded(rows), priorAt(topic));
        for (uint32_t row = 0; row < rows; ++row) weights[row * stride + topic] = line[row];
      }

      Stream switches(job.key, 3 * block + 1);
      for (uint32_t row = 0; job.inclusion && row < rows; ++row) {
        for (uint32_t topic = 0; topic < topicCount; ++topic) {
          weights[row * stride + topic] *= !(switches.uniform() >= job.inclusion[topic]);
        }
      }

      gammas.start(job.key, 3 * block + 2, weights);
      for (uint32_t row = 0; row < rows; ++row) {
        forEachCell(job.cells, first + row, topicCount, [&](uint32_t topic, uint32_t count) {
          const float prior = job.priors[job.isByWord ? first + row : topic];
          gammas.enqueue(row * stride + topic, static_cast<float>(count) + prior);
        });
      }
      gammas.flush();
      sumColumns(weights, rows, stride, job.blockTotals + size_t{block} * stride);
    }
  }
}

}  // namespace collapsar
