// Each document's probability under fixed topics, by a particle filter over its tokens.
#include "kernels/left-to-right.h"

#include "numeric/dense.h"

namespace collapsar {
namespace {

class Filter {
 public:
  Filter(const LeftToRight& job, Work& work)
      : job_(job),
        topicCount_(job.topicCount),
        probabilities_(work.scratch<double>(topicCount_)),
        weights_(work.scratch<double>(job.particles)),
        parents_(work.scratch<double>(job.particles * topicCount_)),
        children_(work.scratch<double>(job.particles * topicCount_)) {}

  double score(uint32_t document) {
    const uint32_t particles = job_.particles, from = job_.documents.starts[document];
    const double alphaSum = interleavedSum(job_.alpha, topicCount_);
    Stream stream(job_.key, job_.items[document]);
    for (size_t i = 0; i < particles; ++i)
      copy(parents_ + i * topicCount_, job_.alpha, topicCount_);
    double total = 0;
    for (uint32_t token = from; token < job_.documents.starts[document + 1]; ++token) {
      readWord(job_, job_.documents.tokens[token], probabilities_);
      for (size_t i = 0; i < particles; ++i) {
        weights_[i] = dot(parents_ + i * topicCount_, probabilities_, topicCount_);
      }
      const double mean = interleavedSum(weights_, particles) / particles;
      total += log(mean / (token - from + alphaSum));
      // Systematic resampling.
      const double offset = stream.uniform();
      double running = weights_[0];
      for (uint32_t child = 0, parent = 0; child < particles; ++child) {
        while (parent < particles - 1 && running <= (child + offset) * mean) {
          running += weights_[++parent];
        }
        extend(child, parent, stream.uniform() * weights_[parent]);
      }
      double* const spent = parents_;
      parents_ = children_;
      children_ = spent;
    }
    return total;
  }

 private:
  void extend(size_t child, size_t parent, double threshold) {
    const double* counts = parents_ + parent * topicCount_;
    size_t topic = 0;
    for (double running = 0; topic < topicCount_ - 1; ++topic) {
      running += counts[topic] * probabilities_[topic];
      if (running > threshold) break;
    }
    copy(children_ + child * topicCount_, counts, topicCount_);
    children_[child * topicCount_ + topic] += 1;
  }

  const LeftToRight& job_;
  const size_t topicCount_;
  double* probabilities_;
  double* weights_;
  // Each particle is its counts plus alpha.
  double* parents_;
  double* children_;
};

}  // namespace

void run(ThisSet, const LeftToRight& job, Work& work) {
  Filter filter(job, work);
  for (Range range; work.claim(range);) {
    for (uint32_t document = range.from; document < range.to; ++document) {
      job.scores[document] = filter.score(document);
    }
  }
}

}  // namespace collapsar
