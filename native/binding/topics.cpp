// Checks the sizes of the topic kernels' arrays. The kernels check the indices in them as they go.
#include <algorithm>

#include "binding/call.h"
#include "kernels/add-counts.h"
#include "kernels/count-topics.h"
#include "kernels/dense-tokens.h"
#include "kernels/infer-mixtures.h"
#include "kernels/topic-weights.h"

namespace collapsar {
namespace {

uint32_t readTopicCount(Call& call) { return call.whole("topicCount", 1, 65536); }
uint32_t readWordCount(Call& call) { return call.whole("wordCount", 1, INT32_MAX); }

double itemCount(const Call& call) { return call.range().to - call.range().from; }

double spanOf(const uint32_t* starts, Range range) { return starts[range.to] - starts[range.from]; }

template <typename T>
Assignments readAssignmentsAs(Call& call, const char* name, uint64_t length) {
  const Span<T> span = call.array<T>(name, length);
  return {const_cast<std::remove_const_t<T>*>(span.data), span.length, sizeof(T) == 2};
}

Assignments readAssignments(Call& call, const char* name, uint32_t topicCount, uint64_t length) {
  return topicCount > 256 ? readAssignmentsAs<const uint16_t>(call, name, length)
                          : readAssignmentsAs<const uint8_t>(call, name, length);
}

Documents readDocuments(Call& call) {
  const uint32_t* starts = call.starts("documents.starts", call.range());
  return {starts, call.array<const uint32_t>("documents.tokens", starts[call.range().to]).data};
}

SparseCounts readCells(Call& call, Range rows, uint32_t firstCell = 0) {
  SparseCounts cells;
  cells.cellStarts = call.starts("cells.cellStarts", rows);
  if (cells.cellStarts[rows.from] < firstCell) call.refuse("firstCell lies after the first row");
  const uint32_t length = cells.cellStarts[rows.to] - firstCell;
  cells.lengths = call.array<uint32_t>("cells.lengths", rows.to).data;
  cells.topics = call.array<uint16_t>("cells.topics", length).data;
  cells.counts = call.array<uint32_t>("cells.counts", length).data;
  return cells;
}

TokenSweep readSweep(Call& call) {
  TokenSweep sweep;
  sweep.topicCount = readTopicCount(call);
  sweep.wordCount = readWordCount(call);
  sweep.documents = readDocuments(call);
  const uint32_t tokens = sweep.documents.starts[call.range().to];
  sweep.previous = readAssignments(call, "previous", sweep.topicCount, tokens);
  sweep.next = sweep.previous.wide ? readAssignmentsAs<uint16_t>(call, "next", tokens)
                                   : readAssignmentsAs<uint8_t>(call, "next", tokens);
  const uint64_t stride = padded(sweep.topicCount);
  sweep.weights = call.array<const float>("weights", sweep.wordCount * stride).data;
  sweep.scales = call.array<const float>("scales", stride).data;
  sweep.alpha = call.array<const float>("alpha", stride).data;
  sweep.leaveOutFloor = static_cast<float>(call.number("leaveOutFloor", 0, 1e30));
  sweep.key = call.key();
  return sweep;
}

void denseTokens(Call& call) {
  const DenseTokens job{readSweep(call)};
  call.launch(job, spanOf(job.documents.starts, call.range()) * (4 + job.topicCount / 32.0));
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
  job.sums = call.array<double>("sums", uint64_t{call.range().to} * job.topicCount).data;
  call.launch(job, spanOf(job.cells.cellStarts, call.range()));
}

void topicWeights(Call& call) {
  TopicWeights job;
  job.topicCount = readTopicCount(call);
  job.wordCount = readWordCount(call);
  const Range blocks = call.range();
  if (blocks.to > (job.wordCount - 1) / kWordsPerBlock + 1) call.refuse("to is out of range");
  const auto firstWord = [&](uint32_t block) {
    return std::min(block * kWordsPerBlock, job.wordCount);
  };
  job.cells = readCells(call, {firstWord(blocks.from), firstWord(blocks.to)});
  job.beta = static_cast<float>(call.number("beta", 1e-30, 1e30));
  job.draw = call.flag("draw");
  job.key = call.key();
  const uint64_t stride = padded(job.topicCount);
  job.weights = call.array<float>("weights", job.wordCount * stride).data;
  job.blockTotals = call.array<float>("blockTotals", blocks.to * stride).data;
  call.launch(job, itemCount(call) * kWordsPerBlock * padded(job.topicCount) / 2);
}

void inferMixtures(Call& call) {
  InferMixtures job;
  job.topicCount = readTopicCount(call);
  job.wordCount = readWordCount(call);
  job.documents = readDocuments(call);
  const uint32_t* starts = job.documents.starts;
  job.longestDocument = 0;
  for (uint32_t document = call.range().from; document < call.range().to; ++document) {
    job.longestDocument = std::max(job.longestDocument, starts[document + 1] - starts[document]);
  }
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
  exportKernel<inferMixtures>(exports, "inferMixtures");
  exportKernel<topicWeights>(exports, "topicWeights");
}

}  // namespace collapsar
