// Moves of the variances, the autoregression and the knots that carry the log rates along. The
// twin is lib/kernels/latent-interweaving.ts, which explains them.
#pragma once

#include "kernels/knot-moves.h"
#include "numeric/autoregression.h"
#include "numeric/banded.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

constexpr size_t kJumps = 2;
constexpr size_t kSteps = 1;

class NormalLaw {
 public:
  double* position;
  uint8_t* included;
  double* rho;
  double* coefficients;
  double* logRates;
  double sigma2 = 0;
  double kappa = 0;

  NormalLaw(const LatentSweep& job, size_t capacity, Work& work)
      : position(work.scratch<double>(2 + job.order)),
        included(work.scratch<uint8_t>(job.columnCount)),
        rho(work.scratch<double>(job.order)),
        coefficients(work.scratch<double>(job.columnCount)),
        logRates(work.scratch<double>(job.stepCount)),
        job_(job),
        steps_(job.stepCount),
        prior_(job, capacity, work),
        bands_(work.scratch<double>(steps_ * (job.order + 1))),
        roots_(work.scratch<double>(steps_)),
        loadings_(work.scratch<double>(steps_ * (capacity + 1))),
        lower_(work.scratch<double>(capacity * capacity)),
        whitenedMean_(work.scratch<double>(capacity)),
        gathered_(work.scratch<double>(capacity)),
        errors_(work.scratch<double>(steps_)),
        innovations_(work.scratch<double>(steps_)) {
    copy(included, job.included, job.columnCount);
    copy(coefficients, job.coefficients, job.columnCount);
    copy(logRates, job.logRates, steps_);
  }

  bool prepare() {
    sigma2 = exp(position[0]);
    kappa = exp(position[1]);
    copy(rho, position + 2, job_.order);
    logJacobian_ = fromLogits(rho, job_.order);
    if (!prior_.prepare(included, rho)) return false;
    prepareLogRates();
    return prepareCoefficients();
  }

  void standardise(double* residuals) const {
    copy(residuals, logRates, steps_);
    timesBandsUpper(bands_, steps_, job_.order, residuals);
    for (size_t t = 0; t < steps_; ++t) residuals[t] /= roots_[t];
    addMean(-1, residuals);
  }

  void realise(Stream& stream, const double* residuals) {
    const size_t size = prior_.size;
    for (size_t i = 0; i < size; ++i) gathered_[i] = whitenedMean_[i] + drawNormal(stream);
    solveUpper(lower_, size, size, gathered_);
    fill(coefficients, 0.0, job_.columnCount);
    for (size_t i = 0; i < size; ++i) coefficients[prior_.members[i]] = gathered_[i];
    copy(logRates, residuals, steps_);
    addMean(1, logRates);
    for (size_t t = 0; t < steps_; ++t) logRates[t] *= roots_[t];
    solveBandsUpper(bands_, steps_, job_.order, logRates);
  }

  double score() {
    const size_t size = prior_.size;
    double total = 0;
    for (size_t t = 0; t < steps_; ++t) total += logLikelihood(job_, t, logRates[t]);
    errorsOf(job_, logRates, coefficients, errors_);
    filter(rho, job_.order, errors_, steps_, innovations_);
    const double squares = dot(innovations_, innovations_, steps_);
    total -= 0.5 * (static_cast<double>(steps_) * position[0] + squares / sigma2);
    total += prior_.logDensity(coefficients, kappa * sigma2);
    total -=
        0.5 * static_cast<double>(job_.flatFirst ? size - 1 : size) * (position[0] + position[1]);
    for (size_t i = 0; i < size; ++i) gathered_[i] = coefficients[prior_.members[i]];
    for (size_t i = 0; i < size; ++i) {
      const double deviate = upperEntry(lower_, size, gathered_, i) - whitenedMean_[i];
      total += 0.5 * deviate * deviate;
    }
    total += logProduct(roots_, 1, steps_) - logProduct(lower_, size + 1, size);
    return total + logPrior();
  }

 private:
  void prepareLogRates() {
    const size_t size = prior_.size;
    const size_t order = job_.order;
    precisionBands(rho, order, sigma2, steps_, bands_);
    for (size_t t = 0; t < steps_; ++t) bands_[t * (order + 1)] += job_.weights[t];
    factoriseBands(bands_, steps_, order);
    for (size_t t = 0; t < steps_; ++t) roots_[t] = std::sqrt(bands_[t * (order + 1)]);
    for (size_t i = 0; i < size; ++i) {
      filter(rho, order, job_.design + prior_.members[i] * steps_, steps_, innovations_);
      filterBack(rho, order, innovations_, steps_, loadings_ + i * steps_);
    }
    for (size_t t = 0; t < steps_; ++t) {
      loadings_[size * steps_ + t] = job_.weights[t] * job_.targets[t];
    }
    solveBandsLower(bands_, steps_, order, loadings_, size + 1);
    for (size_t i = 0; i <= size; ++i) {
      const double scale = i < size ? 1 / sigma2 : 1;
      for (size_t t = 0; t < steps_; ++t) loadings_[i * steps_ + t] *= scale * roots_[t];
    }
  }

