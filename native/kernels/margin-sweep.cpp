// One pass of dual coordinate descent for each of several linear support-vector machines.
#include "kernels/margin-sweep.h"

#include <cmath>

#include "numeric/bits.h"

namespace collapsar {
namespace {

void sweep(const MarginSweep& job, size_t machine) {
  double* weights = job.weights + machine * job.featureCount;
  double* duals = job.duals + machine * job.rowCount;
  double largest = 0;
  for (size_t turn = 0; turn < job.rowCount; ++turn) {
    const size_t row = job.order[turn], first = job.starts[row], end = job.starts[row + 1];
    if (job.folds[row] == job.heldOut[machine]) continue;
    const double sign = job.classes[row] == job.targets[machine] ? 1 : -1;
    double score = 0;
    for (size_t at = first; at < end; ++at) score += weights[job.columns[at]] * job.values[at];
    const double slope = sign * score - 1;
    const double dual = smaller(larger(duals[row] - slope / job.squares[row], 0.0), job.penalty);
    if (dual == duals[row]) continue;
    largest = larger(largest, std::fabs(slope));
    const double step = sign * (dual - duals[row]);
    duals[row] = dual;
    for (size_t at = first; at < end; ++at) weights[job.columns[at]] += step * job.values[at];
  }
  job.slopes[machine] = largest;
}

}  // namespace

void run(ThisSet, const MarginSweep& job, Work& work) {
  for (Range range; work.claim(range);) {
    for (uint32_t machine = range.from; machine < range.to; ++machine) sweep(job, machine);
  }
}

}  // namespace collapsar
