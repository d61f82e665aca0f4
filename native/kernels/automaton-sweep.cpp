// Collapsed Gibbs sampling of an automaton's hidden states, over blocks of the text.
#include "kernels/automaton-sweep.h"

namespace collapsar {

void run(ThisSet, const AutomatonSweep& given, Work& work) {
  // A copy, which the compiler knows that no store can change.
  const AutomatonSweep job = given;
  const size_t size = job.stateCount + 1, stride = padded(job.stateCount);
  float* masses = work.scratch<float>(stride);
  float* inverses = work.scratch<float>(stride);
  float* running = work.scratch<float>(stride);
  const auto visit = [&](size_t state, int32_t change) {
    job.visits[state] += change;
    const double total = job.visits[state] + job.rowPriors[state];
    inverses[state - 1] = total > 0 ? static_cast<float>(1 / total) : 0;
  };
  const auto count = [&](size_t source, size_t symbol, size_t target, int32_t change) {
    uint32_t& edge = job.counts[(symbol * size + source) * size + target];
    edge += change;
    const auto weight = static_cast<float>(edge + (symbol == 0 ? job.endPrior : job.beta));
    if (target > 0) job.outgoing[(symbol * size + source) * stride + target - 1] = weight;
    if (source > 0) job.incoming[(symbol * size + target) * stride + source - 1] = weight;
  };
  for (size_t state = 1; state < size; ++state) visit(state, 0);

  forEachHiddenState(job, work, [&](uint32_t at, Stream& stream) {
    const size_t entry = job.text[at - 1], exit = job.text[at];
    const size_t previous = job.states[at - 1], next = job.states[at + 1];
    const uint16_t old = job.states[at];
    count(previous, entry, old, -1);
    count(old, exit, next, -1);
    visit(old, -1);
    const float* arriving = job.outgoing + (entry * size + previous) * stride;
    const float* leaving = job.incoming + (exit * size + next) * stride;
    for (size_t k = 0; k < stride; k += kLanes) {
      store(masses + k, load(leaving + k) * load(inverses + k) * load(arriving + k));
    }
    if (entry == exit && previous == next && next > 0) {
      masses[next - 1] += leaving[next - 1] * inverses[next - 1];
    }
    const uint16_t state = drawState(masses, job.stateCount, running, stream, old);
    job.states[at] = state;
    count(previous, entry, state, 1);
    count(state, exit, next, 1);
    visit(state, 1);
  });
}

}  // namespace collapsar
