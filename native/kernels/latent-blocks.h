// Block updates of the log rates. The twin is lib/kernels/latent-blocks.ts.
#pragma once

#include "kernels/latent-series.h"
#include "numeric/autoregression.h"
#include "numeric/banded.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

constexpr double kLocalShare = 0.125;
constexpr double kLocalMemory = 0.8;

inline double misfit(const LatentSweep& job, size_t step, double logRate) {
  const double gap = logRate - job.targets[step];
  return logLikelihood(job, step, logRate) + 0.5 * job.weights[step] * gap * gap;
}

inline void updateBlocks(const LatentSweep& job, Stream& stream, Work& work) {
  const size_t stepCount = job.stepCount;
  const size_t order = job.order;
  const size_t width = order + 1;
  double* logRates = job.logRates;
  double* errors = work.scratch<double>(stepCount);
  double* prior = work.scratch<double>(stepCount * width);
  double* bands = work.scratch<double>(job.blockLength * width);
  double* change = work.scratch<double>(job.blockLength);
  errorsOf(job, logRates, job.coefficients, errors);
  precisionBands(job.rho, order, job.scalars[LatentSweep::kSigma2], stepCount, prior);

  const auto gradient = [&](size_t t) {
    double slope = job.weights[t] * (job.targets[t] - logRates[t]) - prior[t * width] * errors[t];
    for (size_t lag = 1; lag <= order; ++lag) {
      if (t >= lag) slope -= prior[t * width + lag] * errors[t - lag];
      if (t + lag < stepCount) slope -= prior[(t + lag) * width + lag] * errors[t + lag];
    }
    return slope;
  };

  const auto update = [&](size_t start, size_t size) {
    const double memory = stream.uniform() < kLocalShare ? kLocalMemory : 0;
    copy(bands, prior + start * width, size * width);
    for (size_t i = 0; i < size; ++i) {
      bands[i * width] += job.weights[start + i];
      change[i] = (1 - memory) * gradient(start + i);
    }
    factoriseBands(bands, size, order);
    solveBandsLower(bands, size, order, change, 1);
    for (size_t i = 0; i < size; ++i) {
      const double variance = bands[i * width];
      const double noise = std::sqrt((1 - memory * memory) * variance) * drawNormal(stream);
      change[i] = change[i] * variance + noise;
    }
    solveBandsUpper(bands, size, order, change);
    double logRatio = 0;
    for (size_t t = start; t < start + size; ++t) {
      logRatio += misfit(job, t, logRates[t] + change[t - start]) - misfit(job, t, logRates[t]);
    }
    if (!accepts(stream, logRatio)) return false;
    for (size_t i = 0; i < size; ++i) {
      logRates[start + i] += change[i];
      errors[start + i] += change[i];
    }
    return true;
  };

  size_t accepted = 0;
  size_t size = 1 + stream.below(static_cast<uint32_t>(job.blockLength));
  for (size_t start = 0; start < stepCount; start += size) {
    size = smaller(start == 0 ? size : job.blockLength, stepCount - start);
    if (update(start, size)) accepted += size;
  }
  job.scalars[LatentSweep::kAcceptedShare] =
      static_cast<double>(accepted) / static_cast<double>(stepCount);
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
