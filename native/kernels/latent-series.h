// The densities that the stages of a latent sweep share. The twin is lib/kernels/latent-series.ts.
#pragma once

#include "kernels/latent-sweep.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

inline double logLikelihood(const LatentSweep& job, size_t step, double logRate) {
  const double count = job.counts[step];
  if (count < 0) return 0;
  const double gap = logRate - job.centres[step];
  if (count == 0) return -exp(gap);
  if (gap > -1e-3 && gap < 1e-3) {
    return -count * gap * gap * (1.0 / 2 + gap * (1.0 / 6 + gap * (1.0 / 24 + gap / 120)));
  }
  return -count * (exp(gap) - 1 - gap);
}

inline void errorsOf(const LatentSweep& job, const double* logRates, const double* coefficients,
                     double* out) {
  copy(out, logRates, job.stepCount);
  for (size_t column = 0; column < job.columnCount; ++column) {
    if (coefficients[column] == 0) continue;
    addScaled(out, -coefficients[column], job.design + column * job.stepCount, job.stepCount);
  }
}

class LagWeights {
 public:
  LagWeights(const LatentSweep& job, Work& work)
      : order_(job.order),
        taps_(work.scratch<double>(job.order + 1)),
        weights_(work.scratch<double>(job.lagBlockCount)) {}

  const double* at(const double* rho) {
    double tail = 0;
    for (size_t lag = order_; lag >= 1; --lag) {
      tail += rho[lag - 1];
      taps_[lag] = tail;
    }
    taps_[0] = 1 - tail;
    size_t block = 0;
    weights_[block++] = 1;
    for (size_t i = 0; i <= order_; ++i) {
      for (size_t j = 0; j <= i; ++j) weights_[block++] = taps_[i] * taps_[j];
    }
    return weights_;
  }

 private:
  const size_t order_;
  double* taps_;
  double* weights_;
};

class CoefficientPrior {
 public:
  size_t size = 0;
  uint32_t* members;
  double* gram;

  CoefficientPrior(const LatentSweep& job, size_t capacity, Work& work)
      : members(work.scratch<uint32_t>(capacity)),
        gram(work.scratch<double>(capacity * capacity)),
        job_(job),
        lower_(work.scratch<double>(capacity * capacity)),
        gathered_(work.scratch<double>(capacity)),
        weights_(job, work) {}

  bool prepare(const uint8_t* included, const double* rho) {
    const size_t columnCount = job_.columnCount;
    size = 0;
    for (uint32_t column = 0; column < columnCount; ++column) {
      if (included[column]) members[size++] = column;
    }
    const double* weights = weights_.at(rho);
    for (size_t i = 0; i < size; ++i) {
      for (size_t j = 0; j <= i; ++j) {
        double entry = 0;
        for (size_t block = 0; block < job_.lagBlockCount; ++block) {
          entry += weights[block] *
                   job_.lagGrams[(block * columnCount + members[i]) * columnCount + members[j]];
        }
        gram[i * size + j] = lower_[i * size + j] = entry;
      }
    }
    return factorise(lower_, size, kSingular) == size;
  }

  double logDensity(const double* coefficients, double variance) {
    const size_t flat = job_.flatFirst ? 1 : 0;
    for (size_t i = 0; i < size; ++i) gathered_[i] = coefficients[members[i]];
    double quadratic = 0;
    for (size_t i = flat; i < size; ++i) {
      const double entry = upperEntry(lower_, size, gathered_, i);
      quadratic += entry * entry;
    }
    const double logDeterminant = logProduct(lower_ + flat * (size + 1), size + 1, size - flat);
    return logDeterminant - 0.5 * quadratic / variance;
  }

 private:
  const LatentSweep& job_;
  double* lower_;
  double* gathered_;
  LagWeights weights_;
};

inline size_t includedCount(const uint8_t* included, size_t from, size_t to) {
  size_t count = 0;
  for (size_t column = from; column < to; ++column) count += included[column];
  return count;
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
