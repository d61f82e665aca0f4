// Eight lanes in one AVX2 register.
#pragma once

#include <cstddef>
#include <cstdint>

#include "parallel/instruction-set.h"

#include <immintrin.h>

namespace collapsar {
inline namespace COLLAPSAR_SET {
namespace registers {

constexpr int kWidth = 8;
using FloatRegister = __m256;
using WordRegister = __m256i;

inline FloatRegister load(const float* from) { return _mm256_loadu_ps(from); }
inline WordRegister load(const uint32_t* from) {
  return _mm256_loadu_si256(reinterpret_cast<const WordRegister*>(from));
}
// The gather instruction is slower than this on many processors.
inline FloatRegister gather(const float* table, const uint16_t* at) {
  return _mm256_setr_ps(table[at[0]], table[at[1]], table[at[2]], table[at[3]], table[at[4]],
                        table[at[5]], table[at[6]], table[at[7]]);
}
inline void store(float* to, FloatRegister a) { _mm256_storeu_ps(to, a); }
inline void storeWords(uint32_t* to, WordRegister a) {
  _mm256_storeu_si256(reinterpret_cast<WordRegister*>(to), a);
}
inline FloatRegister repeat(float value) { return _mm256_set1_ps(value); }
inline WordRegister repeat(uint32_t value) { return _mm256_set1_epi32(static_cast<int>(value)); }

inline FloatRegister add(FloatRegister a, FloatRegister b) { return _mm256_add_ps(a, b); }
inline FloatRegister subtract(FloatRegister a, FloatRegister b) { return _mm256_sub_ps(a, b); }
inline FloatRegister multiply(FloatRegister a, FloatRegister b) { return _mm256_mul_ps(a, b); }
inline FloatRegister divide(FloatRegister a, FloatRegister b) { return _mm256_div_ps(a, b); }
inline FloatRegister maximum(FloatRegister a, FloatRegister b) { return _mm256_max_ps(a, b); }
inline FloatRegister minimum(FloatRegister a, FloatRegister b) { return _mm256_min_ps(a, b); }
inline FloatRegister squareRoot(FloatRegister a) { return _mm256_sqrt_ps(a); }
inline uint32_t lessMask(FloatRegister a, FloatRegister b) {
  return static_cast<uint32_t>(_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ)));
}
inline FloatRegister selectLess(FloatRegister a, FloatRegister b, FloatRegister yes,
                                FloatRegister no) {
  return _mm256_blendv_ps(no, yes, _mm256_cmp_ps(a, b, _CMP_LT_OQ));
}

inline WordRegister addWords(WordRegister a, WordRegister b) { return _mm256_add_epi32(a, b); }
inline WordRegister subtractWords(WordRegister a, WordRegister b) { return _mm256_sub_epi32(a, b); }
inline WordRegister whereEqual(WordRegister a, WordRegister b) { return _mm256_cmpeq_epi32(a, b); }
inline WordRegister whereLess(FloatRegister a, FloatRegister b) {
  return _mm256_castps_si256(_mm256_cmp_ps(a, b, _CMP_LT_OQ));
}
inline WordRegister bitAnd(WordRegister a, WordRegister b) { return _mm256_and_si256(a, b); }
inline WordRegister bitXor(WordRegister a, WordRegister b) { return _mm256_xor_si256(a, b); }
template <int Bits>
inline WordRegister shiftLeft(WordRegister a) {
  return _mm256_slli_epi32(a, Bits);
}
template <int Bits>
inline WordRegister shiftRight(WordRegister a) {
  return _mm256_srli_epi32(a, Bits);
}
inline FloatRegister toFloat(WordRegister a) { return _mm256_cvtepi32_ps(a); }
inline FloatRegister asFloat(WordRegister a) { return _mm256_castsi256_ps(a); }
inline WordRegister asWord(FloatRegister a) { return _mm256_castps_si256(a); }
inline FloatRegister repeatLast(FloatRegister a) {
  return _mm256_permutevar8x32_ps(a, _mm256_set1_epi32(7));
}
inline float first(FloatRegister a) { return _mm256_cvtss_f32(a); }

// Four values from every fourth row.
inline FloatRegister loadQuarters(const float* const* rows, size_t first) {
  const FloatRegister low = _mm256_castps128_ps256(_mm_loadu_ps(rows[0] + first));
  return _mm256_insertf128_ps(low, _mm_loadu_ps(rows[4] + first), 1);
}
// Interleaves the low or the high halves of each four lanes.
inline FloatRegister mixLow(FloatRegister a, FloatRegister b) { return _mm256_unpacklo_ps(a, b); }
inline FloatRegister mixHigh(FloatRegister a, FloatRegister b) { return _mm256_unpackhi_ps(a, b); }

inline FloatRegister prefixSum(FloatRegister a) {
  a = add(a, asFloat(_mm256_slli_si256(asWord(a), 4)));
  a = add(a, asFloat(_mm256_slli_si256(asWord(a), 8)));
  const FloatRegister ends = _mm256_permute_ps(a, 0xff);
  return add(a, _mm256_permute2f128_ps(ends, ends, 0x08));
}

}  // namespace registers
}  // namespace COLLAPSAR_SET
}  // namespace collapsar
