// log and exp from basic arithmetic alone, since each C library rounds its own differently.
// The twin is lib/numeric/elementary.ts.
#pragma once

#include <cmath>

#include "numeric/bits.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

// log 2, split so that an exponent times the first part is exact.
constexpr double kLog2High = 0.6931471803691238;
constexpr double kLog2Low = 1.9082149292705877e-10;

inline double powerOfTwo(int exponent) {
  return bitCast<double>(static_cast<uint64_t>(exponent + 1023) << 52);
}

inline double log(double x) {
  if (!(x > 0)) return x == 0 ? -HUGE_VAL : static_cast<double>(NAN);
  if (x == HUGE_VAL) return x;
  const int lift = x < powerOfTwo(-1022) ? 54 : 0;
  const uint64_t bits = bitCast<uint64_t>(x * powerOfTwo(lift));
  int exponent = static_cast<int>(bits >> 52) - 1023 - lift;
  double mantissa = bitCast<double>((bits & 0x000fffffffffffff) | 0x3ff0000000000000);
  if (mantissa > 1.4142135623730951) {
    mantissa /= 2;
    exponent += 1;
  }
  // log(mantissa) = 2 atanh(ratio), arranged so that the exact excess is the leading term.
  const double excess = mantissa - 1;
  const double ratio = excess / (2 + excess);
  const double square = ratio * ratio;
  double series = 0;
  for (int odd = 23; odd >= 3; odd -= 2) series = (series + 2.0 / odd) * square;
  return exponent * kLog2High + (excess - (ratio * (excess - series) - exponent * kLog2Low));
}

inline double exp(double x) {
  if (x != x) return x;
  if (x > 710) return HUGE_VAL;
  if (x < -746) return 0;
  const int exponent = static_cast<int>(std::floor(x * 1.4426950408889634 + 0.5));
  const double rest = x - exponent * kLog2High - exponent * kLog2Low;
  double series = 1;
  for (int order = 13; order >= 2; --order) series = 1 + series * (rest * (1.0 / order));
  // In two steps, because 2^exponent alone can overflow or vanish where the result does not.
  const int half = exponent / 2;
  return (1 + series * rest) * powerOfTwo(half) * powerOfTwo(exponent - half);
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
