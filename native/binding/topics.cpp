// Checks the sizes of the topic kernels' arrays. The kernels check the indices in them as they go.
#include "binding/topic-arguments.h"
#include "kernels/add-counts.h"
#include "kernels/count-topics.h"
#include "kernels/dense-tokens.h"
#include "kernels/draw-topics.h"
#include "kernels/infer-mixtures.h"
#include "kernels/light-tokens.h"
#include "kernels/smooth-topics.h"
#include "kernels/sparse-tokens.h"
#include "kernels/sparse-warmup.h"
#include "kernels/word-aliases.h"

namespace collapsar {
namespace {

// All but the weights, whose layout depends on the kernel.
TokenSweep readSweep(Call& call) {
  TokenSweep sweep;
  static_cast<TokenLists&>(sweep) = readTokenLists(call);
  const uint64_t stride = padded(sweep.topicCount);
  sweep.scales = call.array<const float>("scales", stride).data;
  sweep.alpha = call.array<const float>("alpha", stride).data;
  sweep.leaveOutFloor = static_cast<float>(call.number("leaveOutFloor", 0, 1e30));
  return sweep;
}

TokenSweep readDenseSweep(Call& call) {
  TokenSweep sweep = readSweep(call);
  const uint64_t cells = uint64_t{sweep.wordCount} * padded(sweep.topicCount);
  sweep.weights = call.array<const float>("weights", cells).data;
  return sweep;
}

void sparseWarmup(Call& call) {
  SparseWarmup job{readSweep(call), {}};
  job.cells = readCells(call, {0, job.wordCount});
  const uint64_t length = uint64_t{job.cells.cellStarts[job.wordCount]} + kLanes;
  job.weights = call.array<const float>("weights", length).data;
  if (job.cells.capacity < length) call.refuse("cells.topics is too short");
  call.launch(job, spanOf(job.documents.starts, call.range()) * 40);
}

void denseTokens(Call& call) {
  const DenseTokens job{readDenseSweep(call)};
  call.launch(job, spanOf(job.documents.starts, call.range()) * (4 + job.topicCount / 32.0));
}

void wordAliases(Call& call) {
  WordAliases job;
  job.topicCount = readTopicCount(call);
  const uint64_t words = call.range().to, rows = rowsFor(job.topicCount);
  job.weights = call.array<const float>("weights", words * rows * kLanes).data;
  job.multipliers = call.array<const float>("aliases.multipliers", rows * kLanes).data;
  job.tables = call.array<uint32_t>("aliases.tables", words * rows * 2).data;
  job.totals = call.array<float>("aliases.totals", words).data;
  call.launch(job, itemCount(call) * rowsFor(job.topicCount) * 5);
}

AliasedSweep readAliasedSweep(Call& call) {
  const TokenSweep sweep = readDenseSweep(call);
  const uint64_t words = sweep.wordCount, rows = rowsFor(sweep.topicCount);
  return {sweep, call.array<const float>("aliases.multipliers", rows * kLanes).data,
          call.array<const uint32_t>("aliases.tables", words * rows * 2).data,
          call.array<const float>("aliases.totals", words).data};
}

void sparseTokens(Call& call) {
  const SparseTokens job{readAliasedSweep(call)};
  call.launch(job, spanOf(job.documents.starts, call.range()) * 40);
}

void lightTokens(Call& call) {
  const AliasedSweep sweep = readAliasedSweep(call);
  const LightTokens job{sweep, call.array<const uint32_t>("alphaTable", 2 * sweep.topicCount).data,
                        static_cast<float>(call.number("alphaSum", 0, 1e30))};
  call.launch(job, spanOf(job.documents.starts, call.range()) * 20);
}

void countTopics(Call& call) {
  CountTopics job;
  job.topicCount = readTopicCount(call);
  job.starts = call.starts("starts", call.range());
  const uint32_t end = job.starts[call.range().to];
  const bool scattered = !call.field("positions").IsUndefined();
  job.positions = scattered ? call.array<const uint32_t>("positions", end).data : nullptr;
  job.assignments = readAssignments(call, "assignments", job.topicCount, scattered ? 0 : end);
  job.firstCell = call.whole("firstCell", 0, INT32_MAX);
  job.cells = readCells(call, call.range(), job.firstCell);
  call.launch(job, spanOf(job.starts, call.range()) + itemCount(call) * job.topicCount / 16);
}

void addCounts(Call& call) {
  AddCounts job;
  job.topicCount = readTopicCount(call);
  job.cells = readCells(call, call.range());
  job.weight = call.number("weight", 0, 1e300);
  job.sums = call.array<double>("sums", uint64_t{call.range().to} * job.topicCount).data;
  call.launch(job, spanOf(job.cells.cellStarts, call.range()));
}

WordBlocks readBlocksAndBeta(Call& call) {
  WordBlocks job = readWordBlocks(call);
  job.beta = static_cast<float>(call.number("beta", 1e-30, 1e30));
  return job;
}

void drawTopics(Call& call) {
  DrawTopics job{readBlocksAndBeta(call), call.key(), nullptr};
  job.weights = call.array<float>("weights", uint64_t{job.wordCount} * padded(job.topicCount)).data;
  call.launch(job, itemCount(call) * kWordsPerBlock * padded(job.topicCount));
}

void smoothTopics(Call& call) {
  SmoothTopics job{readBlocksAndBeta(call), 0, nullptr, 0, call.flag("isDense"), nullptr};
  const uint64_t words = firstWordOf(call.range().to, job.wordCount);
  job.strength = call.number("momentum.strength", 0, 100);
  job.sums = call.array<const double>("momentum.sums", words * job.topicCount).data;
  job.toMean = call.number("momentum.toMean", 0, 1);
  const uint64_t length =
      job.isDense ? words * padded(job.topicCount) : job.cells.cellStarts[words];
  job.weights = call.array<float>("weights", length).data;
  call.launch(job, itemCount(call) * kWordsPerBlock * padded(job.topicCount) / 2);
}

void inferMixtures(Call& call) {
  InferMixtures job;
  job.topicCount = readTopicCount(call);
  job.wordCount = readWordCount(call);
  job.documents = readDocuments(call);
  const uint32_t* starts = job.documents.starts;
  job.longestDocument = longestIn(starts, call.range());
  const uint64_t topics = job.topicCount;
  job.counts = call.array<const float>("counts", job.wordCount * topics).data;
  job.smoothing = static_cast<float>(call.number("smoothing", 0, 1e30));
  job.scales = call.array<const float>("scales", topics).data;
  job.alpha = call.array<const float>("alpha", padded(job.topicCount)).data;
  job.mixtures = call.array<float>("mixtures", call.range().to * topics).data;
  call.launch(job, spanOf(starts, call.range()) * (60.0 + job.topicCount));
}

}  // namespace

void exportTopicKernels(Napi::Object exports) {
  exportKernel<addCounts>(exports, "addCounts");
  exportKernel<countTopics>(exports, "countTopics");
  exportKernel<denseTokens>(exports, "denseTokens");
  exportKernel<drawTopics>(exports, "drawTopics");
  exportKernel<inferMixtures>(exports, "inferMixtures");
  exportKernel<lightTokens>(exports, "lightTokens");
  exportKernel<smoothTopics>(exports, "smoothTopics");
  exportKernel<sparseTokens>(exports, "sparseTokens");
  exportKernel<sparseWarmup>(exports, "sparseWarmup");
  exportKernel<wordAliases>(exports, "wordAliases");
}

}  // namespace collapsar
