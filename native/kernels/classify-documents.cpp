// Scores documents for classes that differ only in their prior on the mixture.
#include "kernels/classify-documents.h"

#include "numeric/dense.h"
#include "numeric/special.h"

namespace collapsar {
namespace {

constexpr int kMostPasses = 50;
constexpr double kTolerance = 1e-6;

// The classes' priors, and how well each suits a document's counts.
class ClassPriors {
 public:
  ClassPriors(const ClassifyDocuments& job, Work& work)
      : count(job.classCount),
        blended(work.scratch<double>(job.topicCount)),
        job_(job),
        totals_(work.scratch<double>(count)),
        constants_(work.scratch<double>(count)) {
    for (size_t at = 0; at < count; ++at) {
      totals_[at] = interleavedSum(alphaOf(at), job.topicCount);
      constants_[at] = job.logPriors[at] + logGamma(totals_[at]);
      for (size_t k = 0; k < job.topicCount; ++k) constants_[at] -= logGamma(alphaOf(at)[k]);
    }
  }

  const double* alphaOf(size_t at) const { return job_.alphas + at * job_.topicCount; }

  double ofCounts(size_t at, const double* counts, double length, double share = 1) const {
    double total = constants_[at] - logGamma(totals_[at] + share * length);
    for (size_t k = 0; k < job_.topicCount; ++k) {
      total += logGamma(alphaOf(at)[k] + share * counts[k]);
    }
    return total;
  }

  double ofMixture(size_t at, const double* logShares) const {
    return constants_[at] + dot(alphaOf(at), logShares, job_.topicCount);
  }

  void blendForToken(double* scores, double others) {
    for (size_t at = 0; at < count; ++at) scores[at] -= log(others + totals_[at]);
    blend(scores);
  }

  void blend(const double* scores) {
    double largest = scores[0], total = 0;
    for (size_t at = 1; at < count; ++at) largest = larger(largest, scores[at]);
    fill(blended, 0.0, job_.topicCount);
    for (size_t at = 0; at < count; ++at) {
      const double weight = exp(scores[at] - largest);
      total += weight;
      addScaled(blended, weight, alphaOf(at), job_.topicCount);
    }
    for (size_t k = 0; k < job_.topicCount; ++k) blended[k] /= total;
  }

  const size_t count;
  double* const blended;

 private:
  const ClassifyDocuments& job_;
  double* const totals_;
  double* const constants_;
};

// One document's responsibilities.
class FoldIn {
 public:
  FoldIn(const ClassifyDocuments& job, Work& work)
      : topicCount(job.topicCount),
        expected(work.scratch<double>(topicCount)),
        job_(job),
        likelihoods_(work.scratch<double>(job.mostCells * topicCount)),
        shares_(work.scratch<double>(job.mostCells * topicCount)),
        weights_(work.scratch<double>(topicCount)) {}

  void enter(size_t document) {
    const size_t first = job_.cells.starts[document];
    cellCount_ = job_.cells.starts[document + 1] - first;
    counts_ = job_.cells.counts + first;
    length = 0;
    for (size_t cell = 0; cell < cellCount_; ++cell) {
      const float* row = job_.counts + job_.cells.columns[first + cell] * topicCount;
      for (size_t k = 0; k < topicCount; ++k) {
        likelihoods_[cell * topicCount + k] = (row[k] + job_.smoothing) * job_.scales[k];
      }
      length += counts_[cell];
    }
    clear();
  }

  void clear() {
    fill(expected, 0.0, topicCount);
    fill(shares_, 0.0, cellCount_ * topicCount);
  }

