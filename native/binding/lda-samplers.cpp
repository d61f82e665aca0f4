// Checks the arguments of the kernels of LDA's other samplers and priors.
#include "binding/topic-arguments.h"
#include "kernels/blocked-tokens.h"
#include "kernels/collapsed-tokens.h"
#include "kernels/draw-groups.h"
#include "kernels/draw-uneven.h"
#include "kernels/mixture-tokens.h"

namespace collapsar {
namespace {

void collapsedTokens(Call& call) {
  call.launch(CollapsedTokens{readCollapsedSweep(call)}, kInOrder);
}

void blockedTokens(Call& call) {
  BlockedTokens job{readCollapsedSweep(call), call.flag("isNested"), 0};
  job.longestDocument = longestIn(job.documents.starts, call.range());
  call.launch(job, kInOrder);
}

void mixtureTokens(Call& call) {
  const TokenLists lists = readTokenLists(call);
  const uint64_t stride = padded(lists.topicCount);
  const MixtureTokens job{lists, call.array<const float>("weights", lists.wordCount * stride).data,
                          call.array<const float>("scales", stride).data,
                          call.array<const float>("mixtures", call.range().to * stride).data,
                          call.flag("isPrior")};
  call.launch(job, spanOf(job.documents.starts, call.range()) * (15 + job.topicCount / 16.0));
}

void drawUneven(Call& call) {
  DrawUneven job{readWordBlocks(call),  call.key(), nullptr, nullptr,
                 call.flag("isByWord"), nullptr};
  job.weights = call.array<float>("weights", uint64_t{job.wordCount} * padded(job.topicCount)).data;
  job.priors =
      call.array<const float>("priors", job.isByWord ? job.wordCount : job.topicCount).data;
  job.inclusion = readIfGiven<const double>(call, "inclusion", job.topicCount);
  call.launch(job, itemCount(call) * kWordsPerBlock * padded(job.topicCount) * 3);
}

void drawGroups(Call& call) {
  const Range rows = call.range();
  DrawGroups job;
  job.cellStarts = call.starts("cells.cellStarts", rows);
  job.lengths = call.array<const uint32_t>("cells.lengths", rows.to).data;
  job.counts = call.array<const uint32_t>("cells.counts", job.cellStarts[rows.to]).data;
  job.width = call.whole("width", 1, INT32_MAX);
  job.atomCount = call.whole("atomCount", 1, 256);
  job.atoms = call.array<const double>("atoms", job.atomCount).data;
  job.logWeights = call.array<const double>("logWeights", job.atomCount).data;
  job.key = call.key();
  job.groups = call.array<uint8_t>("groups", rows.to).data;
  call.launch(job, (itemCount(call) * 50 + spanOf(job.cellStarts, rows)) * job.atomCount / 4);
}

}  // namespace

void exportLdaSamplerKernels(Napi::Object exports) {
  exportKernel<blockedTokens>(exports, "blockedTokens");
  exportKernel<collapsedTokens>(exports, "collapsedTokens");
  exportKernel<drawGroups>(exports, "drawGroups");
  exportKernel<drawUneven>(exports, "drawUneven");
  exportKernel<mixtureTokens>(exports, "mixtureTokens");
}

}  // namespace collapsar
