// What the kernels for shards share. lib/kernels/shard-sweep.ts describes the layout.
#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {

struct WordPrior {
  const float* weights;
  size_t stride;
  const float* scales;
  const float* totals;
};

// The binding has checked the starts of every table's documents.
struct ShardSweep : TokenLists {
  uint32_t slotCount;
  const uint32_t* firsts;
  const uint32_t* ends;
  uint32_t* counts;
  uint32_t* totals;
  float* alpha;
  WordPrior prior;
};

inline namespace COLLAPSAR_SET {

COLLAPSAR_INLINE void assign(const Assignments& assignments, size_t token, uint32_t topic) {
  if (assignments.wide) {
    static_cast<uint16_t*>(assignments.data)[token] = static_cast<uint16_t>(topic);
  } else {
    static_cast<uint8_t*>(assignments.data)[token] = static_cast<uint8_t>(topic);
  }
}

// One table of a sweep, and checked access to the tokens.
struct ShardTable {
  ShardTable(const ShardSweep& given, uint32_t table)
      : sweep(given),
        stride(padded(given.slotCount)),
        counts(given.counts + table * stride * given.wordCount),
        totals(given.totals + table * stride),
        alpha(given.alpha + table * stride) {}

  COLLAPSAR_INLINE uint32_t wordAt(size_t token) const {
    const uint32_t word = sweep.documents.tokens[token];
    if (word >= sweep.wordCount) fail("a token is not in the vocabulary");
    return word;
  }

  COLLAPSAR_INLINE uint32_t topicAt(const Assignments& assignments, size_t token) const {
    const uint32_t topic = assignments.wide ? static_cast<uint16_t*>(assignments.data)[token]
                                            : static_cast<uint8_t*>(assignments.data)[token];
    if (topic >= sweep.slotCount) fail("an assignment is not a topic");
    return topic;
  }

  const ShardSweep sweep;
  const size_t stride;
  uint32_t* const counts;
  uint32_t* const totals;
  float* const alpha;
};

template <typename Visit>
void forEachItem(Work& work, Visit visit) {
  for (Range range; work.claim(range);) {
    for (uint32_t item = range.from; item < range.to; ++item) visit(item);
  }
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
