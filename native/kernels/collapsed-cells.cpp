// Collapsed variational Bayes, a cell at a time.
#include "kernels/collapsed-cells.h"

#include "numeric/dense.h"
#include "numeric/lane-functions.h"

namespace collapsar {
namespace {

inline double others(double total, double own) { return larger(total - own, 0.0); }

class Updater {
 public:
  Updater(const CollapsedCells& job, Work& work)
      : job_(job),
        topicCount_(job.topicCount),
        betaTotal_(job.cells.columnCount * job.beta),
        weights_(work.scratch<double>(topicCount_)),
        changes_(work.scratch<double>(topicCount_)),
        moved_(work.scratch<double>(topicCount_)),
        corrections_(work.scratch<float>(padded(job.topicCount))) {}

  void update(size_t document) {
    const CellRows& cells = job_.cells;
    fill(moved_, 0.0, topicCount_);
    for (size_t cell = cells.starts[document]; cell < cells.starts[document + 1]; ++cell) {
      const size_t word = cells.columns[cell];
      float* shares = job_.responsibilities + cell * topicCount_;
      const Margins means = rowsOf(job_.means, document, word);
      weigh(means, shares, weights_);
      if (job_.variances.totals) {
        correct(means, rowsOf(job_.variances, document, word), shares, corrections_);
      }
      const double count = cells.counts[cell];
      const double scale = 1 / interleavedSum(weights_, topicCount_);
      if (job_.variances.totals && job_.isSerial) {
        for (size_t k = 0; k < topicCount_; ++k) {
          const double before = shares[k], after = static_cast<float>(weights_[k] * scale);
          changes_[k] = count * (after * (1 - after) - before * (1 - before));
        }
        addChanges(rowsOf(job_.variances, document, word));
      }
      replace(shares, count, scale, changes_, moved_);
      if (job_.isSerial) addChanges(means);
    }
    job_.moved[document] = 0.5 * interleavedSum(moved_, topicCount_);
  }

 private:
  Margins rowsOf(const Margins& all, size_t document, size_t word) const {
    return {all.byDocument + document * topicCount_, all.byWord + word * topicCount_, all.totals};
  }

  void weigh(const Margins means, const float* shares, double* __restrict weights) const {
    const double beta = job_.beta, betaTotal = betaTotal_, *alpha = job_.alpha;
    for (size_t k = 0; k < topicCount_; ++k) {
      const double inDocument = others(means.byDocument[k], shares[k]) + alpha[k];
      const double inTopic = others(means.byWord[k], shares[k]) + beta;
      weights[k] = inDocument * inTopic / (others(means.totals[k], shares[k]) + betaTotal);
    }
  }

  void correct(const Margins means, const Margins variances, const float* shares,
               float* __restrict corrections) const {
    const double beta = job_.beta, betaTotal = betaTotal_, *alpha = job_.alpha;
    for (size_t k = 0; k < topicCount_; ++k) {
      const double share = shares[k], own = share * (1 - share);
      const double inDocument = others(means.byDocument[k], share) + alpha[k];
      const double inTopic = others(means.byWord[k], share) + beta;
      const double size = others(means.totals[k], share) + betaTotal;
      const double correction = others(variances.totals[k], own) / (size * size) -
                                others(variances.byDocument[k], own) / (inDocument * inDocument) -
                                others(variances.byWord[k], own) / (inTopic * inTopic);
      corrections[k] = static_cast<float>(0.5 * correction);
    }
    for (size_t k = 0; k < topicCount_; k += kLanes) {
      store(corrections + k, laneExp(load(corrections + k)));
    }
    for (size_t k = 0; k < topicCount_; ++k) weights_[k] *= corrections[k];
  }

  void replace(float* __restrict shares, double count, double scale, double* __restrict changes,
               double* __restrict moved) const {
    for (size_t k = 0; k < topicCount_; ++k) {
      const float after = static_cast<float>(weights_[k] * scale);
      changes[k] = count * (double{after} - shares[k]);
      shares[k] = after;
      moved[k] += std::fabs(changes[k]);
    }
  }

  void addChanges(const Margins margins) const {
    addScaled(margins.byDocument, 1, changes_, topicCount_);
    addScaled(margins.byWord, 1, changes_, topicCount_);
    addScaled(margins.totals, 1, changes_, topicCount_);
  }

  const CollapsedCells& job_;
  const size_t topicCount_;
  const double betaTotal_;
  double* const weights_;
  double* const changes_;
  double* const moved_;
  float* const corrections_;
};

}  // namespace

void run(ThisSet, const CollapsedCells& job, Work& work) {
  Updater updater(job, work);
  forEachRow(job.cells, work, [&](size_t document) { updater.update(document); });
}

}  // namespace collapsar
