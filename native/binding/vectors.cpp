// Checks the arguments of the kernels for bags of vectors, and for the classifier on topics.
#include <algorithm>

#include "binding/topic-arguments.h"
#include "kernels/margin-sweep.h"
#include "kernels/seat-vectors.h"
#include "kernels/weigh-vectors.h"

namespace collapsar {
namespace {

// An array whose values from `range.from` up to `range.to` are below `limit`.
const uint32_t* readIndices(Call& call, const char* name, Range range, uint32_t limit) {
  const uint32_t* indices = call.array<const uint32_t>(name, range.to).data;
  const auto isOutside = [&](uint32_t index) { return index >= limit; };
  if (std::any_of(indices + range.from, indices + range.to, isOutside)) {
    call.refuse(std::string(name) + " has an index out of range");
  }
  return indices;
}

VectorBags readBags(Call& call, Range documents) {
  const uint32_t* starts = call.starts("bags.starts", documents);
  const size_t dimensions = call.whole("bags.dimensions", 1, 65536);
  return {starts,
          call.array<const float>("bags.values", uint64_t{starts[documents.to]} * dimensions).data,
          dimensions};
}

void weighVectors(Call& call) {
  WeighVectors job{};
  const uint32_t documents = call.whole("documentCount", 1, INT32_MAX);
  const uint32_t classCount = call.whole("classCount", 1, INT32_MAX);
  job.bags = readBags(call, {0, documents});
  const uint64_t topics = job.topicCount = readTopicCount(call), dimensions = job.bags.dimensions;
  const uint64_t atoms = job.atomCount = call.whole("atomCount", 1, 1 << 20);
  job.centres = call.array<const float>("centres", padded(job.atomCount) * dimensions).data;
  job.sharpness = call.array<const double>("sharpness", atoms).data;
  job.offsets = call.array<const double>("offsets", atoms).data;
  job.weights = call.array<const double>("weights", atoms * topics).data;
  job.origin = call.array<const double>("origin", dimensions).data;
  job.blockStarts = call.starts("blockStarts", call.range());
  const Range places{job.blockStarts[call.range().from], job.blockStarts[call.range().to]};
  job.chosen = readIndices(call, "chosen", places, documents);
  job.alphas = call.array<const double>("alphas", classCount * topics).data;
  job.classes = readIndices(call, "classes", {0, documents}, classCount);
  job.counts = call.array<double>("counts", documents * topics).data;
  job.bounds = call.array<double>("bounds", documents).data;
  const uint64_t blockSize = atoms * (kSumsBeforeValues + dimensions + topics);
  if (call.range().to > UINT64_MAX / blockSize) call.refuse("to is out of range");
  job.sums = readIfGiven<double>(call, "sums", call.range().to * blockSize);
  if (!call.field("labels").IsUndefined()) {
    job.topicLabels = call.array<uint16_t>("labels.topics", job.bags.starts[documents]).data;
    job.atomLabels = call.array<uint32_t>("labels.atoms", job.bags.starts[documents]).data;
  }
  double vectors = 0;
  for (uint32_t at = places.from; at < places.to; ++at) {
    const uint32_t length = job.bags.starts[job.chosen[at] + 1] - job.bags.starts[job.chosen[at]];
    job.longestDocument = std::max(job.longestDocument, length);
    vectors += length;
  }
  call.launch(job, vectors * job.atomCount * (4 + static_cast<double>(dimensions) / 8));
}

void seatVectors(Call& call) {
  SeatVectors job;
  job.bags = readBags(call, call.range());
  const uint64_t topics = job.topicCount = readTopicCount(call), dimensions = job.bags.dimensions;
  job.clusterCount = call.whole("clusterCount", 1, 1 << 20);
  job.origin = call.array<const double>("origin", dimensions).data;
  job.prior = {call.number("prior.strength", 0, 1e300), call.number("prior.shape", 0, 1e300),
               call.number("prior.rate", 0, 1e300)};
  job.concentration = call.number("concentration", 0, 1e30);
  job.topConcentration = call.number("topConcentration", 0, 1e30);
  const uint32_t classCount = call.whole("classCount", 1, INT32_MAX);
  job.alphas = call.array<const double>("alphas", classCount * topics).data;
  job.classes = readIndices(call, "classes", call.range(), classCount);
  job.seats = call.array<uint32_t>("seats", job.bags.starts[call.range().to]).data;
  const uint32_t slots = job.tables.count = call.whole("tables.count", 1, INT32_MAX);
  job.tables.end = call.array<uint32_t>("tables.end", 1).data;
  job.tables.sizes = call.array<uint32_t>("tables.sizes", slots).data;
  job.tables.topics = call.array<uint16_t>("tables.topics", slots).data;
  job.tables.clusters = call.array<uint32_t>("tables.clusters", slots).data;
  job.clusterSums =
      call.array<double>("clusterSums", job.clusterCount * (kSumsBeforeValues + dimensions)).data;
  job.refusals = call.array<uint32_t>("refusals", 1).data;
  job.key = call.key();
  call.launch(job, kInOrder);
}

void marginSweep(Call& call) {
  MarginSweep job;
  const uint32_t rows = call.whole("rowCount", 1, INT32_MAX);
  const uint32_t features = call.whole("features.featureCount", 1, INT32_MAX);
  const uint64_t machines = call.range().to;
  job.rowCount = rows;
  job.featureCount = features;
  job.starts = call.starts("features.starts", {0, rows});
  job.columns = readIndices(call, "features.columns", {0, job.starts[rows]}, features);
  job.values = call.array<const double>("features.values", job.starts[rows]).data;
  job.order = readIndices(call, "order", {0, rows}, rows);
  job.classes = call.array<const uint32_t>("classes", rows).data;
  job.folds = call.array<const uint32_t>("folds", rows).data;
  job.squares = call.array<const double>("squares", rows).data;
  job.targets = call.array<const uint32_t>("targets", machines).data;
  job.heldOut = call.array<const uint32_t>("heldOut", machines).data;
  job.penalty = call.number("penalty", 0, 1e30);
  job.duals = call.array<double>("duals", machines * rows).data;
  job.weights = call.array<double>("weights", machines * features).data;
  job.slopes = call.array<double>("slopes", machines).data;
  call.launch(job, itemCount(call) * job.starts[rows] * 2);
}

}  // namespace

void exportVectorKernels(Napi::Object exports) {
  exportKernel<marginSweep>(exports, "marginSweep");
  exportKernel<seatVectors>(exports, "seatVectors");
  exportKernel<weighVectors>(exports, "weighVectors");
}

}  // namespace collapsar
