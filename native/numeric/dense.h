// Dense linear algebra in a fixed order of operations. The twin is lib/numeric/dense.ts, which
// describes each function.
#pragma once

#include "numeric/elementary.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

constexpr double kSingular = 1e-10;

// Four neighbouring doubles. Left to themselves, compilers vectorise the loops below across the
// wrong index, and shuffle every product.
#if defined(__GNUC__)
// A typedef, because Clang ignores the alignment in an alias declaration.
typedef double Four __attribute__((vector_size(32), aligned(8), may_alias));
#else
struct Four {
  double lanes[4];

  double operator[](size_t lane) const { return lanes[lane]; }
  Four operator*(const Four& other) const {
    return {{lanes[0] * other[0], lanes[1] * other[1], lanes[2] * other[2], lanes[3] * other[3]}};
  }
  Four operator*(double factor) const { return *this * Four{{factor, factor, factor, factor}}; }
  Four operator/(double by) const {
    return {{lanes[0] / by, lanes[1] / by, lanes[2] / by, lanes[3] / by}};
  }
  void operator+=(const Four& other) {
    for (size_t lane = 0; lane < 4; ++lane) lanes[lane] += other[lane];
  }
  void operator-=(const Four& other) { *this += other * -1.0; }
};
#endif

inline double dot(const double* a, const double* b, size_t count) {
  size_t i = 0;
  Four low = {}, high = {};
  for (; i + 8 <= count; i += 8) {
    const Four* x = reinterpret_cast<const Four*>(a + i);
    const Four* y = reinterpret_cast<const Four*>(b + i);
    low += x[0] * y[0];
    high += x[1] * y[1];
  }
  double total = low[0] + high[0] + (low[2] + high[2]) + (low[1] + high[1] + (low[3] + high[3]));
  for (; i < count; ++i) total += a[i] * b[i];
  return total;
}

inline double interleavedSum(const double* values, size_t count) {
  size_t i = 0;
  Four low = {}, high = {};
  for (; i + 8 <= count; i += 8) {
    low += reinterpret_cast<const Four*>(values + i)[0];
    high += reinterpret_cast<const Four*>(values + i)[1];
  }
  double total = low[0] + high[0] + (low[2] + high[2]) + (low[1] + high[1] + (low[3] + high[3]));
  for (; i < count; ++i) total += values[i];
  return total;
}

inline void addScaled(double* target, double weight, const double* source, size_t count) {
  for (size_t i = 0; i < count; ++i) target[i] += weight * source[i];
}

template <typename T>
void copy(T* target, const T* source, size_t count) {
  for (size_t i = 0; i < count; ++i) target[i] = source[i];
}

template <typename T>
void fill(T* target, T value, size_t count) {
  for (size_t i = 0; i < count; ++i) target[i] = value;
}

inline size_t factorise(double* matrix, size_t size, double tolerance = 0) {
  for (size_t row = 0; row < size; ++row) {
    double* entries = matrix + row * size;
    const double diagonal = entries[row];
    double pivot = diagonal;
    for (size_t column = 0; column < row; ++column) {
      double rest = entries[column];
      for (size_t i = 0; i < column; ++i) rest -= matrix[column * size + i] * entries[i];
      const double entry = rest / matrix[column * size + column];
      entries[column] = entry;
      pivot -= entry * entry;
    }
    if (!(pivot > tolerance * diagonal && pivot < HUGE_VAL)) return row;
    entries[row] = std::sqrt(pivot);
  }
  return size;
}

inline void solveLower(const double* lower, size_t stride, size_t size, double* x) {
  for (size_t row = 0; row < size; ++row) {
    double rest = x[row];
    for (size_t i = 0; i < row; ++i) rest -= lower[row * stride + i] * x[i];
    x[row] = rest / lower[row * stride + row];
  }
}

inline void solveUpper(const double* lower, size_t stride, size_t size, double* x) {
  for (size_t row = size; row-- > 0;) {
    const double value = x[row] / lower[row * stride + row];
    x[row] = value;
    for (size_t i = 0; i < row; ++i) x[i] -= lower[row * stride + i] * value;
  }
}

inline double upperEntry(const double* lower, size_t size, const double* x, size_t at) {
  double total = 0;
  for (size_t row = at; row < size; ++row) total += lower[row * size + at] * x[row];
  return total;
}

inline double logProduct(const double* values, size_t stride, size_t count) {
  double total = 0;
  double product = 1;
  for (size_t i = 0; i < count; ++i) {
    product *= values[i * stride];
    if (product > 1e100 || product < 1e-100) {
      total += log(product);
      product = 1;
    }
  }
  return total + log(product);
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
