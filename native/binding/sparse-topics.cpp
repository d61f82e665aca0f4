// Checks the arguments of the kernels for topics with masks.
#include "binding/topic-arguments.h"
#include "kernels/buffet-masks.h"
#include "kernels/infer-masked.h"
#include "kernels/masked-tokens.h"
#include "numeric/bit-rows.h"

namespace collapsar {
namespace {

void buffetMasks(Call& call) {
  BuffetMasks job;
  job.rows = call.array<const uint32_t>("rows", call.range().to).data;
  const uint64_t rows = job.rowCount = call.whole("rowCount", 1, INT32_MAX);
  job.slotCount = call.whole("slotCount", 1, INT32_MAX);
  job.masks = call.array<uint32_t>("masks", rows * wordsFor(job.slotCount)).data;
  job.held = call.array<const uint32_t>("held", rows * wordsFor(job.slotCount)).data;
  job.sizes = call.array<const uint32_t>("sizes", rows).data;
  job.popularity = call.array<uint32_t>("popularity", job.slotCount).data;
  job.others = call.whole("others", 0, INT32_MAX);
  job.prior = call.number("prior", 0, 1e30);
  job.discount = call.number("discount", 0, 1);
  job.concentration = call.number("concentration", -1, 1e30);
  job.baseWeight = call.number("baseWeight", 0, 1e30);
  job.birthRate = call.number("birthRate", 0, 1e30);
  job.refusals = call.array<uint32_t>("refusals", 1).data;
  job.key = call.key();
  call.launch(job, kInOrder);
}

void maskedTokens(Call& call) {
  MaskedTokens job{readTokenLists(call), nullptr, nullptr, 0, 0, nullptr, nullptr, nullptr, 0};
  const uint64_t topics = job.topicCount, documents = call.range().to;
  job.counts =
      call.array<uint32_t>("counts", uint64_t{job.wordCount} * padded(job.topicCount)).data;
  job.totals = call.array<uint32_t>("totals", topics).data;
  job.alpha = call.number("alpha", 0, 1e30);
  job.beta = call.number("beta", 0, 1e30);
  job.priorTotals = call.array<const double>("priorTotals", topics).data;
  job.wordSlots = call.whole("wordSlots", job.wordCount, INT32_MAX);
  job.documentMasks =
      readIfGiven<const uint32_t>(call, "documentMasks", documents * wordsFor(job.topicCount));
  job.wordMasks = readIfGiven<const uint32_t>(call, "wordMasks", topics * wordsFor(job.wordSlots));
  call.launch(job, kInOrder);
}

void inferMasked(Call& call) {
  InferMasked job;
  job.documents = readDocuments(call);
  const uint64_t topics = job.topicCount = readTopicCount(call);
  job.wordCount = readWordCount(call);
  job.counts = call.array<const float>("counts", job.wordCount * topics).data;
  job.smoothing = call.number("smoothing", 0, 1e30);
  job.scales = call.array<const float>("scales", topics).data;
  job.alpha = call.array<const float>("alpha", topics).data;
  job.mixtures = call.array<float>("mixtures", call.range().to * topics).data;
  job.odds = call.array<const double>("odds", topics).data;
  job.prior = call.number("prior", 0, 1e30);
  job.sweeps = call.whole("sweeps", 1, 1 << 24);
  job.key = call.key();
  job.longestDocument = longestIn(job.documents.starts, call.range());
  call.launch(job, spanOf(job.documents.starts, call.range()) * 50 * job.sweeps);
}

}  // namespace

void exportSparseTopicKernels(Napi::Object exports) {
  exportKernel<buffetMasks>(exports, "buffetMasks");
  exportKernel<inferMasked>(exports, "inferMasked");
  exportKernel<maskedTokens>(exports, "maskedTokens");
}

}  // namespace collapsar
