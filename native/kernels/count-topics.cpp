// Counts the topics of each group of tokens (a word's or a document's) into sparse rows.
#include "kernels/count-topics.h"

namespace collapsar {
namespace {

constexpr uint32_t kGathered = 512;

template <typename Topic>
void tally(const Topic* topics, uint32_t count, uint32_t topicCount, uint32_t* row) {
  Topic largest = 0;
  for (uint32_t i = 0; i < count; ++i) largest = larger(largest, topics[i]);
  if (largest >= topicCount) fail("an assignment is not a topic");
  for (uint32_t i = 0; i < count; ++i) ++row[topics[i]];
}

// Gathering first lets the cache misses overlap.
template <typename Topic>
void tallyScattered(const CountTopics& job, uint32_t from, uint32_t to, uint32_t* row) {
  const Topic* assignments = static_cast<const Topic*>(job.assignments.data);
  while (from < to) {
    const uint32_t count = smaller(kGathered, to - from);
    const uint32_t* positions = job.positions + from;
    uint32_t largest = 0;
    for (uint32_t i = 0; i < count; ++i) largest = larger(largest, positions[i]);
    if (largest >= job.assignments.length) fail("a position is not a token");
    Topic gathered[kGathered];
    for (uint32_t i = 0; i < count; ++i) gathered[i] = assignments[positions[i]];
    tally(gathered, count, job.topicCount, row);
    from += count;
  }
}

// Moves the non-empty cells of `row` into the group's sparse row, in order of topic.
void pack(const CountTopics& job, uint32_t group, uint32_t* row) {
  const SparseCounts& cells = job.cells;
  const uint32_t capacity = cells.cellStarts[group + 1] - cells.cellStarts[group];
  const uint32_t first = cells.cellStarts[group] - job.firstCell;
  uint32_t length = 0;
  for (uint32_t base = 0; base < job.topicCount; base += 64) {
    uint64_t used = 0;
    for (uint32_t k = 0; k < 64; k += kLanes) {
      used |= uint64_t{lessMask(0.0f, toFloats(load(row + base + k)))} << k;
    }
    for (; used != 0; used &= used - 1) {
      if (length == capacity) fail("a row of counts overruns its cells");
      const uint32_t topic = base + lowestSetBit(used);
      cells.topics[first + length] = static_cast<uint16_t>(topic);
      cells.counts[first + length++] = row[topic];
      row[topic] = 0;
    }
  }
  cells.lengths[group] = length;
}

template <typename Topic>
void countGroups(const CountTopics& job, Work& work) {
  uint32_t* row = work.scratch<uint32_t>(job.topicCount + 64);
  for (Range range; work.claim(range);) {
    for (uint32_t group = range.from; group < range.to; ++group) {
      const uint32_t from = job.starts[group], to = job.starts[group + 1];
      if (job.positions) {
        tallyScattered<Topic>(job, from, to, row);
      } else {
        tally(static_cast<const Topic*>(job.assignments.data) + from, to - from, job.topicCount,
              row);
      }
      pack(job, group, row);
    }
  }
}

}  // namespace

void run(ThisSet, const CountTopics& job, Work& work) {
  if (job.assignments.wide) return countGroups<uint16_t>(job, work);
  countGroups<uint8_t>(job, work);
}

}  // namespace collapsar
