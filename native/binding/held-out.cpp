// Checks the arguments of the kernels that score whole documents.
#include "binding/topic-arguments.h"
#include "kernels/document-bounds.h"
#include "kernels/left-to-right.h"

namespace collapsar {
namespace {

HeldOut readHeldOut(Call& call) {
  HeldOut job;
  job.documents = readDocuments(call);
  const uint64_t topics = job.topicCount = readTopicCount(call);
  job.wordCount = readWordCount(call);
  job.counts = call.array<const float>("counts", job.wordCount * topics).data;
  job.smoothing = call.number("smoothing", 0, 1e30);
  job.scales = call.array<const double>("scales", topics).data;
  job.alpha = call.array<const double>("alpha", topics).data;
  job.scores = call.array<double>("scores", call.range().to).data;
  return job;
}

void documentBounds(Call& call) {
  DocumentBounds job{readHeldOut(call), nullptr, 0};
  job.expected = call.array<double>("expected", uint64_t{call.range().to} * job.topicCount).data;
  job.longestDocument = longestIn(job.documents.starts, call.range());
  call.launch(job, spanOf(job.documents.starts, call.range()) * 50 * job.topicCount);
}

void leftToRight(Call& call) {
  const LeftToRight job{readHeldOut(call), call.whole("particles", 1, 1000000), call.key(),
                        call.array<const uint32_t>("items", call.range().to).data};
  call.launch(job, spanOf(job.documents.starts, call.range()) * job.particles * job.topicCount);
}

}  // namespace

void exportHeldOutKernels(Napi::Object exports) {
  exportKernel<documentBounds>(exports, "documentBounds");
  exportKernel<leftToRight>(exports, "leftToRight");
}

}  // namespace collapsar
