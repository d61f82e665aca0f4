// Turns words' counts into numbers that ranks can add up, or turns the sums back.
#include "kernels/pack-counts.h"

#include "kernels/shard-sweep.h"

namespace collapsar {
namespace {

void pack(const PackCounts& job, uint32_t word, uint32_t* numbers, uint32_t size) {
  std::memset(numbers, 0, size * sizeof(uint32_t));
  uint64_t place = job.offsets[word];
  forEachCell(job.cells, word, job.topicCount, [&](uint32_t topic, uint32_t count) {
    if (size == job.topicCount) {
      numbers[topic] = count;
      return;
    }
    if (place + count > size) fail("a word has more tokens than cells");
    for (; count > 0; --count) numbers[place++] = topic;
  });
}

// `row` is zeros, padded to whole lanes, and is left so.
void unpack(const PackCounts& job, uint32_t word, const uint32_t* numbers, uint32_t size,
            uint32_t* row) {
  if (size == job.topicCount) {
    std::memcpy(row, numbers, size * sizeof(uint32_t));
  } else {
    for (uint32_t at = 0; at < size; ++at) {
      if (numbers[at] >= job.topicCount) fail("an assignment is not a topic");
      ++row[numbers[at]];
    }
  }
  const uint32_t first = job.cells.cellStarts[word];
  uint32_t cell = first;
  for (uint32_t k = 0; k < job.topicCount; k += kLanes) {
    for (uint32_t found = lessMask(0.0f, toFloats(load(row + k))); found != 0; found &= found - 1) {
      const uint32_t topic = k + lowestSetBit(found);
      job.cells.topics[cell] = static_cast<uint16_t>(topic);
      job.cells.counts[cell++] = row[topic];
    }
    store(row + k, Words(0u));
  }
  job.cells.lengths[word] = cell - first;
}

}  // namespace

void run(ThisSet, const PackCounts& job, Work& work) {
  uint32_t* row = work.scratch<uint32_t>(padded(job.topicCount));
  forEachItem(work, [&](uint32_t word) {
    const uint32_t first = job.cells.cellStarts[word];
    const uint32_t size = job.cells.cellStarts[word + 1] - first;
    if (job.unpacks) return unpack(job, word, job.packed + first, size, row);
    pack(job, word, job.packed + first, size);
  });
}

}  // namespace collapsar