  // One pass, by CVB0 or else given a mixture. True if little moved.
  bool pass(const double* prior, bool isCollapsed) {
    double* __restrict weights = weights_, * __restrict totals = expected;
    double moved = 0;
    for (size_t cell = 0; cell < cellCount_; ++cell) {
      double* __restrict shares = shares_ + cell * topicCount;
      for (size_t k = 0; k < topicCount; ++k) {
        const double others = isCollapsed ? larger(totals[k] - shares[k], 0.0) : 0;
        weights[k] = (others + prior[k]) * likelihoods_[cell * topicCount + k];
      }
      const double scale = 1 / interleavedSum(weights, topicCount), count = counts_[cell];
      for (size_t k = 0; k < topicCount; ++k) {
        const double share = weights[k] * scale, change = count * (share - shares[k]);
        shares[k] = share;
        totals[k] = larger(totals[k] + change, 0.0);
        weights[k] = std::fabs(change);
      }
      moved += interleavedSum(weights, topicCount);
    }
    return moved <= kTolerance * length;
  }

  // The words' expected log likelihood, and the responsibilities' entropy.
  double fit() const {
    double total = 0;
    for (size_t at = 0; at < cellCount_ * topicCount; ++at) {
      const double share = shares_[at];
      if (share > 0) total += counts_[at / topicCount] * share * log(likelihoods_[at] / share);
    }
    return total;
  }

  const size_t topicCount;
  double* const expected;
  double length = 0;

 private:
  const ClassifyDocuments& job_;
  double* const likelihoods_;
  double* const shares_;
  double* const weights_;
  const uint32_t* counts_ = nullptr;
  size_t cellCount_ = 0;
};

void foldInForEachClass(FoldIn& document, const ClassPriors& priors, double* scores) {
  for (size_t at = 0; at < priors.count; ++at) {
    document.clear();
    for (int pass = 0; pass < kMostPasses; ++pass) {
      if (document.pass(priors.alphaOf(at), true)) break;
    }
    scores[at] = priors.ofCounts(at, document.expected, document.length) + document.fit();
  }
}

void foldInOnce(FoldIn& document, ClassPriors& priors, double* scores) {
  const double length = document.length;
  const auto score = [&](double share) {
    for (size_t at = 0; at < priors.count; ++at) {
      scores[at] = priors.ofCounts(at, document.expected, length, share);
    }
  };
  for (int pass = 0; pass < kMostPasses && length > 0; ++pass) {
    const double share = pass == 0 ? 0 : (length - 1) / length;
    score(share);
    priors.blendForToken(scores, share * length);
    if (document.pass(priors.blended, true)) break;
  }
  score(1);
}

void findMode(FoldIn& document, ClassPriors& priors, double* scores, double* mixture) {
  const size_t topicCount = document.topicCount;
  double* logShares = mixture + topicCount;
  fill(mixture, 1.0, topicCount);
  for (int pass = 0; pass < kMostPasses && document.length > 0; ++pass) {
    const bool isSettled = document.pass(mixture, false);
    priors.blend(scores);
    for (size_t k = 0; k < topicCount; ++k) {
      mixture[k] = document.expected[k] + (priors.blended[k] - 1);
    }
    const double total = interleavedSum(mixture, topicCount);
    for (size_t k = 0; k < topicCount; ++k) logShares[k] = log(mixture[k] / total);
    for (size_t at = 0; at < priors.count; ++at) scores[at] = priors.ofMixture(at, logShares);
    if (isSettled) break;
  }
}

}  // namespace

void run(ThisSet, const ClassifyDocuments& job, Work& work) {
  ClassPriors priors(job, work);
  FoldIn document(job, work);
  double* mixture = work.scratch<double>(2 * document.topicCount);
  forEachRow(job.cells, work, [&](size_t row) {
    double* scores = job.scores + row * priors.count;
    copy(scores, job.logPriors, priors.count);
    document.enter(row);
    if (job.classifier == Classifier::eachClass)
      return foldInForEachClass(document, priors, scores);
    if (job.classifier == Classifier::once) return foldInOnce(document, priors, scores);
    findMode(document, priors, scores, mixture);
  });
}

}  // namespace collapsar
