// Elementary functions in float32 over 16 lanes. The twin is lib/numeric/lane-functions.ts.
#pragma once

#include "numeric/lanes.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

// For positive, normal x.
COLLAPSAR_INLINE Floats laneLog(const Floats& x) {
  constexpr uint32_t kRootHalfBits = 0x3f3504f3;
  constexpr uint32_t kOneBits = 0x3f800000;
  // x = mantissa * 2^exponent, with the mantissa between the roots of 1/2 and 2.
  const Words shifted = asWords(x) + (kOneBits - kRootHalfBits);
  const Floats exponent = toFloats(shiftRight<23>(shifted)) - 127.0f;
  const Floats mantissa = asFloats((shifted & 0x007fffffu) + kRootHalfBits);
  // log(mantissa) = 2 atanh(ratio)
  const Floats ratio = (mantissa - 1.0f) / (mantissa + 1.0f);
  const Floats square = ratio * ratio;
  Floats series = float(2.0 / 9);
  series = series * square + float(2.0 / 7);
  series = series * square + float(2.0 / 5);
  series = series * square + float(2.0 / 3);
  series = series * square + 2.0f;
  return exponent * float(0.6931471805599453) + ratio * series;
}

// The argument is clamped to [-80, 80], so the result is a normal number.
COLLAPSAR_INLINE Floats laneExp(const Floats& unclamped) {
  // Adding this leaves the nearest integer in the low bits.
  constexpr float kRounder = 12582912.0f;
  const Floats x = minimum(maximum(unclamped, -80.0f), 80.0f);
  const Floats rounded = x * float(1.4426950408889634) + kRounder;
  const Floats exponent = rounded - kRounder;
  const Floats rest = x - exponent * 0.693359375f - exponent * float(-0.00021219444005469057);
  Floats series = float(1.0 / 720);
  series = series * rest + float(1.0 / 120);
  series = series * rest + float(1.0 / 24);
  series = series * rest + float(1.0 / 6);
  series = series * rest + 0.5f;
  series = series * rest + 1.0f;
  series = series * rest + 1.0f;
  return asFloats(asWords(series) + shiftLeft<23>(asWords(rounded)));
}

// For |x| up to pi / 2.
COLLAPSAR_INLINE Floats laneSine(const Floats& x) {
  const Floats square = x * x;
  Floats series = float(-1.0 / 39916800);
  series = series * square + float(1.0 / 362880);
  series = series * square + float(-1.0 / 5040);
  series = series * square + float(1.0 / 120);
  series = series * square + float(-1.0 / 6);
  series = series * square + 1.0f;
  return x * series;
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
