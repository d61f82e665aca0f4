// Blocked collapsed Gibbs: a word's copies in a document move together.
#include "kernels/blocked-tokens.h"

#include "kernels/split-tree.h"

namespace collapsar {
namespace {

template <typename Topic>
class Sampler {
 public:
  Sampler(const BlockedTokens& sweep, Work& work)
      : sweep_(sweep),
        counts_(sweep, work),
        tree_(sweep.topicCount, sweep.isNested, work),
        firstUse_(work.scratch<uint32_t>(sweep.wordCount)),
        nextUse_(work.scratch<uint32_t>(sweep.longestDocument)),
        inDocument_(work.scratch<double>(sweep.topicCount)),
        inTopic_(work.scratch<double>(sweep.topicCount)),
        sizes_(work.scratch<double>(sweep.topicCount)) {}

  void sample(uint32_t document) {
    counts_.enter(document);
    const uint32_t from = sweep_.documents.starts[document];
    const uint32_t length = sweep_.documents.starts[document + 1] - from;
    const uint32_t* words = sweep_.documents.tokens + from;
    // A use is a position plus one, and zero ends a word's list.
    for (uint32_t use = length; use > 0; --use) {
      nextUse_[use - 1] = firstUse_[words[use - 1]];
      firstUse_[words[use - 1]] = use;
    }
    for (uint32_t position = 0; position < length; ++position) {
      for (uint32_t& use = firstUse_[words[position]]; use != 0;) {
        uint32_t block[kLargestBlock], size = 0;
        for (; use != 0 && size < kLargestBlock; use = nextUse_[use - 1]) {
          block[size++] = from + use - 1;
        }
        move(words[position], block, size);
      }
    }
  }

 private:
  void move(uint32_t word, const uint32_t* block, uint32_t size) {
    const Topic* previous = static_cast<const Topic*>(sweep_.previous.data);
    for (uint32_t at = 0; at < size; ++at) counts_.change(word, previous[block[at]], -1);
    uint32_t drawn[kLargestBlock];
    if (size == 1) {
      drawn[0] = counts_.draw(word);
    } else {
      setLeaves(word, size);
      tree_.draw(size, counts_.stream, drawn);
      shuffle(drawn, size);
    }
    for (uint32_t at = 0; at < size; ++at) {
      static_cast<Topic*>(sweep_.next.data)[block[at]] = static_cast<Topic>(drawn[at]);
      counts_.change(word, drawn[at], 1);
    }
  }

  // q_k(n + 1) / q_k(n)
  double growth(size_t topic, double n) const {
    return (inDocument_[topic] + n) * (inTopic_[topic] + n) / ((n + 1) * (sizes_[topic] + n));
  }

  void setLeaves(uint32_t word, uint32_t size) {
    const size_t topicCount = sweep_.topicCount;
    const uint32_t* row = counts_.rowOf(word);
    const double wordPrior = sweep_.wordPriors[word], priorTotal = sweep_.priorTotal;
    for (size_t k = 0; k < topicCount; ++k) {
      inDocument_[k] = static_cast<int32_t>(counts_.own[k]) + double{sweep_.alpha[k]};
      inTopic_[k] = static_cast<int32_t>(row[k]) + wordPrior;
      sizes_[k] = static_cast<int32_t>(sweep_.totals[k]) + priorTotal;
    }
    // One factor for each token leaves the law as it is, and keeps the products in range.
    double* leaves = tree_.table;
    for (size_t k = 0; k < topicCount; ++k) leaves[k] = growth(k, size - 1);
    double steepest = 0;
    for (size_t k = 0; k < topicCount; ++k) steepest = larger(steepest, leaves[k]);
    const double scale = 1 / steepest;
    fill(leaves, 1.0, topicCount);
    for (uint32_t n = 0; n < size; ++n, leaves += tree_.nodeCount) {
      double* following = leaves + tree_.nodeCount;
      for (size_t k = 0; k < topicCount; ++k) following[k] = leaves[k] * (growth(k, n) * scale);
    }
  }

  void shuffle(uint32_t* topics, uint32_t size) {
    for (uint32_t last = size - 1; last > 0; --last) {
      const uint32_t other = counts_.stream.below(last + 1);
      const uint32_t moved = topics[other];
      topics[other] = topics[last];
      topics[last] = moved;
    }
  }

  const BlockedTokens& sweep_;
  CollapsedCounts<Topic> counts_;
  SplitTree tree_;
  uint32_t* firstUse_;
  uint32_t* nextUse_;
  double* inDocument_;
  double* inTopic_;
  double* sizes_;
};

}  // namespace

void run(ThisSet, const BlockedTokens& sweep, Work& work) { sampleDocuments<Sampler>(sweep, work); }

}  // namespace collapsar
