// Four lanes in one SSE2 register.
#pragma once

#include <cstddef>
#include <cstdint>

#include "parallel/instruction-set.h"

#include <emmintrin.h>

namespace collapsar {
inline namespace COLLAPSAR_SET {
namespace registers {

constexpr int kWidth = 4;
using FloatRegister = __m128;
using WordRegister = __m128i;

inline FloatRegister load(const float* from) { return _mm_loadu_ps(from); }
inline WordRegister load(const uint32_t* from) {
  return _mm_loadu_si128(reinterpret_cast<const WordRegister*>(from));
}
inline FloatRegister gather(const float* table, const uint16_t* at) {
  return _mm_setr_ps(table[at[0]], table[at[1]], table[at[2]], table[at[3]]);
}
inline void store(float* to, FloatRegister a) { _mm_storeu_ps(to, a); }
inline void storeWords(uint32_t* to, WordRegister a) {
  _mm_storeu_si128(reinterpret_cast<WordRegister*>(to), a);
}
inline FloatRegister repeat(float value) { return _mm_set1_ps(value); }
inline WordRegister repeat(uint32_t value) { return _mm_set1_epi32(static_cast<int>(value)); }

inline FloatRegister add(FloatRegister a, FloatRegister b) { return _mm_add_ps(a, b); }
inline FloatRegister subtract(FloatRegister a, FloatRegister b) { return _mm_sub_ps(a, b); }
inline FloatRegister multiply(FloatRegister a, FloatRegister b) { return _mm_mul_ps(a, b); }
inline FloatRegister divide(FloatRegister a, FloatRegister b) { return _mm_div_ps(a, b); }
inline FloatRegister maximum(FloatRegister a, FloatRegister b) { return _mm_max_ps(a, b); }
inline FloatRegister minimum(FloatRegister a, FloatRegister b) { return _mm_min_ps(a, b); }
inline FloatRegister squareRoot(FloatRegister a) { return _mm_sqrt_ps(a); }
inline uint32_t lessMask(FloatRegister a, FloatRegister b) {
  return static_cast<uint32_t>(_mm_movemask_ps(_mm_cmplt_ps(a, b)));
}
inline FloatRegister selectLess(FloatRegister a, FloatRegister b, FloatRegister yes,
                                FloatRegister no) {
  const FloatRegister mask = _mm_cmplt_ps(a, b);
  return _mm_or_ps(_mm_and_ps(mask, yes), _mm_andnot_ps(mask, no));
}

inline WordRegister addWords(WordRegister a, WordRegister b) { return _mm_add_epi32(a, b); }
inline WordRegister subtractWords(WordRegister a, WordRegister b) { return _mm_sub_epi32(a, b); }
inline WordRegister whereEqual(WordRegister a, WordRegister b) { return _mm_cmpeq_epi32(a, b); }
inline WordRegister whereLess(FloatRegister a, FloatRegister b) {
  return _mm_castps_si128(_mm_cmplt_ps(a, b));
}
inline WordRegister bitAnd(WordRegister a, WordRegister b) { return _mm_and_si128(a, b); }
inline WordRegister bitXor(WordRegister a, WordRegister b) { return _mm_xor_si128(a, b); }
template <int Bits>
inline WordRegister shiftLeft(WordRegister a) {
  return _mm_slli_epi32(a, Bits);
}
template <int Bits>
inline WordRegister shiftRight(WordRegister a) {
  return _mm_srli_epi32(a, Bits);
}
inline FloatRegister toFloat(WordRegister a) { return _mm_cvtepi32_ps(a); }
inline FloatRegister asFloat(WordRegister a) { return _mm_castsi128_ps(a); }
inline WordRegister asWord(FloatRegister a) { return _mm_castps_si128(a); }
inline FloatRegister repeatLast(FloatRegister a) { return _mm_shuffle_ps(a, a, 0xff); }
inline float first(FloatRegister a) { return _mm_cvtss_f32(a); }

// Four values from every fourth row.
inline FloatRegister loadQuarters(const float* const* rows, size_t first) {
  return _mm_loadu_ps(rows[0] + first);
}
// Interleaves the low or the high halves of each four lanes.
inline FloatRegister mixLow(FloatRegister a, FloatRegister b) { return _mm_unpacklo_ps(a, b); }
inline FloatRegister mixHigh(FloatRegister a, FloatRegister b) { return _mm_unpackhi_ps(a, b); }

inline FloatRegister prefixSum(FloatRegister a) {
  a = add(a, asFloat(_mm_slli_si128(asWord(a), 4)));
  return add(a, asFloat(_mm_slli_si128(asWord(a), 8)));
}

}  // namespace registers
}  // namespace COLLAPSAR_SET
}  // namespace collapsar
