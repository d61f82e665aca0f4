// The variational bound on each document's probability under fixed topics.
#include "kernels/document-bounds.h"

#include "numeric/dense.h"
#include "numeric/special.h"

namespace collapsar {
namespace {

constexpr uint32_t kMostSteps = 200;
constexpr double kTolerance = 1e-7;
constexpr double kSmallestLog = -200;

class Bounder {
 public:
  Bounder(const DocumentBounds& job, Work& work)
      : job_(job),
        topicCount_(job.topicCount),
        words_(work.scratch<uint32_t>(job.longestDocument + size_t{1})),
        logs_(work.scratch<double>(topicCount_)),
        factors_(work.scratch<double>(topicCount_)),
        pull_(work.scratch<double>(topicCount_)),
        probabilities_(work.scratch<double>(topicCount_)) {}

  double bound(uint32_t document) {
    const uint32_t from = job_.documents.starts[document];
    const uint32_t length = job_.documents.starts[document + 1] - from;
    copy(words_, job_.documents.tokens + from, length);
    sortAscending(words_, length);
    double* expected = job_.expected + document * topicCount_;
    fill(expected, double{1} * length / job_.topicCount, topicCount_);
    for (uint32_t step = 0; step < kMostSteps; ++step) {
      setFactors(expected);
      weigh(length, false);
      double moved = 0;
      for (size_t k = 0; k < topicCount_; ++k) {
        moved = larger(moved, std::fabs(pull_[k] * factors_[k] - expected[k]));
        expected[k] = pull_[k] * factors_[k];
      }
      if (moved <= kTolerance * length) break;
    }
    double total = weigh(length, true);
    for (size_t k = 0; k < topicCount_; ++k) {
      const double prior = logGamma(expected[k] + job_.alpha[k]) - logGamma(job_.alpha[k]);
      total += prior - expected[k] * logs_[k];
    }
    const double alphaSum = interleavedSum(job_.alpha, topicCount_);
    return total - (logGamma(length + alphaSum) - logGamma(alphaSum));
  }

 private:
  void setFactors(const double* expected) {
    double largest = -HUGE_VAL;
    for (size_t k = 0; k < topicCount_; ++k) {
      logs_[k] = digamma(expected[k] + job_.alpha[k]);
      largest = larger(largest, logs_[k]);
    }
    for (size_t k = 0; k < topicCount_; ++k) {
      logs_[k] = larger(logs_[k] - largest, kSmallestLog);
      factors_[k] = exp(logs_[k]);
    }
  }

  // Sets the pull on each topic. If asked, it gives the sum of the normalisers' logs.
  double weigh(uint32_t length, bool isScored) {
    double fit = 0;
    fill(pull_, 0.0, topicCount_);
    for (uint32_t first = 0, end = 0; first < length; first = end) {
      while (end < length && words_[end] == words_[first]) ++end;
      readWord(job_, words_[first], probabilities_);
      const double normaliser = dot(factors_, probabilities_, topicCount_);
      addScaled(pull_, (end - first) / normaliser, probabilities_, topicCount_);
      if (isScored) fit += (end - first) * log(normaliser);
    }
    return fit;
  }

  const DocumentBounds& job_;
  const size_t topicCount_;
  uint32_t* words_;
  double* logs_;
  double* factors_;
  double* pull_;
  double* probabilities_;
};

}  // namespace

void run(ThisSet, const DocumentBounds& job, Work& work) {
  Bounder bounder(job, work);
  for (Range range; work.claim(range);) {
    for (uint32_t document = range.from; document < range.to; ++document) {
      job.scores[document] = bounder.bound(document);
    }
  }
}

}  // namespace collapsar
