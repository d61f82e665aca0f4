// Collapsed Gibbs for the dual topic model.
#include "kernels/dual-tokens.h"

#include "numeric/dense.h"
#include "numeric/variates.h"

namespace collapsar {

void run(ThisSet, const DualTokens& job, Work& work) {
  const size_t height = job.rows.topicCount, width = job.columns.topicCount;
  const CellRows& cells = job.cells;
  double* rowWeights = work.scratch<double>(height);
  double* columnWeights = work.scratch<double>(width);
  const double* nothing = work.scratch<double>(larger(height, width));

  const auto change = [&](size_t row, size_t column, uint32_t label, double by) {
    addToLine(job.rows, row, label / static_cast<uint32_t>(width), by);
    addToLine(job.columns, column, label % static_cast<uint32_t>(width), by);
    job.blocks[label] += by;
  };
  // The row topic from its margin, and then the column topic given that.
  const auto draw = [&](size_t row, size_t column, Stream& stream) {
    weighLine(job.rows, row, nothing, rowWeights);
    weighLine(job.columns, column, nothing, columnWeights);
    const double fromPrior = job.alpha * interleavedSum(columnWeights, width);
    for (size_t k = 0; k < height; ++k) {
      rowWeights[k] *= dot(job.blocks + k * width, columnWeights, width) + fromPrior;
    }
    const size_t first = drawIndex(stream, rowWeights, height) * width;
    for (size_t k = 0; k < width; ++k) columnWeights[k] *= job.blocks[first + k] + job.alpha;
    return static_cast<uint16_t>(first + drawIndex(stream, columnWeights, width));
  };

  forEachRow(cells, work, [&](size_t row) {
    Stream stream(job.key, static_cast<uint32_t>(row));
    size_t token = job.labelStarts[row];
    for (size_t cell = cells.starts[row]; cell < cells.starts[row + 1]; ++cell) {
      const size_t column = cells.columns[cell], end = token + cells.counts[cell];
      if (end > job.labelStarts[row + 1]) fail("a row has more tokens than labels");
      for (; token < end; ++token) {
        if (job.labels[token] >= height * width) fail("a label is not a block");
        change(row, column, job.labels[token], -1);
        job.labels[token] = draw(row, column, stream);
        change(row, column, job.labels[token], 1);
      }
    }
  });
}

}  // namespace collapsar
