// Collapsed Gibbs under a tree prior: the naive, bucket and refined-bucket samplers.
#include "kernels/tree-tokens.h"

#include "numeric/dense.h"
#include "numeric/variates.h"

namespace collapsar {
namespace {

enum class Bucket { word, document, smoothing };

constexpr uint32_t kLookAhead = 3;
constexpr uint32_t kNone = UINT32_MAX;

// A token's weights in three buckets: from its word's counts, its document's, and the priors.
template <typename Topic>
class Sampler {
 public:
  Sampler(const TreeTokens& sweep, Work& work)
      : sweep_(sweep),
        table_(sweep.table),
        tree_(sweep.table.tree),
        topicCount_(sweep.topicCount),
        own_(work.scratch<uint32_t>(topicCount_)),
        inverses_(work.scratch<double>(topicCount_)),
        factors_(work.scratch<double>(topicCount_)),
        weights_(work.scratch<double>((table_.isListed ? 1 : sweep.mostPaths) * topicCount_)) {
    uint32_t* starts = work.scratch<uint32_t>(2);
    starts[1] = topicCount_;
    listed_ = {starts, work.scratch<uint32_t>(1), work.scratch<uint16_t>(topicCount_),
               work.scratch<uint32_t>(topicCount_), topicCount_};
  }

  void sample(uint32_t document) {
    const uint32_t first = sweep_.documents.starts[document];
    const uint32_t end = sweep_.documents.starts[document + 1];
    const Topic* previous = static_cast<const Topic*>(sweep_.previous.data);
    checkTokens<Topic>(sweep_, first, end);
    enter(previous, first, end);
    Stream stream(sweep_.key, document);
    for (uint32_t token = first; token < end; ++token) {
      fetch(sweep_.documents.tokens[smaller(token + kLookAhead, end - 1)]);
      const uint32_t word = sweep_.documents.tokens[token], sense = sweep_.previousSenses[token];
      const uint32_t firstPath = tree_.pathStarts[word];
      outEdge_ = outTopic_ = kNone;
      if (sense != kUnassigned) {
        if (firstPath + sense >= tree_.pathStarts[word + 1]) fail("a word has no such sense");
        change(firstPath + sense, previous[token], -1);
        outEdge_ = pathAt(tree_, firstPath + sense).edges[0];
        outTopic_ = previous[token];
      }
      topic_ = previous[token];
      path_ = firstPath;
      table_.isListed ? drawFromBuckets(word, stream) : drawFromAll(word, stream);
      change(path_, topic_, 1);
      if (table_.isListed) relist();
      static_cast<Topic*>(sweep_.next.data)[token] = static_cast<Topic>(topic_);
      sweep_.nextSenses[token] = static_cast<uint8_t>(path_ - firstPath);
    }
  }

 private:
  COLLAPSAR_INLINE void fetch(uint32_t word) const {
    const uint32_t edge = pathAt(tree_, tree_.pathStarts[word]).edges[0];
    if (!table_.isListed) return prefetch(table_.counts + edge * table_.topicCount);
    prefetch(table_.cells.topics + table_.cells.cellStarts[edge]);
    prefetch(table_.cells.counts + table_.cells.cellStarts[edge]);
  }

  void enter(const Topic* previous, uint32_t first, uint32_t end) {
    fill(own_, 0u, topicCount_);
    for (uint32_t token = first; token < end; ++token) {
      own_[previous[token]] += sweep_.previousSenses[token] != kUnassigned;
    }
    if (!table_.isListed) return;
    smoothingSum_ = documentSum_ = listed_.lengths[0] = 0;
    for (uint32_t topic = 0; topic < topicCount_; ++topic) {
      inverses_[topic] = 1 / (tree_.rootPrior + table_.totals[topic]);
      smoothingSum_ += sweep_.alpha[topic] * inverses_[topic];
      factors_[topic] = (sweep_.alpha[topic] + own_[topic]) * inverses_[topic];
      if (own_[topic] == 0) continue;
      documentSum_ += own_[topic] * inverses_[topic];
      listed_.topics[listed_.lengths[0]] = static_cast<uint16_t>(topic);
      listed_.counts[listed_.lengths[0]++] = own_[topic] - 1;
      changeListed(listed_, 0, topic, 1, table_.isSorted);
    }
  }

