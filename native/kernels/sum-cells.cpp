// Multiplies a sparse matrix of counts by a dense table.
#include "kernels/sum-cells.h"

#include "numeric/dense.h"

namespace collapsar {

void run(ThisSet, const SumCells& job, Work& work) {
  constexpr size_t kLookAhead = 6;
  const size_t topicCount = job.topicCount;
  const CellRows& cells = job.cells;
  forEachRow(cells, work, [&](size_t row) {
    double* sums = job.sums + row * topicCount;
    double* variances = job.variances ? job.variances + row * topicCount : nullptr;
    fill(sums, 0.0, topicCount);
    if (variances) fill(variances, 0.0, topicCount);
    const size_t end = cells.starts[row + 1];
    for (size_t cell = cells.starts[row]; cell < end; ++cell) {
      prefetch(job.table + cells.columns[smaller(cell + kLookAhead, end - 1)] * topicCount);
      const float* values = job.table + cells.columns[cell] * topicCount;
      const double count = cells.counts[cell];
      for (size_t k = 0; k < topicCount; ++k) sums[k] += count * values[k];
      if (!variances) continue;
      for (size_t k = 0; k < topicCount; ++k) {
        variances[k] += count * (values[k] * (1.0 - values[k]));
      }
    }
  });
}

}  // namespace collapsar
