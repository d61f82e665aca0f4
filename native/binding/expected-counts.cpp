// Checks the arguments of the kernels that work on a matrix's cells and their expected counts.
#include "binding/topic-arguments.h"
#include "kernels/collapsed-cells.h"
#include "kernels/dual-cells.h"
#include "kernels/dual-tokens.h"
#include "kernels/factor-rows.h"
#include "kernels/polya-columns.h"
#include "kernels/sum-cells.h"
#include "kernels/weigh-rows.h"

namespace collapsar {
namespace {

double cellCost(const Call& call, const CellRows& cells, uint32_t topicCount) {
  return (spanOf(cells.starts, call.range()) + itemCount(call)) * (4 + topicCount / 3.0);
}

void factorRows(Call& call) {
  FactorRows job;
  const uint64_t topics = job.topicCount = readTopicCount(call);
  job.counts = call.array<const double>("counts", call.range().to * topics).data;
  job.priors = call.array<const double>("priors", topics).data;
  job.normalisers = call.array<const double>("normalisers", topics).data;
  job.isExpected = call.flag("isExpected");
  job.power = call.number("power", 0, 1);
  job.factors = call.array<double>("factors", call.range().to * topics).data;
  call.launch(job, itemCount(call) * job.topicCount * (job.isExpected || job.power != 1 ? 30 : 1));
}

void weighRows(Call& call) {
  WeighRows job;
  job.cells = readCellRows(call);
  const uint64_t rows = call.range().to, topics = job.topicCount = readTopicCount(call);
  job.rowFactors = call.array<const double>("rowFactors", rows * topics).data;
  job.columnFactors =
      call.array<const double>("columnFactors", job.cells.columnCount * topics).data;
  job.priors = call.array<const double>("priors", topics).data;
  job.expected = call.array<double>("expected", rows * topics).data;
  job.scores = readIfGiven<double>(call, "scores", rows * kScoresPerRow);
  call.launch(job, cellCost(call, job.cells, job.topicCount));
}

void sumCells(Call& call) {
  SumCells job;
  job.cells = readCellRows(call);
  const uint64_t rows = call.range().to, topics = job.topicCount = readTopicCount(call);
  job.table = call.array<const float>("table", job.cells.columnCount * topics).data;
  job.sums = call.array<double>("sums", rows * topics).data;
  job.variances = readIfGiven<double>(call, "variances", rows * topics);
  call.launch(job, cellCost(call, job.cells, job.topicCount));
}

Margins readMargins(Call& call, const std::string& name, uint64_t words, uint64_t topics) {
  return {call.array<double>(name + ".byDocument", call.range().to * topics).data,
          call.array<double>(name + ".byWord", words * topics).data,
          call.array<double>(name + ".totals", topics).data};
}

void collapsedCells(Call& call) {
  CollapsedCells job{};
  job.cells = readCellRows(call);
  const uint64_t words = job.cells.columnCount, topics = job.topicCount = readTopicCount(call);
  job.responsibilities =
      call.array<float>("responsibilities", job.cells.starts[call.range().to] * topics).data;
  job.means = readMargins(call, "means", words, topics);
  if (!call.field("variances").IsUndefined()) {
    job.variances = readMargins(call, "variances", words, topics);
  }
  job.alpha = call.array<const double>("alpha", topics).data;
  job.beta = call.number("beta", 0, 1e30);
  job.isSerial = call.flag("isSerial");
  job.moved = call.array<double>("moved", call.range().to).data;
  call.launch(job, job.isSerial ? kInOrder : 3 * cellCost(call, job.cells, job.topicCount));
}

void polyaColumns(Call& call) {
  PolyaColumns job;
  job.rowCount = call.whole("rowCount", 1, INT32_MAX);
  const uint64_t columns = job.columnCount = call.whole("columnCount", 1, INT32_MAX);
  job.counts = call.array<const double>("counts", job.rowCount * columns).data;
  job.priors = call.array<const double>("priors", columns).data;
  job.orders = call.whole("orders", 1, 3);
  job.sums = call.array<double>("sums", call.range().to * columns * job.orders).data;
  call.launch(job, itemCount(call) * kPolyaBlock * job.columnCount * job.orders * 20);
}

DualSide readSide(Call& call, const std::string& name, uint64_t lines) {
  const uint32_t topics = call.whole(name + ".topicCount", 1, 256);
  return {topics, call.array<double>(name + ".counts", lines * topics).data,
          call.array<double>(name + ".totals", topics).data, call.number(name + ".prior", 0, 1e30),
          call.number(name + ".priorTotal", 0, 1e30)};
}

DualCounts readDualCounts(Call& call) {
  DualCounts job;
  job.cells = readCellRows(call);
  job.rows = readSide(call, "rows", call.range().to);
  job.columns = readSide(call, "columns", job.cells.columnCount);
  job.blocks = call.array<double>("blocks", job.rows.topicCount * job.columns.topicCount).data;
  job.alpha = call.number("alpha", 0, 1e30);
  return job;
}

void dualTokens(Call& call) {
  DualTokens job{readDualCounts(call), call.starts("labelStarts", call.range()), nullptr,
                 call.key()};
  job.labels = call.array<uint16_t>("labels", job.labelStarts[call.range().to]).data;
  call.launch(job, kInOrder);
}

void dualCells(Call& call) {
  DualCells job{readDualCounts(call), nullptr, call.array<double>("moved", call.range().to).data};
  const uint64_t blocks = job.rows.topicCount * job.columns.topicCount;
  job.responsibilities =
      call.array<float>("responsibilities", job.cells.starts[call.range().to] * blocks).data;
  call.launch(job, kInOrder);
}

}  // namespace

void exportExpectedCountKernels(Napi::Object exports) {
  exportKernel<collapsedCells>(exports, "collapsedCells");
  exportKernel<dualCells>(exports, "dualCells");
  exportKernel<dualTokens>(exports, "dualTokens");
  exportKernel<factorRows>(exports, "factorRows");
  exportKernel<polyaColumns>(exports, "polyaColumns");
  exportKernel<sumCells>(exports, "sumCells");
  exportKernel<weighRows>(exports, "weighRows");
}

}  // namespace collapsar
