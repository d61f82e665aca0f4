// Checks the sizes of the regression kernels' arrays, and the indices in them.
#include <algorithm>
#include <cfloat>

#include "binding/call.h"
#include "kernels/group-grams.h"
#include "kernels/latent-sweep.h"
#include "kernels/subset-sweep.h"

namespace collapsar {
namespace {

// Keeps the product of any three sizes within 64 bits.
constexpr uint32_t kLargestSize = 1 << 21;

size_t checkedSize(const Call& call, size_t size, const char* name) {
  if (size > kLargestSize) call.refuse(std::string(name) + " is too long");
  return size;
}

Span<uint8_t> readIncluded(Call& call) {
  const auto included = call.array<uint8_t>("included", 1);
  for (size_t column = 0; column < included.length; ++column) {
    if (included.data[column] > 1) call.refuse("included must hold 0 or 1");
  }
  checkedSize(call, included.length, "included");
  return included;
}

void readCandidates(Call& call, size_t columnCount, Candidates& candidates) {
  const auto starts = call.array<const uint32_t>("groupStarts", 1);
  for (size_t at = 0; at < starts.length; ++at) {
    const size_t limit = at + 1 < starts.length ? starts.data[at + 1] : columnCount;
    if (starts.data[at] > limit) call.refuse("groupStarts must ascend, within the columns");
  }
  candidates.groupCount = starts.length - 1;
  candidates.groupStarts = starts.data;
  candidates.addOdds = call.array<const double>("addOdds", columnCount).data;
}

void readGram(Call& call, size_t columnCount, Gram& gram) {
  gram.columnCount = columnCount;
  const auto rows = call.array<double>("rows", columnCount);
  gram.rows = rows.data;
  gram.slotCount = rows.length / columnCount;
  gram.slotOf = call.array<int32_t>("slotOf", columnCount).data;
  for (size_t column = 0; column < columnCount; ++column) {
    if (gram.slotOf[column] >= static_cast<int64_t>(gram.slotCount)) {
      call.refuse("slotOf names a slot that does not exist");
    }
  }
  gram.diagonal = call.array<const double>("diagonal", columnCount).data;
  gram.cross = call.array<const double>("cross", columnCount).data;
  const auto columns = call.array<const double>("columns", 0);
  gram.columns = columns.data;
  gram.columnLength = columns.length / columnCount;
  const auto ridge = call.array<const double>("ridge", 0);
  if (ridge.length > 0 && ridge.length < columnCount) call.refuse("ridge is too short");
  gram.ridge = ridge.length > 0 ? ridge.data : nullptr;
}

void subsetSweep(Call& call) {
  SubsetSweep job;
  const auto included = readIncluded(call);
  job.included = included.data;
  readGram(call, included.length, job);
  readCandidates(call, job.columnCount, job);
  const auto members = call.array<uint32_t>("members", 1);
  job.members = members.data;
  job.capacity = checkedSize(call, members.length, "members");
  job.lower = call.array<double>("lower", uint64_t{job.capacity} * job.capacity).data;
  job.whitened = call.array<double>("whitened", job.capacity).data;
  const auto swaps = call.array<const uint32_t>("swaps", 0);
  job.swaps = swaps.data;
  job.swapCount = swaps.length / 2;
  job.flatFirst = call.flag("flatFirst");
  job.shrink = call.number("shrink", 0, 1);
  job.penalty = call.number("penalty", -DBL_MAX, DBL_MAX);
  job.total = call.number("total", 0, DBL_MAX);
  job.degrees = call.number("degrees", 1e-300, 1e300);
  job.key = call.key();
  job.probabilities = call.array<double>("probabilities", job.columnCount).data;
  job.coefficients = call.array<double>("coefficients", job.columnCount).data;
  job.results = call.array<double>("results", SubsetSweep::kResultCount).data;
  call.launch(job, kInOrder);
}

void latentSweep(Call& call) {
  LatentSweep job;
  if (call.range().to > LatentSweep::kStageCount) call.refuse("there is no such stage");
  const auto included = readIncluded(call);
  if (!included.data[0]) call.refuse("the first column must be included");
  job.included = included.data;
  const uint64_t columnCount = job.columnCount = included.length;
  readCandidates(call, job.columnCount, job);
  if (job.groupStarts[0] == 0) call.refuse("the first column is no candidate");
  const auto rho = call.array<double>("rho", 0);
  if (rho.length > 1000) call.refuse("rho is too long");
  job.rho = rho.data;
  job.order = rho.length;
  job.lagBlockCount = 1 + (job.order + 1) * (job.order + 2) / 2;
  const auto logRates = call.array<double>("logRates", job.order + 1);
  job.logRates = logRates.data;
  job.stepCount = logRates.length;
  job.counts = call.array<const double>("counts", job.stepCount).data;
  job.centres = call.array<const double>("centres", job.stepCount).data;
  job.design = call.array<const double>("design", columnCount * job.stepCount).data;
  job.lagGrams =
      call.array<const double>("lagGrams", columnCount * columnCount * job.lagBlockCount).data;
  job.flatFirst = call.flag("flatFirst");
  job.priors = call.array<const double>("priors", LatentSweep::kPriorCount).data;
  job.weights = call.array<const double>("weights", job.stepCount).data;
  job.targets = call.array<const double>("targets", job.stepCount).data;
  const size_t size = job.proposal.size = 2 + job.order;
  job.proposal.centre = call.array<const double>("centre", size).data;
  job.proposal.spread = call.array<const double>("spread", size * size).data;
  job.blockLength = call.whole("blockLength", 1, kLargestSize);
  job.knotMoves = call.whole("knotMoves", 0, job.groupCount > 0 ? kLargestSize : 0);
  job.key = call.key();
  job.coefficients = call.array<double>("coefficients", columnCount).data;
  job.scalars = call.array<double>("scalars", LatentSweep::kScalarCount).data;
  job.rows = call.array<double>("rows", columnCount * columnCount).data;
  job.diagonal = call.array<double>("diagonal", columnCount).data;
  job.cross = call.array<double>("cross", columnCount).data;
  call.launch(job, kInOrder);
}

// Finds how much scratch the range's chunks need, and gives the number of their rows.
double readChunks(Call& call, GroupGrams& job) {
  const Range chunks = call.range();
  job.chunkStarts = call.starts("chunkStarts", chunks);
  const Range groups{job.chunkStarts[chunks.from], job.chunkStarts[chunks.to]};
  job.groupStarts = call.starts("groupStarts", groups);
  if (job.groupStarts[groups.to] > job.rowCount) call.refuse("groupStarts lies beyond the rows");
  job.mostRows = job.mostGroups = job.largestGroup = 0;
  for (size_t chunk = chunks.from; chunk < chunks.to; ++chunk) {
    const size_t first = job.chunkStarts[chunk], end = job.chunkStarts[chunk + 1];
    job.mostGroups = std::max(job.mostGroups, end - first);
    job.mostRows = std::max<size_t>(job.mostRows, job.groupStarts[end] - job.groupStarts[first]);
  }
  for (size_t group = groups.from; group < groups.to; ++group) {
    const size_t size = job.groupStarts[group + 1] - job.groupStarts[group];
    job.largestGroup = std::max(job.largestGroup, size);
  }
  return job.groupStarts[groups.to] - job.groupStarts[groups.from];
}

void groupGrams(Call& call) {
  GroupGrams job;
  const auto response = call.array<const double>("response", 0);
  job.response = response.data;
  const uint64_t rowCount = job.rowCount = response.length;
  const double rows = readChunks(call, job);
  const auto picks = call.array<const uint32_t>("picks", 0);
  job.picks = picks.data;
  if (picks.length > 1 << 15) call.refuse("picks is too long");
  job.pickCount = picks.length;
  uint64_t columnCount = 0;
  for (size_t i = 0; i < picks.length; ++i) {
    columnCount = std::max(columnCount, uint64_t{picks.data[i]} + 1);
  }
  job.design =
      call.array<const double>("design", checkedSize(call, columnCount, "design") * rowCount).data;
  job.randomCount = call.whole("randomCount", 0, 1 << 12);
  job.random = call.array<const double>("random", job.randomCount * rowCount).data;
  job.randomPrecision =
      call.array<const double>("randomPrecision", job.randomCount * job.randomCount).data;
  const auto eta = call.array<const double>("eta", 0);
  job.eta = eta.data;
  job.termCount = checkedSize(call, eta.length, "eta");
  job.variance = call.array<const double>("variance", job.termCount * rowCount).data;
  job.dimensions = call.whole("dimensions", 0, 2);
  if (job.dimensions == 2) checkedSize(call, job.largestGroup, "a group");
  job.positions = call.array<const double>("positions", job.dimensions * rowCount).data;
  job.logRho = call.number("logRho", -HUGE_VAL, 0);
  const uint64_t size = job.pickCount + 1;
  job.grams = call.array<double>("grams", call.range().to * (size * size + 1)).data;
  call.launch(job, rows * (20 + static_cast<double>(size * size) / 8));
}

}  // namespace

void exportRegressionKernels(Napi::Object exports) {
  exportKernel<groupGrams>(exports, "groupGrams");
  exportKernel<latentSweep>(exports, "latentSweep");
  exportKernel<subsetSweep>(exports, "subsetSweep");
}

}  // namespace collapsar
