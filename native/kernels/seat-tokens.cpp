// HD-LDA's table counts: which tokens open a table in their topic, and how many in their document.
#include "kernels/seat-tokens.h"

#include "numeric/elementary.h"

namespace collapsar {
namespace {

COLLAPSAR_INLINE bool opens(Stream& stream, double weight, uint32_t before) {
  return before == 0 || stream.uniformFloat() * (weight + before) < weight;
}

void seatShard(const SeatTokens& job, uint32_t item, uint32_t* own) {
  const ShardTable table(job, item);
  const uint32_t* starts = job.documents.starts;
  uint32_t documentTables = job.documentTables[item];
  double logNumerator = job.logNumerators ? job.logNumerators[item] : 0;
  for (uint32_t document = job.firsts[item]; document < job.ends[item]; ++document) {
    std::memset(own, 0, table.stride * sizeof(uint32_t));
    Stream stream(job.key, document);
    for (uint32_t token = starts[document]; token < starts[document + 1]; ++token) {
      const uint32_t word = table.wordAt(token), topic = table.topicAt(job.next, token);
      const double wordWeight =
          double{job.prior.weights[word * job.prior.stride + topic]} * job.prior.scales[topic];
      const double topicWeight = table.alpha[topic];
      const uint32_t inTopic = --table.counts[word * table.stride + topic];
      const uint32_t inDocument = own[topic]++;
      assign(job.seats, token, opens(stream, wordWeight, inTopic) ? topic : job.topicCount);
      documentTables += opens(stream, topicWeight, inDocument);
      if (job.logNumerators)
        logNumerator += log((wordWeight + inTopic) * (topicWeight + inDocument));
    }
  }
  job.documentTables[item] = documentTables;
  if (job.logNumerators) job.logNumerators[item] = logNumerator;
}

}  // namespace

void run(ThisSet, const SeatTokens& job, Work& work) {
  uint32_t* own = work.scratch<uint32_t>(padded(job.slotCount));
  forEachItem(work, [&](uint32_t item) { seatShard(job, item, own); });
}

}  // namespace collapsar
