// Single draws in double precision. The twin is lib/numeric/variates.ts.
#pragma once

#include "numeric/elementary.h"
#include "numeric/random.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

// Marsaglia's polar method. The second value is dropped, so a stream has no hidden state.
inline double drawNormal(Stream& stream) {
  while (true) {
    const double x = 2 * stream.uniform() - 1;
    const double y = 2 * stream.uniform() - 1;
    const double squaredRadius = x * x + y * y;
    if (squaredRadius < 1) return x * std::sqrt(-2 * log(squaredRadius) / squaredRadius);
  }
}

// Marsaglia and Tsang (2000), for a shape of 1 or more.
inline double drawLargeGamma(Stream& stream, double shape) {
  const double centre = shape - 1.0 / 3;
  const double spread = 1 / std::sqrt(9 * centre);
  while (true) {
    const double normal = drawNormal(stream);
    const double root = 1 + spread * normal;
    if (root <= 0) continue;
    const double cube = root * root * root;
    const double square = normal * normal;
    const double uniform = stream.uniform();
    if (uniform < 1 - 0.0331 * square * square) return centre * cube;
    if (log(uniform) < 0.5 * square + centre * (1 - cube + log(cube))) return centre * cube;
  }
}

// The log of a gamma draw, which stays finite where the draw itself would underflow.
inline double drawLogGamma(Stream& stream, double shape) {
  if (shape >= 1) return log(drawLargeGamma(stream, shape));
  const double boosted = log(drawLargeGamma(stream, shape + 1));
  return boosted + log(stream.uniform()) / shape;
}

inline double drawGamma(Stream& stream, double shape) {
  return shape >= 1 ? drawLargeGamma(stream, shape) : exp(drawLogGamma(stream, shape));
}

inline void drawDirichlet(Stream& stream, const double* shapes, double* out, size_t count) {
  double largest = -HUGE_VAL;
  for (size_t i = 0; i < count; ++i) {
    out[i] = drawLogGamma(stream, shapes[i]);
    largest = larger(largest, out[i]);
  }
  double total = 0;
  for (size_t i = 0; i < count; ++i) {
    out[i] = exp(out[i] - largest);
    total += out[i];
  }
  for (size_t i = 0; i < count; ++i) out[i] /= total;
}

// An index, in proportion to its weight.
inline size_t drawIndex(Stream& stream, const double* weights, size_t count) {
  double total = 0;
  for (size_t index = 0; index < count; ++index) total += weights[index];
  const double threshold = stream.uniform() * total;
  double running = 0;
  for (size_t index = 0; index + 1 < count; ++index) {
    running += weights[index];
    if (running > threshold) return index;
  }
  return count - 1;
}

// Fisher–Yates, in place.
inline void shuffle(Stream& stream, uint32_t* values, uint32_t count) {
  for (; count > 1; --count) {
    const uint32_t other = stream.below(count), moved = values[other];
    values[other] = values[count - 1];
    values[count - 1] = moved;
  }
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
