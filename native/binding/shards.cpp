// Checks the sizes of the arrays of the kernels for shards and ranks.
#include <algorithm>

#include "binding/topic-arguments.h"
#include "kernels/fill-shards.h"
#include "kernels/pack-counts.h"
#include "kernels/seat-tokens.h"
#include "kernels/shard-tokens.h"

namespace collapsar {
namespace {

Assignments readOutput(Call& call, const char* name, uint32_t valueCount, uint64_t length) {
  if (valueCount > 256) return {call.array<uint16_t>(name, length).data, length, true};
  return {call.array<uint8_t>(name, length).data, length, false};
}

// `tokenCount` becomes the number of tokens in the range's shards.
ShardSweep readShardSweep(Call& call, double& tokenCount) {
  const Range tables = call.range();
  ShardSweep sweep{};
  sweep.topicCount = readTopicCount(call);
  sweep.slotCount = call.whole("slotCount", 1, sweep.topicCount);
  sweep.wordCount = readWordCount(call);
  sweep.firsts = call.array<const uint32_t>("firsts", tables.to).data;
  sweep.ends = call.array<const uint32_t>("ends", tables.to).data;
  uint32_t lastDocument = 0, lastToken = 0;
  tokenCount = 0;
  for (uint32_t table = tables.from; table < tables.to; ++table) {
    const Range documents{sweep.firsts[table], sweep.ends[table]};
    if (documents.from < lastDocument || documents.to < documents.from)
      call.refuse("the shards must ascend");
    sweep.documents.starts = call.starts("documents.starts", documents);
    tokenCount += spanOf(sweep.documents.starts, documents);
    lastDocument = documents.to;
    lastToken = std::max(lastToken, sweep.documents.starts[documents.to]);
  }
  sweep.documents.tokens = call.array<const uint32_t>("documents.tokens", lastToken).data;
  sweep.previous = readAssignments(call, "previous", sweep.topicCount, lastToken);
  sweep.next = readOutput(call, "next", sweep.topicCount, lastToken);
  sweep.key = call.key();

  const uint64_t stride = padded(sweep.slotCount);
  sweep.totals = call.array<uint32_t>("totals", tables.to * stride).data;
  sweep.alpha = call.array<float>("alpha", tables.to * stride).data;
  const Span<uint32_t> counts = call.array<uint32_t>("counts", 0);
  if (counts.length / (sweep.wordCount * stride) < tables.to) call.refuse("counts is too short");
  sweep.counts = counts.data;
  sweep.prior.stride = call.whole("prior.stride", 0, 1 << 17);
  const uint64_t lastRow = (sweep.wordCount - uint64_t{1}) * sweep.prior.stride;
  sweep.prior.weights = call.array<const float>("prior.weights", lastRow + stride).data;
  sweep.prior.scales = call.array<const float>("prior.scales", stride).data;
  sweep.prior.totals = call.array<const float>("prior.totals", stride).data;
  return sweep;
}

void fillShards(Call& call) {
  double tokens;
  FillShards job{readShardSweep(call, tokens), {}};
  if (!call.field("cells").IsUndefined()) job.cells = readCells(call, {0, job.wordCount});
  call.launch(job, itemCount(call) * job.wordCount * padded(job.slotCount) / 4);
}

void shardTokens(Call& call) {
  double tokens;
  ShardTokens job{readShardSweep(call, tokens), {}};
  if (!call.field("growth").IsUndefined()) {
    const uint64_t tables = call.range().to;
    job.growth.masses = call.array<double>("growth.masses", tables * (job.slotCount + 1)).data;
    job.growth.used = call.array<uint32_t>("growth.used", tables).data;
    job.growth.oldCount = call.whole("growth.oldCount", 0, job.slotCount);
    job.growth.concentration = call.number("growth.concentration", 0, 1e30);
    job.growth.topConcentration = call.number("growth.topConcentration", 1e-30, 1e30);
  }
  call.launch(job, tokens * (30 + job.slotCount / 8.0));
}

void seatTokens(Call& call) {
  double tokens;
  SeatTokens job{readShardSweep(call, tokens), {}, nullptr, nullptr};
  job.seats = readOutput(call, "seats", job.topicCount + 1, job.next.length);
  job.documentTables = call.array<uint32_t>("documentTables", call.range().to).data;
  job.logNumerators = readIfGiven<double>(call, "logNumerators", call.range().to);
  call.launch(job, tokens * 15);
}

void packCounts(Call& call) {
  PackCounts job{};
  job.topicCount = readTopicCount(call);
  job.cells = readCells(call, call.range());
  job.offsets = call.array<const uint32_t>("offsets", call.range().to).data;
  job.packed = call.array<uint32_t>("packed", job.cells.cellStarts[call.range().to]).data;
  job.unpacks = call.flag("unpacks");
  call.launch(job, spanOf(job.cells.cellStarts, call.range()));
}

}  // namespace

void exportShardKernels(Napi::Object exports) {
  exportKernel<fillShards>(exports, "fillShards");
  exportKernel<packCounts>(exports, "packCounts");
  exportKernel<seatTokens>(exports, "seatTokens");
  exportKernel<shardTokens>(exports, "shardTokens");
}

}  // namespace collapsar
