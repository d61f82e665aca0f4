// Rows of bits, 32 to a word. The twin is lib/numeric/bit-rows.ts.
#pragma once

#include "numeric/bits.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

constexpr uint32_t wordsFor(uint32_t bits) { return (bits + 31) / 32; }

COLLAPSAR_INLINE bool hasBit(const uint32_t* row, uint32_t bit) {
  return row[bit / 32] >> bit % 32 & 1;
}

COLLAPSAR_INLINE void flipBit(uint32_t* row, uint32_t bit) { row[bit / 32] ^= 1u << bit % 32; }

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
