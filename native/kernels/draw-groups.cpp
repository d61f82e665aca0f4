// Gives each row of counts one of several symmetric Dirichlet priors.
#include "kernels/draw-groups.h"

#include "numeric/dense.h"
#include "numeric/special.h"
#include "numeric/variates.h"

namespace collapsar {

void run(ThisSet, const DrawGroups& job, Work& work) {
  constexpr uint32_t kTabledCounts = 32;
  const uint32_t atomCount = job.atomCount;
  double* atZero = work.scratch<double>(atomCount);
  double* tabled = work.scratch<double>(kTabledCounts * atomCount);
  double* scores = work.scratch<double>(atomCount);
  const auto term = [&](uint32_t count, uint32_t atom) {
    return logGamma(count + job.atoms[atom]) - atZero[atom];
  };
  for (uint32_t atom = 0; atom < atomCount; ++atom) atZero[atom] = logGamma(job.atoms[atom]);
  for (uint32_t at = 0; at < kTabledCounts * atomCount; ++at) {
    tabled[at] = term(at / atomCount, at % atomCount);
  }
  for (Range range; work.claim(range);) {
    for (uint32_t row = range.from; row < range.to; ++row) {
      const uint32_t first = job.cellStarts[row], length = job.lengths[row];
      if (length > job.cellStarts[row + 1] - first) fail("a row of counts overruns its cells");
      copy(scores, job.logWeights, atomCount);
      double total = 0;
      for (uint32_t cell = first; cell < first + length; ++cell) {
        const uint32_t count = job.counts[cell];
        total += count;
        if (count < kTabledCounts) {
          addScaled(scores, 1, tabled + count * atomCount, atomCount);
        } else {
          for (uint32_t atom = 0; atom < atomCount; ++atom) scores[atom] += term(count, atom);
        }
      }
      double best = -HUGE_VAL;
      for (uint32_t atom = 0; atom < atomCount; ++atom) {
        const double priorTotal = job.width * job.atoms[atom];
        scores[atom] -= logGamma(total + priorTotal) - logGamma(priorTotal);
        best = larger(best, scores[atom]);
      }
      for (uint32_t atom = 0; atom < atomCount; ++atom) scores[atom] = exp(scores[atom] - best);
      Stream stream(job.key, row);
      job.groups[row] = static_cast<uint8_t>(drawIndex(stream, scores, atomCount));
    }
  }
}

}  // namespace collapsar
