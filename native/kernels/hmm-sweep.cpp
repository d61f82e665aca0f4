// Collapsed Gibbs sampling of a hidden Markov model's states, over blocks of the text.
#include "kernels/hmm-sweep.h"

namespace collapsar {

void run(ThisSet, const HmmSweep& given, Work& work) {
  const HmmSweep job = given;
  const size_t size = job.stateCount + 1;
  const double beta = job.beta;
  float* masses = work.scratch<float>(padded(job.stateCount));
  float* running = work.scratch<float>(padded(job.stateCount));
  double* emitting = work.scratch<double>(size);
  double* moving = work.scratch<double>(size);
  const auto rescale = [&](size_t state) {
    emitting[state] = 1 / (job.visits[state] + job.alphabetSize * beta);
    moving[state] = 1 / (job.visits[state] - job.emissions[state] + job.stateCount * beta);
  };
  const auto count = [&](uint32_t at, int32_t change) {
    const size_t state = job.states[at];
    job.visits[state] += change;
    job.emissions[job.text[at] * size + state] += change;
    job.transitions[job.states[at - 1] * size + state] += change;
    if (job.text[at] != 0) job.transitions[state * size + job.states[at + 1]] += change;
    rescale(state);
  };
  for (size_t state = 1; state < size; ++state) rescale(state);

  forEachHiddenState(job, work, [&](uint32_t at, Stream& stream) {
    const size_t symbol = job.text[at], previous = job.states[at - 1], next = job.states[at + 1];
    count(at, -1);
    for (size_t k = 1; k < size; ++k) {
      const double repeats = k == previous && k == next ? 1 : 0;
      const double arriving = job.transitions[previous * size + k] + beta + repeats;
      const double leaving =
          symbol == 0 ? 1 : (job.transitions[k * size + next] + beta) * moving[k];
      const double emission = (job.emissions[symbol * size + k] + beta) * emitting[k];
      masses[k - 1] = static_cast<float>(emission * arriving * leaving);
    }
    job.states[at] = drawState(masses, job.stateCount, running, stream, job.states[at]);
    count(at, 1);
  });
}

}  // namespace collapsar
