// Adds each word's counts to its running sums.
#include "kernels/add-counts.h"

namespace collapsar {

void run(ThisSet, const AddCounts& job, Work& work) {
  for (Range range; work.claim(range);) {
    for (uint32_t word = range.from; word < range.to; ++word) {
      double* sums = job.sums + size_t{word} * job.topicCount;
      forEachCell(job.cells, word, job.topicCount,
                  [&](uint32_t topic, uint32_t count) { sums[topic] += job.weight * count; });
    }
  }
}

}  // namespace collapsar
