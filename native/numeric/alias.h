// Walker's alias method. The twin, lib/numeric/alias.ts, describes a table's layout.
#pragma once

#include "numeric/bits.h"
#include "parallel/work.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

class AliasBuilder {
 public:
  AliasBuilder(Work& work, uint32_t count)
      : masses(work.scratch<double>(count)),
        count_(count),
        light_(work.scratch<uint32_t>(count)),
        heavy_(work.scratch<uint32_t>(count)) {}

  // Makes a table from `masses`, which it uses up, and gives their total.
  double build(uint32_t* table) {
    double total = 0;
    for (uint32_t i = 0; i < count_; ++i) total += masses[i];
    const double scale = count_ / total;
    uint32_t lights = 0, heavies = 0;
    for (uint32_t i = 0, count = count_; i < count; ++i) {
      masses[i] *= scale;
      const bool isLight = masses[i] < 1;
      light_[lights] = heavy_[heavies] = table[2 * i + 1] = i;
      lights += isLight;
      heavies += !isLight;
    }
    while (lights > 0 && heavies > 0) {
      const uint32_t donor = heavy_[--heavies];
      double left = masses[donor];
      while (lights > 0 && !(left < 1)) {
        const uint32_t taker = light_[--lights];
        table[2 * taker] = static_cast<uint32_t>(larger(masses[taker], 0.0) * 4294967296.0);
        table[2 * taker + 1] = donor;
        left -= 1 - masses[taker];
      }
      masses[donor] = left;
      if (left < 1) light_[lights++] = donor;
    }
    return total;
  }

  double* const masses;

 private:
  uint32_t count_;
  uint32_t* light_;
  uint32_t* heavy_;
};

// `slot` is uniform below `count`, and `coin` is 32 more random bits.
inline uint32_t readAlias(const uint32_t* table, uint32_t count, uint32_t slot, uint32_t coin) {
  const uint32_t alias = smaller(table[2 * slot + 1], count - 1);
  return coin < table[2 * slot] ? slot : alias;
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
