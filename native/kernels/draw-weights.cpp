// Each output's auxiliary variables, and then its weights.
#include "kernels/draw-weights.h"

#include "numeric/augmentation.h"
#include "numeric/dense.h"

namespace collapsar {
namespace {

constexpr int kRounds = 2;

// Each topic's share of each document that has it.
struct Shares {
  Shares(const DrawWeights& job, Work& work)
      : starts(work.scratch<uint32_t>(job.topicCount + 1)),
        lengths(work.scratch<double>(job.documentCount)) {
    for (uint32_t document = 0; document < job.documentCount; ++document) {
      forEachCell(job.cells, document, job.topicCount, [&](uint32_t topic, uint32_t count) {
        ++starts[topic + 1];
        lengths[document] += count;
      });
    }
    for (size_t topic = 0; topic < job.topicCount; ++topic) starts[topic + 1] += starts[topic];
    uint32_t* free = work.scratch<uint32_t>(job.topicCount);
    copy(free, starts, job.topicCount);
    documents = work.scratch<uint32_t>(starts[job.topicCount]);
    values = work.scratch<double>(starts[job.topicCount]);
    for (uint32_t document = 0; document < job.documentCount; ++document) {
      forEachCell(job.cells, document, job.topicCount, [&](uint32_t topic, uint32_t count) {
        documents[free[topic]] = document;
        values[free[topic]++] = count / lengths[document];
      });
    }
  }

  uint32_t* starts;
  double* lengths;
  uint32_t* documents;
  double* values;
};

class Output {
 public:
  Output(const DrawWeights& job, Work& work)
      : job_(job),
        topicCount_(job.topicCount),
        shares_(job, work),
        stream_(job.key, 0),
        scores_(work.scratch<double>(job.documentCount)),
        pull_(work.scratch<double>(topicCount_)),
        matrix_(job.isJoint ? work.scratch<double>(topicCount_ * topicCount_) : nullptr) {}

  void draw(uint32_t output) {
    const size_t first = size_t{output} * job_.documentCount;
    stream_ = Stream(job_.key, output);
    weights_ = job_.weights + output * topicCount_;
    linear_ = job_.linear + first;
    quadratic_ = job_.quadratic + first;
    for (int round = 0; round < kRounds; ++round) {
      fill(scores_, 0.0, job_.documentCount);
      for (size_t topic = 0; topic < topicCount_; ++topic) addToScores(topic, weights_[topic]);
      for (size_t document = 0; document < job_.documentCount; ++document) {
        augment(document, job_.targets[first + document]);
      }
      job_.isJoint ? drawJointly() : drawInTurn();
    }
  }

 private:
  void addToScores(size_t topic, double weight) {
    for (size_t at = shares_.starts[topic]; at < shares_.starts[topic + 1]; ++at) {
      scores_[shares_.documents[at]] += weight * shares_.values[at];
    }
  }

  void augment(size_t document, double target) {
    const double score = scores_[document], lossWeight = job_.lossWeight, epsilon = job_.epsilon;
    const auto stiffness = [&](double gap) {
      return lossWeight * lossWeight * drawInverseGaussian(stream_, lossWeight * std::fabs(gap));
    };
    double linear = 0, quadratic = 0;
    if (target == target && shares_.lengths[document] > 0) {
      if (job_.loss == Loss::hinge) {
        quadratic = stiffness(1 - target * score);
        linear = target * (lossWeight + quadratic);
      } else if (job_.loss == Loss::logistic) {
        quadratic = drawPolyaGamma(stream_, lossWeight, score);
        linear = target * lossWeight / 2;
      } else {
        const double below = stiffness(target - epsilon - score);
        const double above = stiffness(target + epsilon - score);
        quadratic = below + above;
        linear = below * (target - epsilon) + above * (target + epsilon);
      }
    }
    linear_[document] = linear;
    quadratic_[document] = quadratic;
  }

  void drawInTurn() {
    for (size_t topic = 0; topic < topicCount_; ++topic) {
      double curvature = 0, slope = 0;
      for (size_t at = shares_.starts[topic]; at < shares_.starts[topic + 1]; ++at) {
        const size_t document = shares_.documents[at];
        const double share = shares_.values[at], quadratic = quadratic_[document];
        curvature += quadratic * share * share;
        slope += share * (linear_[document] - quadratic * scores_[document]);
      }
      const double old = weights_[topic], precision = job_.precision + curvature;
      const double mean = (slope + curvature * old) / precision;
      weights_[topic] = mean + drawNormal(stream_) / std::sqrt(precision);
      addToScores(topic, weights_[topic] - old);
    }
  }

  void drawJointly() {
    const SparseCounts& cells = job_.cells;
    fill(matrix_, 0.0, topicCount_ * topicCount_);
    fill(pull_, 0.0, topicCount_);
    for (size_t topic = 0; topic < topicCount_; ++topic) {
      matrix_[topic * topicCount_ + topic] = job_.precision;
    }
    for (size_t document = 0; document < job_.documentCount; ++document) {
      const size_t first = cells.cellStarts[document];
      const double length = shares_.lengths[document];
      for (size_t cell = first; cell < first + cells.lengths[document]; ++cell) {
        const double share = cells.counts[cell] / length;
        const double factor = quadratic_[document] * share / length;
        double* row = matrix_ + cells.topics[cell] * topicCount_;
        pull_[cells.topics[cell]] += linear_[document] * share;
        for (size_t other = first; other <= cell; ++other) {
          row[cells.topics[other]] += factor * cells.counts[other];
        }
      }
    }
    if (factorise(matrix_, topicCount_) < topicCount_) return drawInTurn();
    solveLower(matrix_, topicCount_, topicCount_, pull_);
    for (size_t topic = 0; topic < topicCount_; ++topic) pull_[topic] += drawNormal(stream_);
    solveUpper(matrix_, topicCount_, topicCount_, pull_);
    copy(weights_, pull_, topicCount_);
  }

  const DrawWeights& job_;
  const size_t topicCount_;
  const Shares shares_;
  Stream stream_;
  double* const scores_;
  double* const pull_;
  double* const matrix_;
  double* weights_ = nullptr;
  double* linear_ = nullptr;
  double* quadratic_ = nullptr;
};

}  // namespace

void run(ThisSet, const DrawWeights& job, Work& work) {
  Output outputs(job, work);
  for (Range range; work.claim(range);) {
    for (uint32_t output = range.from; output < range.to; ++output) outputs.draw(output);
  }
}

}  // namespace collapsar
