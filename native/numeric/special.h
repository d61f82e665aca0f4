// log-gamma and its derivatives for positive arguments. The twin is lib/numeric/special.ts.
#pragma once

#include "numeric/elementary.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

// From here up, the asymptotic series below reach double precision.
constexpr double kAsymptoticFrom = 12;

inline double logGamma(double x) {
  if (!(x > 0)) return x == 0 ? HUGE_VAL : static_cast<double>(NAN);
  if (x == HUGE_VAL) return x;
  double product = 1;
  for (; x < kAsymptoticFrom; x += 1) product *= x;
  constexpr double kStirling[] = {1.0 / 156,  -691.0 / 360360, 1.0 / 1188, -1.0 / 1680,
                                  1.0 / 1260, -1.0 / 360,      1.0 / 12};
  constexpr double kHalfLogTwoPi = 0.9189385332046728;
  const double inverseSquare = 1 / (x * x);
  double series = 0;
  for (const double term : kStirling) series = series * inverseSquare + term;
  return (x - 0.5) * log(x) - x + kHalfLogTwoPi + series / x - log(product);
}

inline double digamma(double x) {
  if (!(x > 0)) return x == 0 ? -HUGE_VAL : static_cast<double>(NAN);
  double shift = 0;
  for (; x < kAsymptoticFrom; x += 1) shift += 1 / x;
  constexpr double kTerms[] = {1.0 / 12,  -691.0 / 32760, 1.0 / 132, -1.0 / 240,
                               1.0 / 252, -1.0 / 120,     1.0 / 12};
  const double inverseSquare = 1 / (x * x);
  double series = 0;
  for (const double term : kTerms) series = (series + term) * inverseSquare;
  return log(x) - 0.5 / x - series - shift;
}

inline double trigamma(double x) {
  if (!(x > 0)) return x == 0 ? HUGE_VAL : static_cast<double>(NAN);
  double shift = 0;
  for (; x < kAsymptoticFrom; x += 1) shift += 1 / (x * x);
  constexpr double kTerms[] = {7.0 / 6,  -691.0 / 2730, 5.0 / 66, -1.0 / 30,
                               1.0 / 42, -1.0 / 30,     1.0 / 6};
  const double inverseSquare = 1 / (x * x);
  double series = 0;
  for (const double term : kTerms) series = (series + term) * inverseSquare;
  return (1 + series) / x + 0.5 * inverseSquare + shift;
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
