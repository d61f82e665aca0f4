// Gibbs sweeps over which columns are in a Gaussian regression. The twin is
// lib/kernels/subset-sweep.ts, which gives the weights.
#include "kernels/subset-sweep.h"

#include "kernels/subset-factor.h"
#include "numeric/variates.h"

namespace collapsar {
namespace {

constexpr double kLeastResidual = 1e-15;
constexpr double kCannotJoin = -1;
constexpr size_t kBatch = SubsetFactor::kBatch;

class Sweep {
 public:
  Sweep(const SubsetSweep& job, Work& work)
      : job_(job),
        factor_(job, job, work),
        stream_(job.key, 0),
        drawn_(work.scratch<double>(job.capacity)) {}

  void run(uint32_t item) {
    stream_ = Stream(job_.key, item);
    factor_.size = 0;
    residual_ = job_.total;
    const uint8_t* included = job_.included;
    for (size_t column = 0; column < job_.columnCount; ++column) {
      if (included[column]) admit(column);
    }
    for (size_t group = 0; group < job_.groupCount; ++group) {
      flipGroup(job_.groupStarts[group], job_.groupStarts[group + 1]);
    }
    for (size_t pair = 0; pair < job_.swapCount; ++pair) {
      const size_t first = job_.swaps[2 * pair];
      const size_t second = job_.swaps[2 * pair + 1];
      if (larger(first, second) >= job_.columnCount) fail("a swap names no column");
      if (included[first] && !included[second]) {
        swap(first, second);
      } else if (included[second] && !included[first]) {
        swap(second, first);
      }
    }
    draw();
  }

 private:
  void admit(size_t column) {
    const bool fits = factor_.tryColumn(column, 0);
    if (fits) factor_.add(column);
    job_.included[column] = fits;
    refresh();
  }

  void remove(size_t column) {
    factor_.drop(factor_.positionOf(column));
    job_.included[column] = 0;
    refresh();
  }

  double shrinkAt(size_t position) const {
    return position == 0 && job_.flatFirst ? 1 : job_.shrink;
  }

  double floored(double residual) const { return larger(residual, kLeastResidual * job_.total); }

  void refresh() {
    double residual = job_.total;
    for (size_t i = 0; i < factor_.size; ++i) {
      residual -= shrinkAt(i) * job_.whitened[i] * job_.whitened[i];
    }
    residual_ = floored(residual);
    batchEnd_ = 0;
  }

  double evidence(size_t column, double without) const {
    const double left = floored(without - job_.shrink * factor_.gain);
    const double fit = job_.penalty - 0.5 * job_.degrees * log(left / without);
    return job_.ridge ? fit - 0.5 * log(factor_.pivot / job_.ridge[column]) : fit;
  }

  // Few columns ever join, so the next several are judged together, with the twin's bits. Each
  // function has a loop of its own, in which the processor overlaps its calls.
  void judgeBatch(size_t start, double priorOdds) {
    double pivots[kBatch], odds[kBatch];
    factor_.tryBatch(start, pivots, odds);
    for (double& value : odds) value = floored(residual_ - job_.shrink * value) / residual_;
    for (double& value : odds) value = job_.penalty - 0.5 * job_.degrees * log(value);
    for (size_t lane = 0; lane < kBatch && job_.ridge; ++lane) {
      odds[lane] -= 0.5 * log(pivots[lane] / job_.ridge[start + lane]);
    }
    for (double& value : odds) value = exp(-(priorOdds + value));
    for (size_t lane = 0; lane < kBatch; ++lane) {
      const bool fits = pivots[lane] > kSingular * factor_.whole(start + lane);
      batch_[lane] = fits ? 1 / (1 + odds[lane]) : kCannotJoin;
    }
    batchStart_ = start;
    batchEnd_ = start + kBatch;
  }

  double chanceOfJoining(size_t column, double priorOdds) {
    if (factor_.size == job_.capacity) return kCannotJoin;
    if (job_.columnCount < kBatch) {
      if (!factor_.tryColumn(column)) return kCannotJoin;
      return 1 / (1 + exp(-(priorOdds + evidence(column, residual_))));
    }
    if (column >= batchEnd_) judgeBatch(smaller(column, job_.columnCount - kBatch), priorOdds);
    return batch_[column - batchStart_];
  }

  double chanceOfStaying(size_t column, double priorOdds) {
    factor_.weigh(factor_.positionOf(column));
    return 1 / (1 + exp(-(priorOdds + evidence(column, residual_ + job_.shrink * factor_.gain))));
  }

  void flipGroup(size_t start, size_t end) {
    size_t count = 0;
    for (size_t column = start; column < end; ++column) count += job_.included[column];
    batchEnd_ = 0;
    for (size_t column = start; column < end; ++column) {
      const bool wasIn = job_.included[column] != 0;
      count -= wasIn;
      const double priorOdds = job_.addOdds[start + count];
      const double chance =
          wasIn ? chanceOfStaying(column, priorOdds) : chanceOfJoining(column, priorOdds);
      job_.probabilities[column] = chance == kCannotJoin ? 0 : chance;
      if (chance == kCannotJoin) continue;
      const bool isIn = stream_.uniform() < chance;
      if (isIn && !wasIn) admit(column);
      if (wasIn && !isIn) remove(column);
      count += job_.included[column];
    }
  }

  void swap(size_t member, size_t outsider) {
    factor_.weigh(factor_.positionOf(member));
    const double staying = evidence(member, residual_ + job_.shrink * factor_.gain);
    remove(member);
    const double joining = factor_.tryColumn(outsider) ? evidence(outsider, residual_) : -HUGE_VAL;
    admit(stream_.uniform() < 1 / (1 + exp(staying - joining)) ? outsider : member);
  }

  void draw() {
    const size_t size = factor_.size;
    const double sigma2 = 0.5 * residual_ / drawGamma(stream_, 0.5 * job_.degrees);
    double quadratic = 0;
    for (size_t i = 0; i < size; ++i) {
      const double shrink = shrinkAt(i);
      drawn_[i] = shrink * job_.whitened[i] + std::sqrt(shrink * sigma2) * drawNormal(stream_);
      if (i > 0 || !job_.flatFirst) quadratic += drawn_[i] * drawn_[i];
    }
    solveUpper(job_.lower, job_.capacity, size, drawn_);
    fill(job_.coefficients, 0.0, job_.columnCount);
    for (size_t i = 0; i < size; ++i) job_.coefficients[job_.members[i]] = drawn_[i];
    job_.results[SubsetSweep::kSize] = static_cast<double>(size);
    job_.results[SubsetSweep::kResidual] = residual_;
    job_.results[SubsetSweep::kSigma2] = sigma2;
    job_.results[SubsetSweep::kQuadratic] = quadratic;
  }

  const SubsetSweep& job_;
  SubsetFactor factor_;
  Stream stream_;
  double* drawn_;
  double residual_ = 0;
  // The chances of joining of the columns from batchStart_ up to batchEnd_.
  double batch_[kBatch] = {};
  size_t batchStart_ = 0, batchEnd_ = 0;
};

}  // namespace

void run(ThisSet, const SubsetSweep& job, Work& work) {
  Sweep sweep(job, work);
  for (Range range; work.claim(range);) {
    for (uint32_t item = range.from; item < range.to; ++item) sweep.run(item);
  }
}

}  // namespace collapsar
