// One sweep over the latent part of a model of counts. The twin is lib/kernels/latent-sweep.ts.
#include "kernels/latent-sweep.h"

#include "kernels/latent-blocks.h"
#include "kernels/latent-interweaving.h"

namespace collapsar {
namespace {

void updateRho(const LatentSweep& job, Stream& stream, Work& work) {
  const size_t order = job.order;
  if (order == 0) return;
  const double sigma2 = job.scalars[LatentSweep::kSigma2];
  const double priorPrecision = job.priors[LatentSweep::kRhoPrecision];
  double* errors = work.scratch<double>(job.stepCount);
  errorsOf(job, job.logRates, job.coefficients, errors);
  const auto lagged = [&](size_t i, size_t j) {
    return dot(errors + order - i, errors + order - j, job.stepCount - order) / sigma2;
  };
  double* precision = work.scratch<double>(order * order);
  double* proposed = work.scratch<double>(order);
  for (size_t i = 0; i < order; ++i) {
    for (size_t j = 0; j <= i; ++j) precision[i * order + j] = lagged(i + 1, j + 1);
    precision[i * order + i] += priorPrecision;
    proposed[i] = lagged(i + 1, 0) + priorPrecision * job.priors[LatentSweep::kRhoMean];
  }
  if (factorise(precision, order) < order) return;
  solveLower(precision, order, order, proposed);
  for (size_t i = 0; i < order; ++i) proposed[i] += drawNormal(stream);
  solveUpper(precision, order, order, proposed);
  double* logits = work.scratch<double>(order);
  copy(logits, proposed, order);
  if (!toLogits(logits, order)) return;

  CoefficientPrior prior(job, includedCount(job.included, 0, job.columnCount), work);
  const auto density = [&](const double* at) {
    return prior.prepare(job.included, at)
               ? prior.logDensity(job.coefficients, job.scalars[LatentSweep::kKappa] * sigma2)
               : -HUGE_VAL;
  };
  const double proposedDensity = density(proposed);
  if (accepts(stream, proposedDensity - density(job.rho))) copy(job.rho, proposed, order);
}

void whiten(const LatentSweep& job, Work& work) {
  const size_t stepCount = job.stepCount;
  const size_t cells = job.columnCount * job.columnCount;
  double* innovations = work.scratch<double>(stepCount);
  double* weighted = work.scratch<double>(stepCount);
  filter(job.rho, job.order, job.logRates, stepCount, innovations);
  filterBack(job.rho, job.order, innovations, stepCount, weighted);
  job.scalars[LatentSweep::kTotal] = dot(innovations, innovations, stepCount);
  fill(job.rows, 0.0, cells);
  const double* weights = LagWeights(job, work).at(job.rho);
  for (size_t block = 0; block < job.lagBlockCount; ++block) {
    addScaled(job.rows, weights[block], job.lagGrams + block * cells, cells);
  }
  for (size_t column = 0; column < job.columnCount; ++column) {
    job.diagonal[column] = job.rows[column * job.columnCount + column];
    job.cross[column] = dot(job.design + column * stepCount, weighted, stepCount);
  }
}

}  // namespace

void run(ThisSet, const LatentSweep& job, Work& work) {
  for (Range range; work.claim(range);) {
    for (uint32_t stage = range.from; stage < range.to; ++stage) {
      Stream stream(job.key, stage);
      if (stage == LatentSweep::kBlocks) updateBlocks(job, stream, work);
      if (stage == LatentSweep::kRho) updateRho(job, stream, work);
      if (stage == LatentSweep::kInterweave) interweave(job, stream, work);
      if (stage == LatentSweep::kWhiten) whiten(job, work);
    }
  }
}

}  // namespace collapsar
