// Collapsed Gibbs on shards that each have a table of their own, with the HDP's births and deaths.
#include "kernels/shard-tokens.h"

#include "kernels/lane-draw.h"
#include "numeric/elementary.h"

namespace collapsar {
namespace {

constexpr uint32_t kLookAhead = 3;
constexpr size_t kMostPrefetched = 16 * kLanes;

struct Buffers {
  uint32_t* own;
  float* factors;
  float* running;
};

class ShardSampler : ShardTable {
 public:
  ShardSampler(const ShardTokens& job, uint32_t table, const Buffers& buffers)
      : ShardTable(job, table),
        growth_(job.growth),
        masses_(growth_.masses ? growth_.masses + table * (job.slotCount + size_t{1}) : nullptr),
        used_(masses_ ? growth_.used[table] : job.slotCount),
        own_(buffers.own),
        factors_(buffers.factors),
        running_(buffers.running),
        stream_(job.key, 0) {
    if (used_ > job.slotCount) fail("more slots are used than there are");
  }

  uint32_t usedSlots() const { return used_; }

  void sample(uint32_t document) {
    const uint32_t from = sweep.documents.starts[document];
    const uint32_t to = sweep.documents.starts[document + 1];
    std::memset(own_, 0, stride * sizeof(uint32_t));
    for (uint32_t token = from; token < to; ++token) ++own_[topicAt(sweep.previous, token)];
    for (size_t k = 0; k < stride; k += kLanes) {
      const Floats size = toFloats(load(totals + k)) + load(sweep.prior.totals + k);
      store(factors_ + k, (toFloats(load(own_ + k)) + load(alpha + k)) / size);
    }
    stream_ = Stream(sweep.key, document);
    for (uint32_t token = from; token < to; ++token) {
      fetch(wordAt(smaller(token + kLookAhead, to - 1)));
      const uint32_t word = wordAt(token), old = topicAt(sweep.previous, token);
      change(word, old, -1);
      if (masses_ && totals[old] == 0) bury(old);
      uint32_t topic = draw(word);
      if (masses_ && totals[topic] == 0) topic = bear(topic);
      change(word, topic, 1);
      assign(sweep.next, token, topic);
    }
  }

 private:
  COLLAPSAR_INLINE uint32_t openCount() const { return smaller(used_ + 1, sweep.slotCount); }

  COLLAPSAR_INLINE void fetch(uint32_t word) const {
    const size_t end = smaller(size_t{openCount()}, kMostPrefetched);
    for (size_t k = 0; k < end; k += kLanes) prefetch(counts + word * stride + k);
    if (sweep.prior.stride == 0) return;
    for (size_t k = 0; k < end; k += kLanes)
      prefetch(sweep.prior.weights + word * sweep.prior.stride + k);
  }

  COLLAPSAR_INLINE void refresh(uint32_t topic) {
    factors_[topic] = (static_cast<float>(own_[topic]) + alpha[topic]) /
                      (static_cast<float>(totals[topic]) + sweep.prior.totals[topic]);
  }

  COLLAPSAR_INLINE void change(uint32_t word, uint32_t topic, int by) {
    own_[topic] += by;
    counts[word * stride + topic] += by;
    totals[topic] += by;
    refresh(topic);
  }

  COLLAPSAR_INLINE uint32_t draw(uint32_t word) {
    const uint32_t count = openCount();
    const uint32_t* const row = counts + word * stride;
    const float* const weights = sweep.prior.weights + word * sweep.prior.stride;
    const float *const scales = sweep.prior.scales, *const factors = factors_;
    float* const running = running_;
    Floats columns = 0.0f;
    for (size_t k = 0; k < count; k += kLanes) {
      const Floats smoothed = toFloats(load(row + k)) + load(weights + k) * load(scales + k);
      columns = columns + smoothed * load(factors + k);
      store(running + k, columns);
    }
    LaneSums sums;
    sums.set(prefixSum(columns));
    return sums.pick(running, count, sums.total() * stream_.uniformFloat());
  }

  void setMass(uint32_t slot, double mass) {
    masses_[slot] = mass;
    if (slot == sweep.slotCount) return;
    alpha[slot] = static_cast<float>(growth_.concentration * mass);
    refresh(slot);
  }

  void bury(uint32_t topic) {
    setMass(used_, masses_[used_] + masses_[topic]);
    setMass(topic, 0);
  }

  // Gives a slot a Beta(1, top concentration) share of the unused mass.
  uint32_t bear(uint32_t drawn) {
    const double unused = masses_[used_];
    // Any other empty slot is drawn only when no slot has any mass, or by rounding.
    uint32_t slot = drawn == used_ ? smaller(growth_.oldCount, used_) : drawn;
    while (slot < used_ && totals[slot] > 0) ++slot;
    if (slot == used_) ++used_;
    const double kept = exp(log(stream_.uniform()) / growth_.topConcentration);
    setMass(slot, unused * (1 - kept));
    setMass(used_, unused * kept);
    return slot;
  }

  const Growth growth_;
  double* const masses_;
  uint32_t used_;
  uint32_t* const own_;
  float* const factors_;
  float* const running_;
  Stream stream_;
};

}  // namespace

void run(ThisSet, const ShardTokens& job, Work& work) {
  const size_t stride = padded(job.slotCount);
  const Buffers buffers{work.scratch<uint32_t>(stride), work.scratch<float>(stride),
                        work.scratch<float>(stride)};
  forEachItem(work, [&](uint32_t table) {
    ShardSampler sampler(job, table, buffers);
    for (uint32_t document = job.firsts[table]; document < job.ends[table]; ++document) {
      sampler.sample(document);
    }
    if (job.growth.masses) job.growth.used[table] = sampler.usedSlots();
  });
}

}  // namespace collapsar
