// Gibbs sampling of the memoizer's seating: each symbol in blocks of the text is seated afresh.
#include "kernels/memoizer-sweep.h"

namespace collapsar {

void run(ThisSet, const MemoizerSweep& job, Work& work) {
  Restaurants restaurants(job);
  for (Range range; work.claim(range);) {
    for (uint32_t block = range.from; block < range.to; ++block) {
      Stream stream(job.key, block);
      const uint32_t end = smaller((block + 1) * kBlock, static_cast<uint32_t>(job.seats.length));
      for (uint32_t position = block * kBlock; position < end; ++position) {
        restaurants.unseat(job.seats[position], stream);
        restaurants.seat(job.seats[position], stream);
      }
    }
  }
}

}  // namespace collapsar
