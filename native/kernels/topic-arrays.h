// The arrays that topic kernels share. lib/kernels/topic-arrays.ts describes their layout.
#pragma once

#include "numeric/random.h"
#include "parallel/work.h"

namespace collapsar {

// One topic a token: a byte each, or two bytes when `wide`.
struct Assignments {
  void* data;
  size_t length;
  bool wide;
};

// The binding has checked that the starts in range ascend and stay inside the tokens.
struct Documents {
  const uint32_t* starts;
  const uint32_t* tokens;
};

struct SparseCounts {
  const uint32_t* cellStarts;
  uint32_t* lengths;
  uint16_t* topics;
  uint32_t* counts;
  // The length of `topics`.
  size_t capacity;
};

constexpr uint32_t kWordsPerBlock = 64;

// What every kernel that turns counts into topics is given.
struct WordBlocks {
  SparseCounts cells;
  uint32_t topicCount;
  uint32_t wordCount;
  float beta;
  float* blockTotals;
};

// What every kernel that resamples tokens is given.
struct TokenLists {
  Documents documents;
  Assignments previous;
  Assignments next;
  uint32_t topicCount;
  uint32_t wordCount;
  StreamKey key;
};

// With the topics and the prior that a partially collapsed sweep reads.
struct TokenSweep : TokenLists {
  const float* weights;
  const float* scales;
  const float* alpha;
  float leaveOutFloor;
};

inline namespace COLLAPSAR_SET {

// Calls `visit(topic, count)` for each non-empty cell of a row.
template <typename Visit>
COLLAPSAR_INLINE void forEachCell(const SparseCounts& cells, uint32_t row, uint32_t topicCount,
                                  Visit visit) {
  const uint32_t first = cells.cellStarts[row];
  const uint32_t length = cells.lengths[row];
  if (length > cells.cellStarts[row + 1] - first) fail("a row of counts overruns its cells");
  for (uint32_t cell = first; cell < first + length; ++cell) {
    if (cells.topics[cell] >= topicCount) fail("a count belongs to no topic");
    visit(uint32_t{cells.topics[cell]}, cells.counts[cell]);
  }
}

template <typename Topic>
void checkTokens(const TokenLists& sweep, size_t from, size_t to) {
  if (from == to) return;
  const Topic* previous = static_cast<const Topic*>(sweep.previous.data);
  uint32_t largestWord = 0;
  Topic largestTopic = 0;
  for (size_t token = from; token < to; ++token) {
    largestWord = larger(largestWord, sweep.documents.tokens[token]);
  }
  for (size_t token = from; token < to; ++token)
    largestTopic = larger(largestTopic, previous[token]);
  if (largestWord >= sweep.wordCount) fail("a token is not in the vocabulary");
  if (largestTopic >= sweep.topicCount) fail("an assignment is not a topic");
}

// Runs a sampler that takes one document at a time, for either width of assignment.
template <template <typename> class Sampler, typename Sweep>
void sampleDocuments(const Sweep& sweep, Work& work) {
  const auto sampleAll = [&](auto sampler) {
    for (Range range; work.claim(range);) {
      for (uint32_t document = range.from; document < range.to; ++document)
        sampler.sample(document);
    }
  };
  if (sweep.next.wide) return sampleAll(Sampler<uint16_t>(sweep, work));
  sampleAll(Sampler<uint8_t>(sweep, work));
}

inline void sumColumns(const float* weights, uint32_t words, uint32_t stride, float* totals) {
  std::memcpy(totals, weights, stride * sizeof(float));
  for (uint32_t word = 1; word < words; ++word) {
    const float* row = weights + word * stride;
    for (uint32_t k = 0; k < stride; k += kLanes) {
      store(totals + k, load(totals + k) + load(row + k));
    }
  }
}

// The share of a smoothed count that is left without the token itself.
inline float shareOfOthers(float weight, float floor) { return larger(weight - 1, floor) / weight; }

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
