// The auxiliary variables that make a loss Gaussian. The twin is lib/numeric/augmentation.ts.
#pragma once

#include "numeric/variates.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

// Shape 1 and mean 1 / `rate`. Written so that it cancels nothing, and allows a rate of 0.
inline double drawInverseGaussian(Stream& stream, double rate) {
  const double normal = drawNormal(stream);
  const double square = normal * normal;
  const double smallerRoot = 1 / (rate + square / 2 + std::sqrt(square * (rate + square / 4)));
  const bool takesSmaller = stream.uniform() * (1 + rate * smallerRoot) <= 1;
  return takesSmaller ? smallerRoot : 1 / (rate * rate * smallerRoot);
}

constexpr double kPi = 3.141592653589793;
// Where the envelope changes from an inverse Gaussian to an exponential.
constexpr double kJoin = 0.64;

// Whether `height` lies under the density's alternating series, over its first term.
inline bool isUnderSeries(double x, double height) {
  const double decay = x <= kJoin ? 2 / x : kPi * kPi * x / 2;
  double bound = 1;
  for (double order = 1;; order += 2) {
    bound -= (2 * order + 1) * exp(-decay * order * (order + 1));
    if (height <= bound) return true;
    bound += (2 * order + 3) * exp(-decay * (order + 1) * (order + 2));
    if (!(height <= bound)) return false;
  }
}

// Exact, as a sum of `count` draws by rejection (Polson, Scott and Windle 2013).
inline double drawPolyaGamma(Stream& stream, double count, double tilt) {
  const double half = std::fabs(tilt) / 2;
  if (!(half < 1e100)) return 0;
  const double rate = kPi * kPi / 8 + half * half / 2;
  // The left part is drawn whole and then cut, which spares its integral.
  const double oddsOfRight = kPi / (4 * rate) * exp(half - rate * kJoin);
  double total = 0;
  for (uint32_t done = 0; done < count;) {
    const bool isLeft = stream.uniform() * (1 + oddsOfRight) < 1;
    const double x =
        isLeft ? drawInverseGaussian(stream, half) : kJoin - log(stream.uniform()) / rate;
    if ((isLeft && x > kJoin) || !isUnderSeries(x, stream.uniform())) continue;
    total += x;
    ++done;
  }
  return total / 4;
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
