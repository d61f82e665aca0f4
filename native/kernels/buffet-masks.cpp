// Gibbs sampling of the rows of a mask with an Indian-buffet prior.
#include "kernels/buffet-masks.h"

#include "kernels/size-ratios.h"
#include "numeric/bit-rows.h"
#include "numeric/variates.h"

namespace collapsar {
namespace {

constexpr double kNegligible = 40;

class Sampler {
 public:
  Sampler(const BuffetMasks& job, Work& work)
      : job_(job),
        shared_(work.scratch<uint32_t>(job.slotCount)),
        own_(work.scratch<uint32_t>(job.slotCount)),
        weights_(work.scratch<double>(job.slotCount + size_t{1})),
        ratios_(work, job.slotCount, job.prior) {}

  void draw(uint32_t row) {
    if (row >= job_.rowCount) fail("an item is no row");
    const size_t first = size_t{row} * wordsFor(job_.slotCount);
    mask_ = job_.masks + first;
    uint32_t sharedCount = 0, ownCount = 0;
    entries_ = 0;
    for (uint32_t slot = 0; slot < job_.slotCount; ++slot) {
      const uint32_t isOn = hasBit(mask_, slot);
      const bool isFree = !hasBit(job_.held + first, slot);
      const bool isShared = job_.popularity[slot] > isOn || job_.baseWeight > 0;
      entries_ += isOn;
      shared_[sharedCount] = own_[ownCount] = slot;
      sharedCount += isFree & isShared;
      ownCount += isFree & !isShared & isOn;
    }
    Stream stream(job_.key, row);
    drawShared(sharedCount, job_.sizes[row], stream);
    if (job_.baseWeight > 0) return;

    for (uint32_t at = 0; at < ownCount; ++at) flip(own_[at], -1);
    size_t births = drawBirths(job_.sizes[row], stream);
    for (uint32_t slot = 0; slot < job_.slotCount && births > 0; ++slot) {
      if (job_.popularity[slot] > 0) continue;
      flip(slot, 1);
      --births;
    }
    *job_.refusals += births > 0;
  }

 private:
  void flip(uint32_t slot, int by) {
    flipBit(mask_, slot);
    job_.popularity[slot] += by;
    entries_ += by;
  }

  void drawShared(uint32_t count, double size, Stream& stream) {
    shuffle(stream, shared_, count);
    ratios_.reset(size);
    for (uint32_t at = 0; at < count; ++at) {
      const uint32_t slot = shared_[at];
      const int wasOn = hasBit(mask_, slot);
      const double chosen = job_.popularity[slot] - wasOn;
      const double on =
          ratios_.after(entries_ - wasOn) * (chosen - job_.discount + job_.baseWeight);
      const double off = job_.others - chosen + job_.concentration + job_.discount;
      const int isOn = stream.uniform() * (on + off) < on;
      if (isOn != wasOn) flip(slot, isOn - wasOn);
    }
  }

  // A Poisson count, weighed by the likelihood with that many more entries.
  size_t drawBirths(double size, Stream& stream) {
    double largest = -HUGE_VAL, logPoisson = 0;
    size_t length = 0;
    while (length <= job_.slotCount) {
      const double count = static_cast<double>(length);
      const double term = logPoisson + logSizeTerm(entries_ + count, job_.prior, size);
      weights_[length++] = term;
      largest = larger(largest, term);
      if (count > job_.birthRate && term < largest - kNegligible) break;
      logPoisson += log(job_.birthRate / (count + 1));
    }
    for (size_t at = 0; at < length; ++at) weights_[at] = exp(weights_[at] - largest);
    return drawIndex(stream, weights_, length);
  }

  const BuffetMasks job_;
  uint32_t* const shared_;
  uint32_t* const own_;
  double* const weights_;
  SizeRatios ratios_;
  uint32_t* mask_ = nullptr;
  uint32_t entries_ = 0;
};

}  // namespace

void run(ThisSet, const BuffetMasks& job, Work& work) {
  Sampler sampler(job, work);
  for (Range range; work.claim(range);) {
    for (uint32_t item = range.from; item < range.to; ++item) sampler.draw(job.rows[item]);
  }
}

}  // namespace collapsar
