// Blends a minibatch's statistics with a stream's running table.
#include "kernels/blend-topics.h"

#include "numeric/lanes.h"

namespace collapsar {
namespace {

void blendWord(const BlendTopics& job, uint32_t word) {
  const size_t stride = padded(job.topicCount);
  if (job.words[word] >= job.tableRows) fail("a word is not in the table");
  float* const row = job.table + job.words[word] * stride;
  for (size_t k = 0; k < stride; k += kLanes) {
    Floats fresh = 0.0f;
    if (job.gains) {
      for (uint32_t at = job.starts[word]; at < job.starts[word + 1]; ++at) {
        if (job.positions[at] >= job.tokenCount) fail("a position is not a token");
        fresh = fresh + load(job.responsibilities + job.positions[at] * stride + k);
      }
      fresh = fresh * load(job.gains + k);
    }
    if (job.weights) {
      const Floats blended = load(row + k) * job.keep + fresh;
      store(job.weights + word * stride + k, (blended + job.smoothing) * load(job.scales + k));
    } else {
      store(row + k, load(row + k) + fresh);
    }
  }
}

}  // namespace

void run(ThisSet, const BlendTopics& job, Work& work) {
  for (Range range; work.claim(range);) {
    for (uint32_t word = range.from; word < range.to; ++word) blendWord(job, word);
  }
}

}  // namespace collapsar
