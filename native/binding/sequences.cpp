// Checks the sizes of the sequence kernels' arrays, and the indices in them.
#include <algorithm>
#include <cfloat>

#include "binding/call.h"
#include "kernels/hmm-sweep.h"
#include "kernels/memoizer-pass.h"
#include "kernels/memoizer-sweep.h"
#include "kernels/state-beliefs.h"

namespace collapsar {
namespace {

constexpr uint32_t kMostStates = 4096;

// A Uint32Array as rows of words.
template <typename Row>
Rows<Row> readRows(Call& call, const char* name) {
  using Word = std::conditional_t<std::is_const_v<Row>, const uint32_t, uint32_t>;
  constexpr size_t kWords = sizeof(Row) / sizeof(uint32_t);
  const auto words = call.array<Word>(name, kWords);
  if (words.length / kWords > INT32_MAX) call.refuse(std::string(name) + " is too long");
  return {reinterpret_cast<Row*>(words.data), words.length / kWords};
}

// The positions that the call's blocks cover.
Range positionsOf(const Call& call, size_t length) {
  const Range blocks = call.range();
  if (blocks.to > (length + kBlock - 1) / kBlock) call.refuse("the range is beyond the text");
  const auto within = [&](uint32_t block) { return std::min<uint32_t>(block * kBlock, length); };
  return {within(blocks.from), within(blocks.to)};
}

void readSeating(Call& call, Seating& job) {
  job.nodes = readRows<Node>(call, "nodes");
  job.dishes = readRows<Dish>(call, "dishes");
  job.cells = readRows<Cell>(call, "cells");
  job.tallies = readRows<Tallies>(call, "tallies").data;
  job.discounts = call.array<double>("discounts", kDiscountCount).data;
  job.alphabetSize = call.whole("alphabetSize", 1, INT32_MAX);
  job.maxDepth = call.whole("maxDepth", 0, INT32_MAX);
  job.key = call.key();
}

void memoizerPass(Call& call) {
  MemoizerPass job;
  readSeating(call, job);
  job.text = readRows<const uint32_t>(call, "text");
  positionsOf(call, job.text.length);
  job.nodeSlots = readRows<uint32_t>(call, "nodeSlots");
  job.dishSlots = readRows<uint32_t>(call, "dishSlots");
  job.scratch = readRows<uint32_t>(call, "scratch");
  job.learningRate = call.number("learningRate", 0, DBL_MAX);
  job.seats = call.array<uint32_t>("seats", job.text.length).data;
  job.logProbabilities = call.array<double>("logProbabilities", job.text.length).data;
  call.launch(job, kInOrder);
}

void memoizerSweep(Call& call) {
  MemoizerSweep job;
  readSeating(call, job);
  job.seats = readRows<const uint32_t>(call, "seats");
  positionsOf(call, job.seats.length);
  call.launch(job, kInOrder);
}

// The text is closed by ends, and its symbols at these positions and the one before are known.
void checkText(const Call& call, const Rows<const uint32_t>& text, Range positions,
               uint32_t alphabetSize) {
  if (positions.to > text.length) call.refuse("the range is beyond the text");
  if (text.data[0] != 0 || text.data[text.length - 1] != 0) call.refuse("text must lie between 0s");
  for (size_t at = std::max(positions.from, 1u) - 1; at < positions.to; ++at) {
    if (text.data[at] >= alphabetSize) call.refuse("text has a symbol outside the alphabet");
  }
}

void readHiddenStates(Call& call, HiddenStates& job) {
  job.stateCount = call.whole("stateCount", 1, kMostStates);
  job.alphabetSize = call.whole("alphabetSize", 1, INT32_MAX);
  job.beta = call.number("beta", 0, DBL_MAX);
  const auto text = readRows<const uint32_t>(call, "text");
  const Range positions = positionsOf(call, text.length);
  checkText(call, text, positions, job.alphabetSize);
  job.text = text.data;
  job.length = static_cast<uint32_t>(text.length);
  job.states = call.array<uint16_t>("states", text.length + 1).data;
  for (size_t at = std::max(positions.from, 1u) - 1; at <= positions.to; ++at) {
    const bool isHidden = at > 0 && job.text[at - 1] != 0;
    if (job.states[at] > job.stateCount || (job.states[at] > 0) != isHidden) {
      call.refuse("states has a value that is not allowed there");
    }
  }
  job.visits = call.array<uint32_t>("visits", job.stateCount + 1).data;
  job.key = call.key();
}

void automatonSweep(Call& call) {
  AutomatonSweep job;
  readHiddenStates(call, job);
  const uint64_t size = job.stateCount + 1, rows = job.alphabetSize * size;
  job.endPrior = call.number("endPrior", 0, DBL_MAX);
  job.rowPriors = call.array<const double>("rowPriors", size).data;
  job.counts = call.array<uint32_t>("counts", rows * size).data;
  job.outgoing = call.array<float>("outgoing", rows * padded(job.stateCount)).data;
  job.incoming = call.array<float>("incoming", rows * padded(job.stateCount)).data;
  call.launch(job, kInOrder);
}

void hmmSweep(Call& call) {
  HmmSweep job;
  readHiddenStates(call, job);
  const uint64_t size = job.stateCount + 1;
  job.emissions = call.array<uint32_t>("emissions", job.alphabetSize * size).data;
  job.transitions = call.array<uint32_t>("transitions", size * size).data;
  call.launch(job, kInOrder);
}

void stateBeliefs(Call& call) {
  StateBeliefs job;
  job.stage = call.whole("stage", 0, StateBeliefs::kDifferentiating);
  job.stateCount = call.whole("stateCount", 1, kMostStates);
  job.alphabetSize = call.whole("alphabetSize", 1, INT32_MAX);
  job.beta = call.number("beta", 0, DBL_MAX);
  const auto text = readRows<const uint32_t>(call, "text");
  checkText(call, text, call.range(), job.alphabetSize);
  job.text = text.data;
  const uint64_t size = job.stateCount + 1, cells = (text.length + 1) * size;
  const bool hasGradient = job.stage == StateBeliefs::kDifferentiating;
  job.beliefs = call.array<double>("beliefs", cells).data;
  job.edges = call.array<double>("edges", job.alphabetSize * size * size).data;
  job.visits = call.array<double>("visits", size).data;
  job.gradient = call.array<double>("gradient", hasGradient ? cells : 0).data;
  job.total = call.array<double>("total", 1).data;
  call.launch(job, kInOrder);
}

}  // namespace

void exportSequenceKernels(Napi::Object exports) {
  exportKernel<automatonSweep>(exports, "automatonSweep");
  exportKernel<hmmSweep>(exports, "hmmSweep");
  exportKernel<memoizerPass>(exports, "memoizerPass");
  exportKernel<memoizerSweep>(exports, "memoizerSweep");
  exportKernel<stateBeliefs>(exports, "stateBeliefs");
}

}  // namespace collapsar
