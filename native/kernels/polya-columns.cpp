// The sums that the Polya likelihood needs from a dense table of counts.
#include "kernels/polya-columns.h"

#include "numeric/dense.h"
#include "numeric/special.h"

namespace collapsar {
namespace {

inline double derivative(size_t order, double x) {
  return order == 0 ? logGamma(x) : order == 1 ? digamma(x) : trigamma(x);
}

}  // namespace

void run(ThisSet, const PolyaColumns& job, Work& work) {
  const size_t columnCount = job.columnCount, size = job.orders * columnCount;
  double* atZero = work.scratch<double>(size);
  for (size_t at = 0; at < size; ++at) {
    atZero[at] = derivative(at / columnCount, job.priors[at % columnCount]);
  }
  for (Range range; work.claim(range);) {
    for (size_t block = range.from; block < range.to; ++block) {
      double* sums = job.sums + block * size;
      fill(sums, 0.0, size);
      const size_t end = smaller<size_t>((block + 1) * kPolyaBlock, job.rowCount);
      for (size_t row = block * kPolyaBlock; row < end; ++row) {
        for (size_t column = 0; column < columnCount; ++column) {
          const double smoothed = job.counts[row * columnCount + column] + job.priors[column];
          for (size_t order = 0; smoothed != job.priors[column] && order < job.orders; ++order) {
            const size_t at = order * columnCount + column;
            sums[at] += derivative(order, smoothed) - atZero[at];
          }
        }
      }
    }
  }
}

}  // namespace collapsar
