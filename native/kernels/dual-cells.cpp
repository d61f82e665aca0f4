// CVB0 for the dual topic model.
#include "kernels/dual-cells.h"

#include "numeric/dense.h"

namespace collapsar {

void run(ThisSet, const DualCells& job, Work& work) {
  const size_t height = job.rows.topicCount, width = job.columns.topicCount, size = height * width;
  const CellRows& cells = job.cells;
  double *rowShares = work.scratch<double>(height), *rowWeights = work.scratch<double>(height);
  double *columnShares = work.scratch<double>(width), *columnWeights = work.scratch<double>(width);
  double *values = work.scratch<double>(size), *moved = work.scratch<double>(size);
  double* const blocks = job.blocks;
  const double alpha = job.alpha;

  const auto sumMargins = [&] {
    fill(columnShares, 0.0, width);
    for (size_t k = 0; k < height; ++k) {
      rowShares[k] = interleavedSum(values + k * width, width);
      addScaled(columnShares, 1, values + k * width, width);
    }
  };

  forEachRow(cells, work, [&](size_t row) {
    fill(moved, 0.0, size);
    for (size_t cell = cells.starts[row]; cell < cells.starts[row + 1]; ++cell) {
      const size_t column = cells.columns[cell];
      const double count = cells.counts[cell];
      float* shares = job.responsibilities + cell * size;
      for (size_t block = 0; block < size; ++block) values[block] = shares[block];
      sumMargins();
      weighLine(job.rows, row, rowShares, rowWeights);
      weighLine(job.columns, column, columnShares, columnWeights);
      for (size_t k = 0; k < height; ++k) {
        const double rowWeight = rowWeights[k];
        for (size_t at = 0, block = k * width; at < width; ++at, ++block) {
          const double others = larger(blocks[block] - values[block], 0.0);
          values[block] = rowWeight * columnWeights[at] * (others + alpha);
        }
      }
      const double scale = 1 / interleavedSum(values, size);
      for (size_t block = 0; block < size; ++block) {
        const float after = static_cast<float>(values[block] * scale);
        values[block] = count * (double{after} - shares[block]);
        shares[block] = after;
        blocks[block] += values[block];
        moved[block] += std::fabs(values[block]);
      }
      sumMargins();
      for (size_t k = 0; k < height; ++k) addToLine(job.rows, row, k, rowShares[k]);
      for (size_t k = 0; k < width; ++k) addToLine(job.columns, column, k, columnShares[k]);
    }
    job.moved[row] = 0.5 * interleavedSum(moved, size);
  });
}

}  // namespace collapsar