  COLLAPSAR_INLINE void change(uint32_t path, uint32_t topic, int by) {
    const double before = own_[topic] * inverses_[topic];
    changePath(table_, pathAt(tree_, path), topic, by);
    own_[topic] += by;
    if (!table_.isListed) return;
    const double inverse = 1 / (tree_.rootPrior + table_.totals[topic]);
    smoothingSum_ += sweep_.alpha[topic] * (inverse - inverses_[topic]);
    documentSum_ += own_[topic] * inverse - before;
    inverses_[topic] = inverse;
    factors_[topic] = (sweep_.alpha[topic] + own_[topic]) * inverse;
  }

  // Most tokens come straight back, so the lists keep one until it has moved.
  COLLAPSAR_INLINE void relist() {
    const uint32_t edge = pathAt(tree_, path_).edges[0];
    if (topic_ == outTopic_ && edge == outEdge_) return;
    if (outTopic_ != kNone) {
      changeListed(table_.cells, outEdge_, outTopic_, -1, table_.isSorted);
      changeListed(listed_, 0, outTopic_, -1, table_.isSorted);
    }
    changeListed(table_.cells, edge, topic_, 1, table_.isSorted);
    changeListed(listed_, 0, topic_, 1, table_.isSorted);
  }

  void drawFromAll(uint32_t word, Stream& stream) {
    double* weight = weights_;
    for (uint32_t index = tree_.pathStarts[word]; index < tree_.pathStarts[word + 1]; ++index) {
      const Path path = pathAt(tree_, index);
      for (uint32_t topic = 0; topic < topicCount_; ++topic) {
        const PathParts parts = splitPath(table_, path, topic, firstCountOf(table_, path, topic));
        *weight++ = (sweep_.alpha[topic] + own_[topic]) * (parts.smooth + parts.counted) /
                    (tree_.rootPrior + table_.totals[topic]);
      }
    }
    const auto drawn = static_cast<uint32_t>(drawIndex(stream, weights_, weight - weights_));
    topic_ = drawn % topicCount_;
    path_ += drawn / topicCount_;
  }

  // Adds up a bucket until it passes `limit`, and leaves `topic_` and `path_` where it stopped.
  template <Bucket kBucket>
  COLLAPSAR_INLINE double walk(uint32_t word, double limit = HUGE_VAL) {
    const SparseCounts& list = kBucket == Bucket::word ? table_.cells : listed_;
    double mass = 0;
    for (uint32_t index = tree_.pathStarts[word]; index < tree_.pathStarts[word + 1]; ++index) {
      const Path path = pathAt(tree_, index);
      const uint32_t row = kBucket == Bucket::word ? path.edges[0] : 0;
      const uint32_t first = list.cellStarts[row], room = list.cellStarts[row + 1] - first;
      const uint32_t length =
          kBucket == Bucket::smoothing ? room : smaller(list.lengths[row], room);
      const uint32_t out = row == outEdge_ ? outTopic_ : kNone;
      uint32_t topic = 0;
      for (uint32_t at = 0; at < length && !(mass > limit); ++at) {
        topic = kBucket == Bucket::smoothing ? at : list.topics[first + at];
        if (topic >= topicCount_) fail("a count belongs to no topic");
        if constexpr (kBucket == Bucket::word) {
          const PathParts parts =
              splitPath(table_, path, topic, list.counts[first + at] - (topic == out));
          mass += factors_[topic] * parts.counted;
        } else {
          const PathParts parts = splitPath(table_, path, topic, firstCountOf(table_, path, topic));
          const double share = kBucket == Bucket::document ? own_[topic] : sweep_.alpha[topic];
          mass += share * inverses_[topic] * parts.smooth;
        }
      }
      if (length > 0) topic_ = topic, path_ = index;
      if (mass > limit) break;
    }
    return mass;
  }

