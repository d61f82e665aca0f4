// How a row's likelihood depends on the number of its entries that are on. The twin is in
// lib/kernels/buffet-masks.ts.
#pragma once

#include "numeric/dense.h"
#include "numeric/special.h"
#include "parallel/work.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

inline double logSizeTerm(double entries, double prior, double size) {
  return size == 0 ? 0 : logGamma(entries * prior) - logGamma(entries * prior + size);
}

class SizeRatios {
 public:
  SizeRatios(Work& work, size_t mostEntries, double prior)
      : length_(mostEntries + 1), prior_(prior), known_(work.scratch<double>(length_)) {}

  void reset(double size) {
    size_ = size;
    fill(known_, 0.0, length_);
  }

  COLLAPSAR_INLINE double after(uint32_t entries) {
    double& ratio = known_[entries];
    if (ratio == 0) {
      ratio = exp(logSizeTerm(entries + 1.0, prior_, size_) - logSizeTerm(entries, prior_, size_));
    }
    return ratio;
  }

 private:
  const size_t length_;
  const double prior_;
  double* const known_;
  double size_ = 0;
};

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
