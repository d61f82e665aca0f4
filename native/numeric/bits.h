// Small helpers that kernels use in place of <algorithm> and <bit>; work.h says why.
#pragma once

#include <cstdint>
#include <cstring>

#include "parallel/instruction-set.h"

#if defined(_MSC_VER)
#include <intrin.h>
#endif

namespace collapsar {
inline namespace COLLAPSAR_SET {

template <typename T>
constexpr T smaller(T a, T b) {
  return b < a ? b : a;
}

template <typename T>
constexpr T larger(T a, T b) {
  return a > b ? a : b;
}

template <typename To, typename From>
To bitCast(From value) {
  static_assert(sizeof(To) == sizeof(From));
  To result;
  std::memcpy(&result, &value, sizeof result);
  return result;
}

inline uint32_t lowestSetBit(uint64_t bits) {
#if defined(_MSC_VER)
  unsigned long index;
  _BitScanForward64(&index, bits);
  return index;
#else
  return static_cast<uint32_t>(__builtin_ctzll(bits));
#endif
}

COLLAPSAR_INLINE void prefetch(const void* address) {
#if defined(_MSC_VER) && defined(COLLAPSAR_X64)
  _mm_prefetch(static_cast<const char*>(address), _MM_HINT_T0);
#elif defined(_MSC_VER)
  __prefetch(address);
#else
  __builtin_prefetch(address);
#endif
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
