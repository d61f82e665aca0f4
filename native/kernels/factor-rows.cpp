// Turns expected counts into the factors whose products give responsibilities.
#include "kernels/factor-rows.h"

#include "numeric/special.h"

namespace collapsar {

void run(ThisSet, const FactorRows& job, Work& work) {
  constexpr double kSmallestFactor = 1e-100;
  const size_t topicCount = job.topicCount;
  double* offsets = work.scratch<double>(topicCount);
  double* atZero = work.scratch<double>(topicCount);
  for (size_t k = 0; job.isExpected && k < topicCount; ++k) {
    offsets[k] = digamma(job.normalisers[k]);
    atZero[k] = digamma(job.priors[k]);
  }
  for (Range range; work.claim(range);) {
    for (size_t index = range.from; index < range.to; ++index) {
      const double* counts = job.counts + index * topicCount;
      double* row = job.factors + index * topicCount;
      if (job.isExpected) {
        double largest = -HUGE_VAL;
        for (size_t k = 0; k < topicCount; ++k) {
          const double smoothed = counts[k] + job.priors[k];
          row[k] = (smoothed == job.priors[k] ? atZero[k] : digamma(smoothed)) - offsets[k];
          largest = larger(largest, row[k]);
        }
        // A row's scale cancels, and without its largest term exp psi could underflow throughout.
        for (size_t k = 0; k < topicCount; ++k) row[k] = exp(row[k] - largest);
      } else {
        for (size_t k = 0; k < topicCount; ++k) {
          row[k] = (counts[k] + job.priors[k]) / job.normalisers[k];
        }
        for (size_t k = 0; job.power != 1 && k < topicCount; ++k) {
          row[k] = exp(job.power * log(row[k]));
        }
      }
      for (size_t k = 0; k < topicCount; ++k) row[k] = larger(row[k], kSmallestFactor);
    }
  }
}

}  // namespace collapsar
