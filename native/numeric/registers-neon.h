// Four lanes in one NEON register.
#pragma once

#include <cstddef>
#include <cstdint>

#include "parallel/instruction-set.h"

#include <arm_neon.h>

namespace collapsar {
inline namespace COLLAPSAR_SET {
namespace registers {

constexpr int kWidth = 4;
using FloatRegister = float32x4_t;
using WordRegister = uint32x4_t;

inline FloatRegister load(const float* from) { return vld1q_f32(from); }
inline WordRegister load(const uint32_t* from) { return vld1q_u32(from); }
inline FloatRegister gather(const float* table, const uint16_t* at) {
  const float values[] = {table[at[0]], table[at[1]], table[at[2]], table[at[3]]};
  return vld1q_f32(values);
}
inline void store(float* to, FloatRegister a) { vst1q_f32(to, a); }
inline void storeWords(uint32_t* to, WordRegister a) { vst1q_u32(to, a); }
inline FloatRegister repeat(float value) { return vdupq_n_f32(value); }
inline WordRegister repeat(uint32_t value) { return vdupq_n_u32(value); }

inline FloatRegister add(FloatRegister a, FloatRegister b) { return vaddq_f32(a, b); }
inline FloatRegister subtract(FloatRegister a, FloatRegister b) { return vsubq_f32(a, b); }
inline FloatRegister multiply(FloatRegister a, FloatRegister b) { return vmulq_f32(a, b); }
inline FloatRegister divide(FloatRegister a, FloatRegister b) { return vdivq_f32(a, b); }
inline FloatRegister maximum(FloatRegister a, FloatRegister b) { return vmaxq_f32(a, b); }
inline FloatRegister minimum(FloatRegister a, FloatRegister b) { return vminq_f32(a, b); }
inline FloatRegister squareRoot(FloatRegister a) { return vsqrtq_f32(a); }
inline uint32_t lessMask(FloatRegister a, FloatRegister b) {
  const uint32_t laneBits[] = {1, 2, 4, 8};
  return vaddvq_u32(vandq_u32(vcltq_f32(a, b), vld1q_u32(laneBits)));
}
inline FloatRegister selectLess(FloatRegister a, FloatRegister b, FloatRegister yes,
                                FloatRegister no) {
  return vbslq_f32(vcltq_f32(a, b), yes, no);
}

inline WordRegister addWords(WordRegister a, WordRegister b) { return vaddq_u32(a, b); }
inline WordRegister subtractWords(WordRegister a, WordRegister b) { return vsubq_u32(a, b); }
inline WordRegister whereEqual(WordRegister a, WordRegister b) { return vceqq_u32(a, b); }
inline WordRegister whereLess(FloatRegister a, FloatRegister b) { return vcltq_f32(a, b); }
inline WordRegister bitAnd(WordRegister a, WordRegister b) { return vandq_u32(a, b); }
inline WordRegister bitXor(WordRegister a, WordRegister b) { return veorq_u32(a, b); }
template <int Bits>
inline WordRegister shiftLeft(WordRegister a) {
  return vshlq_n_u32(a, Bits);
}
template <int Bits>
inline WordRegister shiftRight(WordRegister a) {
  return vshrq_n_u32(a, Bits);
}
inline FloatRegister toFloat(WordRegister a) { return vcvtq_f32_s32(vreinterpretq_s32_u32(a)); }
inline FloatRegister asFloat(WordRegister a) { return vreinterpretq_f32_u32(a); }
inline WordRegister asWord(FloatRegister a) { return vreinterpretq_u32_f32(a); }
inline FloatRegister repeatLast(FloatRegister a) { return vdupq_laneq_f32(a, 3); }
inline float first(FloatRegister a) { return vgetq_lane_f32(a, 0); }

// Four values from every fourth row.
inline FloatRegister loadQuarters(const float* const* rows, size_t first) {
  return vld1q_f32(rows[0] + first);
}
// Interleaves the low or the high halves of each four lanes.
inline FloatRegister mixLow(FloatRegister a, FloatRegister b) { return vzip1q_f32(a, b); }
inline FloatRegister mixHigh(FloatRegister a, FloatRegister b) { return vzip2q_f32(a, b); }

inline FloatRegister prefixSum(FloatRegister a) {
  a = add(a, vextq_f32(vdupq_n_f32(0), a, 3));
  return add(a, vextq_f32(vdupq_n_f32(0), a, 2));
}

}  // namespace registers
}  // namespace COLLAPSAR_SET
}  // namespace collapsar
