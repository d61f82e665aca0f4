// An autoregression whose first `order` values are independent. The twin is
// lib/numeric/autoregression.ts, which describes each function.
#pragma once

#include "numeric/dense.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

inline void filter(const double* rho, size_t order, const double* x, size_t size, double* out) {
  copy(out, x, size);
  for (size_t lag = 1; lag <= order; ++lag) {
    const double weight = rho[lag - 1];
    for (size_t t = order; t < size; ++t) out[t] -= weight * x[t - lag];
  }
}

inline void filterBack(const double* rho, size_t order, const double* x, size_t size, double* out) {
  copy(out, x, size);
  for (size_t lag = 1; lag <= order; ++lag) {
    const double weight = rho[lag - 1];
    for (size_t t = order; t < size; ++t) out[t - lag] -= weight * x[t];
  }
}

inline void precisionBands(const double* rho, size_t order, double sigma2, size_t size,
                           double* out) {
  const size_t width = order + 1;
  const auto tap = [&](size_t lag) { return lag == 0 ? 1 : -rho[lag - 1]; };
  for (size_t t = 0; t < size; ++t) {
    const bool repeatsLastRow = t > order && t + order < size;
    for (size_t lag = 0; lag <= order; ++lag) {
      if (repeatsLastRow) {
        out[t * width + lag] = out[order * width + lag];
        continue;
      }
      double entry = t < order && lag == 0 ? 1 : 0;
      for (size_t row = larger(t, order); row < size && row + lag <= t + order; ++row) {
        entry += tap(row - t) * tap(row - t + lag);
      }
      out[t * width + lag] = entry / sigma2;
    }
  }
}

inline bool toLogits(double* values, size_t order) {
  for (size_t last = order; last-- > 0;) {
    const double partial = values[last];
    if (!(partial > -1 && partial < 1)) return false;
    const double rest = 1 - partial * partial;
    for (size_t low = 0; 2 * low < last; ++low) {
      const size_t high = last - 1 - low;
      const double lower = (values[low] + partial * values[high]) / rest;
      values[high] = (values[high] + partial * values[low]) / rest;
      values[low] = lower;
    }
    values[last] = log((1 + partial) / (1 - partial));
  }
  return true;
}

inline double fromLogits(double* values, size_t order) {
  double logJacobian = 0;
  for (size_t last = 0; last < order; ++last) {
    const double partial = 1 - 2 / (exp(values[last]) + 1);
    for (size_t low = 0; 2 * low < last; ++low) {
      const size_t high = last - 1 - low;
      const double lower = values[low] - partial * values[high];
      values[high] -= partial * values[low];
      values[low] = lower;
    }
    values[last] = partial;
    logJacobian += static_cast<double>(1 + (last + 1) / 2) * log(1 - partial) +
                   static_cast<double>(1 + last / 2) * log(1 + partial);
  }
  return logJacobian;
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
