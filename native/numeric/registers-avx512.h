// Sixteen lanes in one AVX-512 register.
#pragma once

#include <cstddef>
#include <cstdint>

#include "parallel/instruction-set.h"

// GCC 12 warns about the undefined placeholders inside its own intrinsics.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#else
#include <immintrin.h>
#endif

namespace collapsar {
inline namespace COLLAPSAR_SET {
namespace registers {

constexpr int kWidth = 16;
using FloatRegister = __m512;
using WordRegister = __m512i;

inline FloatRegister load(const float* from) { return _mm512_loadu_ps(from); }
inline WordRegister load(const uint32_t* from) {
  return _mm512_loadu_si512(reinterpret_cast<const WordRegister*>(from));
}
inline FloatRegister gather(const float* table, const uint16_t* at) {
  const __m256i narrow = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(at));
  return _mm512_i32gather_ps(_mm512_cvtepu16_epi32(narrow), table, sizeof(float));
}
inline void store(float* to, FloatRegister a) { _mm512_storeu_ps(to, a); }
inline void storeWords(uint32_t* to, WordRegister a) {
  _mm512_storeu_si512(reinterpret_cast<WordRegister*>(to), a);
}
inline FloatRegister repeat(float value) { return _mm512_set1_ps(value); }
inline WordRegister repeat(uint32_t value) { return _mm512_set1_epi32(static_cast<int>(value)); }

inline FloatRegister add(FloatRegister a, FloatRegister b) { return _mm512_add_ps(a, b); }
inline FloatRegister subtract(FloatRegister a, FloatRegister b) { return _mm512_sub_ps(a, b); }
inline FloatRegister multiply(FloatRegister a, FloatRegister b) { return _mm512_mul_ps(a, b); }
inline FloatRegister divide(FloatRegister a, FloatRegister b) { return _mm512_div_ps(a, b); }
inline FloatRegister maximum(FloatRegister a, FloatRegister b) { return _mm512_max_ps(a, b); }
inline FloatRegister minimum(FloatRegister a, FloatRegister b) { return _mm512_min_ps(a, b); }
inline FloatRegister squareRoot(FloatRegister a) { return _mm512_sqrt_ps(a); }
inline uint32_t lessMask(FloatRegister a, FloatRegister b) {
  return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}
inline FloatRegister selectLess(FloatRegister a, FloatRegister b, FloatRegister yes,
                                FloatRegister no) {
  return _mm512_mask_blend_ps(_mm512_cmp_ps_mask(a, b, _CMP_LT_OQ), no, yes);
}

inline WordRegister addWords(WordRegister a, WordRegister b) { return _mm512_add_epi32(a, b); }
inline WordRegister subtractWords(WordRegister a, WordRegister b) { return _mm512_sub_epi32(a, b); }
inline WordRegister whereEqual(WordRegister a, WordRegister b) {
  return _mm512_movm_epi32(_mm512_cmpeq_epi32_mask(a, b));
}
inline WordRegister whereLess(FloatRegister a, FloatRegister b) {
  return _mm512_movm_epi32(_mm512_cmp_ps_mask(a, b, _CMP_LT_OQ));
}
inline WordRegister bitAnd(WordRegister a, WordRegister b) { return _mm512_and_si512(a, b); }
inline WordRegister bitXor(WordRegister a, WordRegister b) { return _mm512_xor_si512(a, b); }
template <int Bits>
inline WordRegister shiftLeft(WordRegister a) {
  return _mm512_slli_epi32(a, Bits);
}
template <int Bits>
inline WordRegister shiftRight(WordRegister a) {
  return _mm512_srli_epi32(a, Bits);
}
inline FloatRegister toFloat(WordRegister a) { return _mm512_cvtepi32_ps(a); }
inline FloatRegister asFloat(WordRegister a) { return _mm512_castsi512_ps(a); }
inline WordRegister asWord(FloatRegister a) { return _mm512_castps_si512(a); }
inline FloatRegister repeatLast(FloatRegister a) {
  return _mm512_permutexvar_ps(_mm512_set1_epi32(15), a);
}
inline float first(FloatRegister a) { return _mm512_cvtss_f32(a); }

// Four values from every fourth row.
inline FloatRegister loadQuarters(const float* const* rows, size_t first) {
  FloatRegister all = _mm512_castps128_ps512(_mm_loadu_ps(rows[0] + first));
  all = _mm512_insertf32x4(all, _mm_loadu_ps(rows[4] + first), 1);
  all = _mm512_insertf32x4(all, _mm_loadu_ps(rows[8] + first), 2);
  return _mm512_insertf32x4(all, _mm_loadu_ps(rows[12] + first), 3);
}
// Interleaves the low or the high halves of each four lanes.
inline FloatRegister mixLow(FloatRegister a, FloatRegister b) { return _mm512_unpacklo_ps(a, b); }
inline FloatRegister mixHigh(FloatRegister a, FloatRegister b) { return _mm512_unpackhi_ps(a, b); }

inline FloatRegister prefixSum(FloatRegister a) {
  a = add(a, asFloat(_mm512_bslli_epi128(asWord(a), 4)));
  a = add(a, asFloat(_mm512_bslli_epi128(asWord(a), 8)));
  const WordRegister endOfQuarter =
      _mm512_set_epi32(11, 11, 11, 11, 0, 0, 0, 0, 3, 3, 3, 3, 0, 0, 0, 0);
  a = add(a, _mm512_maskz_permutexvar_ps(0xf0f0, endOfQuarter, a));
  return add(a, _mm512_maskz_permutexvar_ps(0xff00, _mm512_set1_epi32(7), a));
}

}  // namespace registers
}  // namespace COLLAPSAR_SET
}  // namespace collapsar
