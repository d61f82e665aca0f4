// Builds each word's alias table over its rows of 16 topics.
#include "kernels/word-aliases.h"

namespace collapsar {

void run(ThisSet, const WordAliases& job, Work& work) {
  const size_t rows = rowsFor(job.topicCount);
  AliasBuilder builder(work, rowsFor(job.topicCount));
  for (Range range; work.claim(range);) {
    for (uint32_t word = range.from; word < range.to; ++word) {
      const float* weights = job.weights + word * rows * kLanes;
      for (size_t row = 0; row < rows; ++row) {
        builder.masses[row] =
            sumOfLanes(load(weights + row * kLanes) * load(job.multipliers + row * kLanes));
      }
      job.totals[word] = static_cast<float>(builder.build(job.tables + word * rows * 2));
    }
  }
}

}  // namespace collapsar
