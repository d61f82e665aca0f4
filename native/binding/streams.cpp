// Checks the sizes of the arrays of the kernels for topic streams.
#include <algorithm>

#include "binding/call.h"
#include "kernels/blend-topics.h"
#include "kernels/expect-topics.h"
#include "kernels/filter-tokens.h"

namespace collapsar {
namespace {

void expectTopics(Call& call) {
  const Range range = call.range();
  ExpectTopics job{};
  job.topicCount = call.whole("topicCount", 1, 65536);
  job.wordCount = call.whole("wordCount", 1, INT32_MAX);
  const uint32_t* starts = call.starts("documents.starts", range);
  const uint64_t stride = padded(job.topicCount), tokens = starts[range.to];
  job.documents = {starts, call.array<const uint32_t>("documents.tokens", tokens).data};
  for (uint32_t document = range.from; document < range.to; ++document) {
    job.longestDocument = std::max(job.longestDocument, starts[document + 1] - starts[document]);
  }
  job.weights = call.array<const float>("weights", job.wordCount * stride).data;
  job.alpha = call.array<const float>("alpha", stride).data;
  job.isVariational = call.flag("isVariational");
  job.resumes = call.flag("resumes");
  job.sweeps = call.whole("sweeps", 1, 1 << 24);
  job.keptSweeps = call.whole("keptSweeps", 1, job.sweeps);
  job.key = call.key();
  job.assignments = call.array<uint16_t>("assignments", tokens).data;
  job.responsibilities = call.array<float>("responsibilities", tokens * stride).data;
  job.expected = call.array<float>("expected", range.to * stride).data;
  job.digammaGains = call.array<double>("digammaGains", range.to * stride).data;
  call.launch(job, (starts[range.to] - starts[range.from]) * (15.0 + stride / 8) * job.sweeps);
}

void blendTopics(Call& call) {
  const Range range = call.range();
  BlendTopics job{};
  job.topicCount = call.whole("topicCount", 1, 65536);
  const uint64_t stride = padded(job.topicCount);
  job.words = call.array<const uint32_t>("words", range.to).data;
  job.starts = call.starts("starts", range);
  job.positions = call.array<const uint32_t>("positions", job.starts[range.to]).data;
  const Span<const float> responsibilities = call.array<const float>("responsibilities", 0);
  job.responsibilities = responsibilities.data;
  job.tokenCount = responsibilities.length / stride;
  if (!call.field("gains").IsUndefined()) job.gains = call.array<const float>("gains", stride).data;
  const Span<float> table = call.array<float>("table", 0);
  job.table = table.data;
  job.tableRows = table.length / stride;
  if (!call.field("output").IsUndefined()) {
    job.weights = call.array<float>("output.weights", range.to * stride).data;
    job.keep = static_cast<float>(call.number("output.keep", 0, 1));
    job.smoothing = static_cast<float>(call.number("output.smoothing", 0, 1e30));
    job.scales = call.array<const float>("output.scales", stride).data;
  }
  call.launch(job, (job.starts[range.to] - job.starts[range.from]) * (stride / 4.0));
}

ParticleBlocks readBlocks(Call& call, const char* name, uint64_t blockSize) {
  const Span<double> span = call.array<double>(name, 0);
  return {span.data, span.length / blockSize};
}

void filterTokens(Call& call) {
  FilterTokens job{};
  job.particleCount = call.whole("particleCount", 1, 1 << 20);
  job.topicCount = call.whole("topicCount", 1, 65536);
  const uint64_t cells = uint64_t{job.particleCount} * job.topicCount;
  job.moves = call.array<const uint32_t>("moves", uint64_t{4} * call.range().to).data;
  job.words = readBlocks(call, "wordBlocks", cells);
  job.documents = readBlocks(call, "documentBlocks", cells);
  job.slots = readBlocks(call, "slotBlocks", job.particleCount);
  job.totals = call.array<double>("totals", cells).data;
  job.alpha = call.array<const double>("alpha", job.topicCount).data;
  job.beta = call.number("beta", 1e-30, 1e30);
  job.wordCount = call.whole("wordCount", 1, INT32_MAX);
  job.weights = call.array<double>("weights", job.particleCount).data;
  job.leastEffective = call.number("leastEffective", 0, 1e30);
  job.firstMove = static_cast<uint64_t>(call.number("firstMove", 0, 9007199254740991.0));
  job.key = call.key();
  job.outcome = call.array<double>("outcome", 2).data;
  // Each move depends on the last, so a cost of nothing keeps them on one thread.
  call.launch(job, 0);
}

}  // namespace

void exportStreamKernels(Napi::Object exports) {
  exportKernel<blendTopics>(exports, "blendTopics");
  exportKernel<expectTopics>(exports, "expectTopics");
  exportKernel<filterTokens>(exports, "filterTokens");
}

}  // namespace collapsar
