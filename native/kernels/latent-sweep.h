// The fields are described in lib/kernels/latent-series.ts.
#pragma once

#include "kernels/subset-sweep.h"
#include "numeric/proposal.h"

namespace collapsar {

struct LatentSweep : Candidates {
  enum Stage { kBlocks, kRho, kInterweave, kWhiten, kStageCount };
  enum Scalar { kSigma2, kKappa, kAcceptedShare, kTotal, kScalarCount };
  enum Prior {
    kSigma2Shape,
    kSigma2Scale,
    kKappaShape,
    kKappaScale,
    kRhoMean,
    kRhoPrecision,
    kPriorCount
  };

  size_t stepCount, columnCount, order, lagBlockCount, blockLength, knotMoves;
  const double* counts;
  const double* centres;
  const double* design;
  const double* lagGrams;
  bool flatFirst;
  const double* priors;
  const double* weights;
  const double* targets;
  Proposal proposal;
  StreamKey key;
  double* logRates;
  double* rho;
  uint8_t* included;
  double* coefficients;
  double* scalars;
  double* rows;
  double* diagonal;
  double* cross;
};

COLLAPSAR_KERNEL(LatentSweep);

}  // namespace collapsar
