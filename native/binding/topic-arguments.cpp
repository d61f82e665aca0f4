#include "binding/topic-arguments.h"

#include <algorithm>

namespace collapsar {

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

SparseCounts readCells(Call& call, Range rows, uint32_t firstCell) {
  SparseCounts cells;
  cells.cellStarts = call.starts("cells.cellStarts", rows);
  if (cells.cellStarts[rows.from] < firstCell) call.refuse("firstCell lies after the first row");
  const uint32_t length = cells.cellStarts[rows.to] - firstCell;
  cells.lengths = call.array<uint32_t>("cells.lengths", rows.to).data;
  const Span<uint16_t> topics = call.array<uint16_t>("cells.topics", length);
  cells.topics = topics.data;
  cells.capacity = topics.length;
  cells.counts = call.array<uint32_t>("cells.counts", length).data;
  return cells;
}

uint32_t longestIn(const uint32_t* starts, Range range) {
  uint32_t longest = 0;
  for (uint32_t item = range.from; item < range.to; ++item) {
    longest = std::max(longest, starts[item + 1] - starts[item]);
  }
  return longest;
}

TokenLists readTokenLists(Call& call) {
  TokenLists sweep;
  sweep.topicCount = readTopicCount(call);
  sweep.wordCount = readWordCount(call);
  sweep.documents = readDocuments(call);
  const uint32_t tokens = sweep.documents.starts[call.range().to];
  sweep.previous = readAssignments(call, "previous", sweep.topicCount, tokens);
  sweep.next = sweep.previous.wide ? readAssignmentsAs<uint16_t>(call, "next", tokens)
                                   : readAssignmentsAs<uint8_t>(call, "next", tokens);
  sweep.key = call.key();
  return sweep;
}

CollapsedSweep readCollapsedSweep(Call& call) {
  const TokenLists lists = readTokenLists(call);
  const uint64_t stride = padded(lists.topicCount);
  return {lists,
          call.array<uint32_t>("counts", lists.wordCount * stride).data,
          call.array<uint32_t>("totals", lists.topicCount).data,
          call.array<const float>("alpha", lists.topicCount).data,
          call.array<const float>("wordPriors", lists.wordCount).data,
          static_cast<float>(call.number("priorTotal", 0, 1e30))};
}

uint32_t firstWordOf(uint32_t block, uint32_t wordCount) {
  return std::min(block * kWordsPerBlock, wordCount);
}

WordBlocks readWordBlocks(Call& call) {
  WordBlocks job;
  job.topicCount = readTopicCount(call);
  job.wordCount = readWordCount(call);
  const Range blocks = call.range();
  if (blocks.to > (job.wordCount - 1) / kWordsPerBlock + 1) call.refuse("to is out of range");
  job.cells = readCells(
      call, {firstWordOf(blocks.from, job.wordCount), firstWordOf(blocks.to, job.wordCount)});
  job.beta = 0;
  job.blockTotals =
      call.array<float>("blockTotals", uint64_t{blocks.to} * padded(job.topicCount)).data;
  return job;
}

CellRows readCellRows(Call& call) {
  const uint32_t* starts = call.starts("cells.starts", call.range());
  const uint32_t length = starts[call.range().to];
  return {starts, call.array<const uint32_t>("cells.columns", length).data,
          call.array<const uint32_t>("cells.counts", length).data,
          call.whole("cells.columnCount", 1, INT32_MAX)};
}

}  // namespace collapsar