  bool prepareCoefficients() {
    const size_t size = prior_.size;
    const double* gram = prior_.gram;
    const auto overlap = [&](size_t i, size_t j) {
      return dot(loadings_ + i * steps_, loadings_ + j * steps_, steps_);
    };
    for (size_t i = 0; i < size; ++i) {
      for (size_t j = 0; j <= i; ++j) {
        const double entry = gram[i * size + j];
        const double flatPart = job_.flatFirst ? gram[i * size] * gram[j * size] / gram[0] : 0;
        lower_[i * size + j] = (entry + (entry - flatPart) / kappa) / sigma2 - overlap(i, j);
      }
      whitenedMean_[i] = overlap(i, size);
    }
    if (factorise(lower_, size) < size) return false;
    solveLower(lower_, size, size, whitenedMean_);
    return true;
  }

  void addMean(double sign, double* out) const {
    for (size_t i = 0; i <= prior_.size; ++i) {
      const double weight = i < prior_.size ? sign * coefficients[prior_.members[i]] : sign;
      addScaled(out, weight, loadings_ + i * steps_, steps_);
    }
  }

  double logPrior() const {
    using Job = LatentSweep;
    const double* priors = job_.priors;
    double total = logJacobian_;
    total -= priors[Job::kSigma2Shape] * position[0] + priors[Job::kSigma2Scale] / sigma2;
    total -= priors[Job::kKappaShape] * position[1] + priors[Job::kKappaScale] / kappa;
    for (size_t i = 0; i < job_.order; ++i) {
      const double gap = rho[i] - priors[Job::kRhoMean];
      total -= 0.5 * priors[Job::kRhoPrecision] * gap * gap;
    }
    return total;
  }

  const LatentSweep& job_;
  const size_t steps_;
  CoefficientPrior prior_;
  double* bands_;
  double* roots_;
  double* loadings_;
  double* lower_;
  double* whitenedMean_;
  double* gathered_;
  double* errors_;
  double* innovations_;
  double logJacobian_ = 0;
};

inline bool locate(const LatentSweep& job, double* position) {
  position[0] = log(job.scalars[LatentSweep::kSigma2]);
  position[1] = log(job.scalars[LatentSweep::kKappa]);
  copy(position + 2, job.rho, job.order);
  return toLogits(position + 2, job.order);
}

inline void interweave(const LatentSweep& job, Stream& stream, Work& work) {
  const size_t columnCount = job.columnCount;
  const size_t capacity =
      smaller(columnCount, includedCount(job.included, 0, columnCount) + job.knotMoves);
  NormalLaw first(job, capacity, work), second(job, capacity, work);
  NormalLaw* current = &first;
  NormalLaw* proposed = &second;
  if (!locate(job, current->position) || !current->prepare()) return;
  double* residuals = work.scratch<double>(job.stepCount);
  double* scratch = work.scratch<double>(job.proposal.size);
  current->standardise(residuals);
  double score = current->score();

  for (size_t move = 0; move < kJumps + kSteps + job.knotMoves; ++move) {
    double logRatio = 0;
    copy(proposed->included, current->included, columnCount);
    copy(proposed->position, current->position, job.proposal.size);
    if (move < kJumps) {
      logRatio = proposeJump(stream, job.proposal, current->position, proposed->position, scratch);
    } else if (move < kJumps + kSteps) {
      proposeStep(stream, job.proposal, current->position, proposed->position);
    } else {
      logRatio = proposeKnots(stream, job, proposed->included);
    }
    if (logRatio == -HUGE_VAL || !proposed->prepare()) continue;
    proposed->realise(stream, residuals);
    const double proposedScore = proposed->score();
    if (!accepts(stream, logRatio + proposedScore - score)) continue;
    NormalLaw* former = current;
    current = proposed;
    proposed = former;
    score = proposedScore;
  }

  job.scalars[LatentSweep::kSigma2] = current->sigma2;
  job.scalars[LatentSweep::kKappa] = current->kappa;
  copy(job.rho, current->rho, job.order);
  copy(job.included, current->included, columnCount);
  copy(job.coefficients, current->coefficients, columnCount);
  copy(job.logRates, current->logRates, job.stepCount);
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
