// The variational steps of an automaton, over positions of the text.
#include "kernels/state-beliefs.h"

#include "numeric/dense.h"

namespace collapsar {
namespace {

constexpr double kLeastBelief = 1e-300;

class Beliefs {
 public:
  Beliefs(const StateBeliefs& job, Work& work)
      : job_(job),
        size_(job.stateCount + 1),
        arriving_(work.scratch<double>(size_)),
        leaving_(work.scratch<double>(size_)) {}

  void count(size_t at, double sign) {
    for (size_t i = 0; i < size_; ++i) {
      const double weight = sign * beliefAt(at)[i];
      job_.visits[i] += weight;
      addScaled(edgesFrom(at, i), weight, beliefAt(at + 1), size_);
    }
  }

  void update(size_t at) {
    const uint32_t* text = job_.text;
    count(at - 1, -1);
    count(at, -1);
    average(at);
    if (text[at - 2] == text[at - 1]) correct(arriving_, at - 1, at - 2);
    if (text[at] != 0 && text[at + 1] == text[at]) correct(leaving_, at + 1, at + 2);
    const double exitPrior = text[at] == 0 ? job_.stateCount * job_.beta : job_.beta;
    const double rowPrior = double(job_.stateCount) * job_.alphabetSize * job_.beta;
    double sum = 0;
    for (size_t k = 1; k < size_; ++k) {
      const double before = beliefAt(at - 1)[k];
      const double repeats = text[at - 1] == text[at] ? before * beliefAt(at + 1)[k] : 0;
      const double others = larger(job_.visits[k] + before, 0.0) + rowPrior;
      const double entering = larger(arriving_[k], 0.0) + job_.beta + repeats;
      leaving_[k] = (larger(leaving_[k], 0.0) + exitPrior) * entering / others;
      sum += leaving_[k];
    }
    for (size_t k = 1; k < size_; ++k) {
      const double belief = leaving_[k] / sum;
      *job_.total += std::fabs(belief - beliefAt(at)[k]);
      beliefAt(at)[k] = belief;
    }
    count(at - 1, 1);
    count(at, 1);
  }

  void differentiate(size_t at) {
    average(at);
    for (size_t k = 1; k < size_; ++k) {
      const double logBelief = log(larger(beliefAt(at)[k], kLeastBelief));
      job_.gradient[at * size_ + k] = arriving_[k] + leaving_[k] + logBelief;
      *job_.total += beliefAt(at)[k] * logBelief;
    }
  }

 private:
  double* beliefAt(size_t at) const { return job_.beliefs + at * size_; }

  double* edgesFrom(size_t at, size_t source) const {
    return job_.edges + (job_.text[at] * size_ + source) * size_;
  }

  void average(size_t at) {
    for (size_t k = 0; k < size_; ++k) arriving_[k] = 0;
    for (size_t i = 0; i < size_; ++i) {
      addScaled(arriving_, beliefAt(at - 1)[i], edgesFrom(at - 1, i), size_);
      leaving_[i] = dot(edgesFrom(at, i), beliefAt(at + 1), size_);
    }
  }

  void correct(double* sums, size_t neighbour, size_t beyond) const {
    const double agreement = dot(beliefAt(neighbour), beliefAt(beyond), size_);
    for (size_t k = 1; k < size_; ++k) {
      sums[k] += beliefAt(neighbour)[k] * (beliefAt(beyond)[k] - agreement);
    }
  }

  const StateBeliefs job_;
  const size_t size_;
  double* const arriving_;
  double* const leaving_;
};

}  // namespace

void run(ThisSet, const StateBeliefs& job, Work& work) {
  Beliefs beliefs(job, work);
  for (Range range; work.claim(range);) {
    for (size_t at = range.from == 0 ? 1 : range.from; at < range.to; ++at) {
      if (job.stage == StateBeliefs::kCounting) {
        beliefs.count(at, 1);
      } else if (job.text[at - 1] != 0) {
        job.stage == StateBeliefs::kUpdating ? beliefs.update(at) : beliefs.differentiate(at);
      }
    }
  }
}

}  // namespace collapsar
