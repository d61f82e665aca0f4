// Symmetric banded matrices. The twin is lib/numeric/banded.ts, which gives the layout.
#pragma once

#include "numeric/bits.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

inline void factoriseBands(double* bands, size_t size, size_t order) {
  const size_t width = order + 1;
  for (size_t t = 0; t < size; ++t) {
    double* row = bands + t * width;
    const size_t reach = smaller(order, t);
    // Until the row is done, it holds the entries of LD.
    for (size_t lag = reach; lag-- > 1;) {
      for (size_t further = reach; further > lag; --further) {
        row[lag] -= row[further] * bands[(t - lag) * width + further - lag];
      }
    }
    double pivot = row[0];
    for (size_t lag = 1; lag <= reach; ++lag) {
      const double entry = row[lag] * bands[(t - lag) * width];
      pivot -= entry * row[lag];
      row[lag] = entry;
    }
    row[0] = 1 / pivot;
  }
}

inline void solveBandsLower(const double* bands, size_t size, size_t order, double* x,
                            size_t count) {
  for (size_t t = 1; t < size; ++t) {
    for (size_t lag = smaller(order, t); lag >= 1; --lag) {
      const double entry = bands[t * (order + 1) + lag];
      for (size_t at = t; at < count * size; at += size) x[at] -= entry * x[at - lag];
    }
  }
}

inline void solveBandsUpper(const double* bands, size_t size, size_t order, double* x) {
  for (size_t t = size; t-- > 1;) {
    for (size_t lag = smaller(order, t); lag >= 1; --lag) {
      x[t - lag] -= bands[t * (order + 1) + lag] * x[t];
    }
  }
}

inline void timesBandsUpper(const double* bands, size_t size, size_t order, double* x) {
  for (size_t t = 1; t < size; ++t) {
    for (size_t lag = smaller(order, t); lag >= 1; --lag) {
      x[t - lag] += bands[t * (order + 1) + lag] * x[t];
    }
  }
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
