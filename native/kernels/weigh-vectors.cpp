// The local step of the infinite-word model's variational fit.
#include "kernels/weigh-vectors.h"

#include "numeric/dense.h"
#include "numeric/special.h"

namespace collapsar {
namespace {

constexpr double kNegligible = 20;
constexpr double kLeastLogFactor = -200;
constexpr int kMostSteps = 30;
constexpr double kTolerance = 1e-3;

struct Solution {
  Solution(Work& work, size_t topics)
      : counts(work.scratch<double>(topics)), factors(work.scratch<double>(topics)) {}

  double* counts;
  double* factors;
  double bound = 0;
};

class Weigher {
 public:
  Weigher(const WeighVectors& job, Work& work)
      : job_(job),
        topicCount_(job.topicCount),
        width_(kSumsBeforeValues + job.bags.dimensions),
        distances_(work.scratch<float>(padded(job.atomCount))),
        atomLogs_(work.scratch<double>(job.atomCount)),
        likelihoods_(work.scratch<double>(job.longestDocument * topicCount_)),
        logs_(work.scratch<double>(topicCount_)),
        pull_(work.scratch<double>(topicCount_)),
        own_(work.scratch<double>(width_)),
        fresh_(work, topicCount_),
        warm_(work, topicCount_) {}

  void weigh(size_t document, size_t block) {
    const size_t first = job_.bags.starts[document],
                 length = job_.bags.starts[document + 1] - first;
    fill(likelihoods_, 0.0, length * topicCount_);
    double scale = 0;
    for (size_t at = 0; at < length; ++at) {
      scale += overAtoms(first + at, [&](size_t atom, double density) {
        addScaled(rowOf(at), density, job_.weights + atom * topicCount_, topicCount_);
      });
    }
    const double* alpha = job_.alphas + job_.classes[document] * topicCount_;
    double* own = job_.counts + document * topicCount_;
    fill(fresh_.counts, static_cast<double>(length) / job_.topicCount, topicCount_);
    settle(fresh_, alpha, length);
    const bool isWarm = interleavedSum(own, topicCount_) > 0;
    copy(warm_.counts, own, topicCount_);
    if (isWarm) settle(warm_, alpha, length);
    const Solution& best = isWarm && warm_.bound > fresh_.bound ? warm_ : fresh_;
    copy(own, best.counts, topicCount_);
    job_.bounds[document] = scale + best.bound;
    if (!job_.sums && !job_.topicLabels) return;
    for (size_t at = 0; at < length; ++at) share(first + at, best.factors, rowOf(at), block);
  }

 private:
  double* rowOf(size_t vector) const { return likelihoods_ + vector * topicCount_; }

  // Visits the atoms that count, with their densities over the largest, whose log it gives.
  template <typename Visit>
  COLLAPSAR_INLINE double overAtoms(size_t vector, Visit visit) {
    const size_t count = job_.atomCount;
    double* __restrict logs = atomLogs_;
    squaredDistances(job_.bags, vector, job_.centres, padded(job_.atomCount), distances_);
    for (size_t atom = 0; atom < count; ++atom)
      logs[atom] = job_.offsets[atom] - job_.sharpness[atom] * distances_[atom];
    double largest = -HUGE_VAL;
    for (size_t atom = 0; atom < count; ++atom) largest = larger(largest, logs[atom]);
    for (size_t atom = 0; atom < count; ++atom) {
      if (logs[atom] > largest - kNegligible) visit(atom, exp(logs[atom] - largest));
    }
    return largest;
  }

  void share(size_t vector, const double* factors, const double* likelihoods, size_t block) {
    sumsOf(job_.bags, vector, job_.origin, own_);
    const double normaliser = dot(factors, likelihoods, topicCount_);
    double most = -1;
    overAtoms(vector, [&](size_t atom, double density) {
      const double* weights = job_.weights + atom * topicCount_;
      const double scale = density / normaliser, share = scale * dot(factors, weights, topicCount_);
      if (job_.atomLabels && share > most) job_.atomLabels[vector] = static_cast<uint32_t>(atom);
      most = larger(most, share);
      if (!job_.sums) return;
      double* __restrict row = job_.sums + (block * job_.atomCount + atom) * (width_ + topicCount_);
      addScaled(row, share, own_, width_);
      for (size_t topic = 0; topic < topicCount_; ++topic)
        row[width_ + topic] += scale * factors[topic] * weights[topic];
    });
    if (!job_.topicLabels) return;
    size_t best = 0;
    for (size_t topic = 1; topic < topicCount_; ++topic) {
      if (factors[topic] * likelihoods[topic] > factors[best] * likelihoods[best]) best = topic;
    }
    job_.topicLabels[vector] = static_cast<uint16_t>(best);
  }

  // Alternates a document's mixture and its vectors' topics, from the solution's counts.
  void settle(Solution& solution, const double* alpha, size_t length) {
    double *counts = solution.counts, *factors = solution.factors, moved = HUGE_VAL;
    const double size = static_cast<double>(length);
    for (int step = 0; step < kMostSteps && moved > kTolerance * size; ++step) {
      double largest = -HUGE_VAL;
      for (size_t topic = 0; topic < topicCount_; ++topic) {
        largest = larger(largest, logs_[topic] = digamma(alpha[topic] + counts[topic]));
      }
      for (size_t topic = 0; topic < topicCount_; ++topic) {
        factors[topic] = exp(logs_[topic] = larger(logs_[topic] - largest, kLeastLogFactor));
      }
      fill(pull_, 0.0, topicCount_);
      for (size_t at = 0; at < length; ++at)
        addScaled(pull_, 1 / dot(factors, rowOf(at), topicCount_), rowOf(at), topicCount_);
      moved = 0;
      for (size_t topic = 0; topic < topicCount_; ++topic) {
        moved += std::fabs(factors[topic] * pull_[topic] - counts[topic]);
        counts[topic] = factors[topic] * pull_[topic];
      }
    }
    double bound = 0, alphaSum = 0;
    for (size_t at = 0; at < length; ++at) bound += log(dot(factors, rowOf(at), topicCount_));
    for (size_t topic = 0; topic < topicCount_; ++topic) {
      bound += logGamma(alpha[topic] + counts[topic]) - logGamma(alpha[topic]) -
               counts[topic] * logs_[topic];
      alphaSum += alpha[topic];
    }
    solution.bound = bound + (logGamma(alphaSum) - logGamma(alphaSum + size));
  }

  const WeighVectors job_;
  const size_t topicCount_, width_;
  float* const distances_;
  double *const atomLogs_, *const likelihoods_, *const logs_, *const pull_, *const own_;
  Solution fresh_, warm_;
};

}  // namespace

void run(ThisSet, const WeighVectors& job, Work& work) {
  Weigher weigher(job, work);
  for (Range range; work.claim(range);) {
    for (uint32_t block = range.from; block < range.to; ++block) {
      for (uint32_t at = job.blockStarts[block]; at < job.blockStarts[block + 1]; ++at)
        weigher.weigh(job.chosen[at], block);
    }
  }
}

}  // namespace collapsar