  COLLAPSAR_INLINE void drawFromBuckets(uint32_t word, Stream& stream) {
    const bool isFree = tree_.edgeStarts[tree_.pathStarts[word + 1]] == tree_.edgeStarts[path_] + 1;
    isFree ? drawFreeWord(word, stream) : drawLinkedWord(word, stream);
  }

  // The word's bucket for a word that hangs from the root alone. It keeps the running sums.
  COLLAPSAR_INLINE double sumFreeWord(uint32_t edge, uint32_t length) {
    const uint16_t* topics = table_.cells.topics + table_.cells.cellStarts[edge];
    const uint32_t* counts = table_.cells.counts + table_.cells.cellStarts[edge];
    double* __restrict running = weights_;
    double mass = 0;
    for (uint32_t at = 0; at < length; ++at) {
      const uint32_t topic = topics[at];
      if (topic >= topicCount_) fail("a count belongs to no topic");
      running[at] = mass += factors_[topic] * (counts[at] - (topic == outTopic_));
    }
    return mass;
  }

  // Such a word has both smooth buckets from the document's running sums.
  COLLAPSAR_INLINE void drawFreeWord(uint32_t word, Stream& stream) {
    const SparseCounts& cells = table_.cells;
    const uint32_t edge = pathAt(tree_, path_).edges[0], first = cells.cellStarts[edge];
    const uint32_t room = smaller(cells.cellStarts[edge + 1] - first, topicCount_);
    const uint32_t length = smaller(cells.lengths[edge], room);
    const double prior = tree_.priors[edge], ofWord = sumFreeWord(edge, length);
    const double rest = ofWord + prior * documentSum_;
    const double point = stream.uniform() * (rest + prior * smoothingSum_);
    if (!(point < ofWord)) return pickSmooth(word, point, ofWord, rest);
    uint32_t at = 0;
    while (at + 1 < length && !(weights_[at] > point)) ++at;
    if (length > 0) topic_ = cells.topics[first + at];
  }

  void drawLinkedWord(uint32_t word, Stream& stream) {
    const double ofWord = walk<Bucket::word>(word), rest = ofWord + walk<Bucket::document>(word);
    double point;
    if (sweep_.isRefined) {
      const double bound = smoothingSum_ * tree_.rootPrior * tree_.priorShares[word];
      point = stream.uniform() * (rest + bound);
      const double total = point < rest ? HUGE_VAL : rest + walk<Bucket::smoothing>(word);
      if (!(point < total)) point = stream.uniform() * total;
    } else {
      point = stream.uniform() * (rest + walk<Bucket::smoothing>(word));
    }
    if (!(point < ofWord)) return pickSmooth(word, point, ofWord, rest);
    walk<Bucket::word>(word, point);
  }

  void pickSmooth(uint32_t word, double point, double ofWord, double rest) {
    point < rest ? walk<Bucket::document>(word, point - ofWord)
                 : walk<Bucket::smoothing>(word, point - rest);
  }

  const TreeTokens sweep_;
  const TreeCounts table_;
  const WordTree tree_;
  const uint32_t topicCount_;
  uint32_t* const own_;
  double* const inverses_;
  double* const factors_;
  double* const weights_;
  SparseCounts listed_;
  double smoothingSum_ = 0, documentSum_ = 0;
  uint32_t topic_ = 0, path_ = 0, outEdge_ = kNone, outTopic_ = kNone;
};

}  // namespace

void run(ThisSet, const TreeTokens& sweep, Work& work) { sampleDocuments<Sampler>(sweep, work); }

}  // namespace collapsar
