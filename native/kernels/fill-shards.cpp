// Fills shards' tables: with the whole corpus's counts, or each with its own tokens'.
#include "kernels/fill-shards.h"

namespace collapsar {

void run(ThisSet, const FillShards& job, Work& work) {
  forEachItem(work, [&](uint32_t item) {
    const ShardTable table(job, item);
    const auto add = [&](uint32_t word, uint32_t topic, uint32_t count) {
      table.counts[word * table.stride + topic] += count;
      table.totals[topic] += count;
    };
    std::memset(table.counts, 0, job.wordCount * table.stride * sizeof(uint32_t));
    std::memset(table.totals, 0, table.stride * sizeof(uint32_t));
    if (job.cells.cellStarts) {
      for (uint32_t word = 0; word < job.wordCount; ++word) {
        forEachCell(job.cells, word, job.slotCount,
                    [&](uint32_t topic, uint32_t count) { add(word, topic, count); });
      }
      return;
    }
    const uint32_t end = job.documents.starts[job.ends[item]];
    for (uint32_t token = job.documents.starts[job.firsts[item]]; token < end; ++token) {
      add(table.wordAt(token), table.topicAt(job.previous, token), 1);
    }
  });
}

}  // namespace collapsar
