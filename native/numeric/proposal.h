// Metropolis–Hastings proposals in the shape of a posterior. The twin is lib/numeric/proposal.ts.
#pragma once

#include "numeric/dense.h"
#include "numeric/variates.h"

namespace collapsar {

struct Proposal {
  size_t size;
  const double* centre;
  const double* spread;
};

inline namespace COLLAPSAR_SET {

constexpr double kJumpDegrees = 6;

inline void scatter(Stream& stream, const Proposal& proposal, double scale, const double* around,
                    double* out) {
  const size_t size = proposal.size;
  for (size_t i = 0; i < size; ++i) out[i] = scale * drawNormal(stream);
  for (size_t i = size; i-- > 0;) out[i] = around[i] + dot(proposal.spread + i * size, out, i + 1);
}

inline void proposeStep(Stream& stream, const Proposal& proposal, const double* from, double* out) {
  scatter(stream, proposal, 2.38 / std::sqrt(static_cast<double>(proposal.size)), from, out);
}

inline double proposeJump(Stream& stream, const Proposal& proposal, const double* from, double* out,
                          double* scratch) {
  const size_t size = proposal.size;
  const double scale = std::sqrt(kJumpDegrees / 2 / drawGamma(stream, kJumpDegrees / 2));
  scatter(stream, proposal, scale, proposal.centre, out);
  const auto distance = [&](const double* point) {
    for (size_t i = 0; i < size; ++i) scratch[i] = point[i] - proposal.centre[i];
    solveLower(proposal.spread, size, size, scratch);
    return kJumpDegrees + dot(scratch, scratch, size);
  };
  const double outward = distance(out);
  return 0.5 * (kJumpDegrees + static_cast<double>(size)) * log(outward / distance(from));
}

inline bool accepts(Stream& stream, double logRatio) { return log(stream.uniform()) < logRatio; }

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
