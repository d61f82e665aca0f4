// The expected counts of each row, given its factors and its columns'.
#include "kernels/weigh-rows.h"

#include "numeric/dense.h"

namespace collapsar {

void run(ThisSet, const WeighRows& job, Work& work) {
  // Cells go in batches, so that their divisions overlap and the sums stay in registers.
  constexpr size_t kBatch = 8;
  const size_t topicCount = job.topicCount;
  const CellRows& cells = job.cells;
  double* pull = work.scratch<double>(topicCount);
  double* logs = work.scratch<double>(topicCount);
  forEachRow(cells, work, [&](size_t row) {
    const double* own = job.rowFactors + row * topicCount;
    double fit = 0;
    fill(pull, 0.0, topicCount);
    for (size_t first = cells.starts[row]; first < cells.starts[row + 1]; first += kBatch) {
      const size_t size = smaller(kBatch, cells.starts[row + 1] - first);
      const double* others[kBatch];
      double ratios[kBatch];
      for (size_t i = 0; i < size; ++i) {
        others[i] = job.columnFactors + cells.columns[first + i] * topicCount;
        const double normaliser = dot(own, others[i], topicCount);
        ratios[i] = cells.counts[first + i] / normaliser;
        if (job.scores) fit += cells.counts[first + i] * log(normaliser);
      }
      size_t k = 0;
      for (; k + 4 <= topicCount; k += 4) {
        Four sums = *reinterpret_cast<Four*>(pull + k);
        for (size_t i = 0; i < size; ++i) {
          sums += *reinterpret_cast<const Four*>(others[i] + k) * ratios[i];
        }
        *reinterpret_cast<Four*>(pull + k) = sums;
      }
      for (; k < topicCount; ++k) {
        for (size_t i = 0; i < size; ++i) pull[k] += others[i][k] * ratios[i];
      }
    }
    double* expected = job.expected + row * topicCount;
    for (size_t k = 0; k < topicCount; ++k) expected[k] = pull[k] * own[k];
    if (!job.scores) return;
    for (size_t k = 0; k < topicCount; ++k) logs[k] = log(own[k]);
    double* scores = job.scores + kScoresPerRow * row;
    scores[0] = fit;
    scores[1] = dot(expected, logs, topicCount);
    scores[2] = dot(job.priors, logs, topicCount);
  });
}

}  // namespace collapsar
