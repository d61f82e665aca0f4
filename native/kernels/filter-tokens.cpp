// A particle filter's moves, in order, until the weights are too uneven.
#include "kernels/filter-tokens.h"

#include "numeric/elementary.h"

namespace collapsar {
namespace {

constexpr uint32_t kNone = 0xffffffff;
constexpr size_t kMoveWidth = 4, kStoppedAfter = 0, kLogEvidence = 1;

double* blockAt(const ParticleBlocks& blocks, uint32_t index, size_t size) {
  if (index >= blocks.count) fail("a move names no block");
  return blocks.values + index * size;
}

void moveParticles(const FilterTokens& job, const uint32_t* move, Stream stream,
                   double* __restrict running) {
  const size_t particles = job.particleCount, topics = job.topicCount;
  const bool isNew = move[3] != kNone;
  double* word = blockAt(job.words, move[0], particles * topics);
  double* document = blockAt(job.documents, move[1], particles * topics);
  double* slot = isNew && move[2] == kNone ? nullptr : blockAt(job.slots, move[2], particles);
  double* totals = job.totals;
  const double beta = job.beta, betaSum = job.wordCount * beta;
  for (size_t particle = 0; particle < particles; ++particle) {
    if (!isNew) {
      if (!(slot[particle] >= 0 && slot[particle] < job.topicCount))
        fail("an assignment is not a topic");
      const auto old = static_cast<size_t>(slot[particle]);
      --word[old], --document[old], --totals[old];
    }
    for (size_t k = 0; k < topics; ++k) {
      running[k] = (word[k] + beta) / (totals[k] + betaSum) * (document[k] + job.alpha[k]);
    }
    double total = 0;
    for (size_t k = 0; k < topics; ++k) running[k] = total += running[k];
    const double threshold = total * stream.uniform();
    size_t topic = 0;
    for (size_t k = 0; k + 1 < topics; ++k) topic += running[k] <= threshold;
    ++word[topic], ++document[topic], ++totals[topic];
    if (slot) slot[particle] = static_cast<double>(topic);
    if (isNew) job.weights[particle] *= total;
    word += topics, document += topics, totals += topics;
  }
}

// Normalises the weights, adds to the evidence, and gives the effective number of particles.
double reweigh(const FilterTokens& job, double documentMass) {
  double total = 0, squares = 0;
  for (size_t particle = 0; particle < job.particleCount; ++particle)
    total += job.weights[particle];
  job.outcome[kLogEvidence] += log(total / documentMass);
  for (size_t particle = 0; particle < job.particleCount; ++particle) {
    job.weights[particle] /= total;
    squares += job.weights[particle] * job.weights[particle];
  }
  return 1 / squares;
}

}  // namespace

void run(ThisSet, const FilterTokens& job, Work& work) {
  double* running = work.scratch<double>(job.topicCount);
  double alphaSum = 0;
  for (uint32_t k = 0; k < job.topicCount; ++k) alphaSum += job.alpha[k];
  for (Range range; work.claim(range);) {
    for (uint32_t at = range.from; at < range.to && job.outcome[kStoppedAfter] == 0; ++at) {
      const uint32_t* move = job.moves + kMoveWidth * at;
      const uint64_t number = job.firstMove + at;
      const Stream stream(job.key, static_cast<uint32_t>(number),
                          static_cast<uint32_t>(number >> 32));
      moveParticles(job, move, stream, running);
      if (move[3] != kNone && reweigh(job, move[3] + alphaSum) <= job.leastEffective) {
        job.outcome[kStoppedAfter] = at + 1;
      }
    }
  }
}

}  // namespace collapsar
