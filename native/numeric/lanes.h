// A logical vector of 16 lanes, with the same bits on every instruction set and in TypeScript.
#pragma once

#include <cstddef>

#include "numeric/bits.h"

#if defined(COLLAPSAR_AVX512)
#include "numeric/registers-avx512.h"
#elif defined(COLLAPSAR_AVX2)
#include "numeric/registers-avx2.h"
#elif defined(COLLAPSAR_X64)
#include "numeric/registers-sse2.h"
#elif defined(__aarch64__) || defined(_M_ARM64)
#include "numeric/registers-neon.h"
#else
#error "The addon needs x64 or arm64. Other processors use the TypeScript backend."
#endif

namespace collapsar {
inline namespace COLLAPSAR_SET {

constexpr uint32_t kLanes = 16;
constexpr int kParts = kLanes / registers::kWidth;

constexpr uint32_t rowsFor(uint32_t values) { return (values + kLanes - 1) / kLanes; }
constexpr uint32_t padded(uint32_t values) { return rowsFor(values) * kLanes; }

// Builds a vector from an expression in `p`, the index of a register.
#define COLLAPSAR_BY_PART(Vector, expression)                     \
  Vector result;                                                  \
  for (int p = 0; p < kParts; ++p) result.part[p] = (expression); \
  return result

struct Floats {
  registers::FloatRegister part[kParts];

  Floats() = default;
  // Implicit, so that a constant reads as a number in a formula.
  Floats(float value) {
    for (int p = 0; p < kParts; ++p) part[p] = registers::repeat(value);
  }
};

struct Words {
  registers::WordRegister part[kParts];

  Words() = default;
  Words(uint32_t value) {
    for (int p = 0; p < kParts; ++p) part[p] = registers::repeat(value);
  }
};

inline Floats load(const float* from) {
  COLLAPSAR_BY_PART(Floats, registers::load(from + p * registers::kWidth));
}
inline Words load(const uint32_t* from) {
  COLLAPSAR_BY_PART(Words, registers::load(from + p * registers::kWidth));
}
inline Floats gather(const float* table, const uint16_t* indices) {
  COLLAPSAR_BY_PART(Floats, registers::gather(table, indices + p * registers::kWidth));
}
inline void store(float* to, const Floats& a) {
  for (int p = 0; p < kParts; ++p) registers::store(to + p * registers::kWidth, a.part[p]);
}
inline void store(uint32_t* to, const Words& a) {
  for (int p = 0; p < kParts; ++p) registers::storeWords(to + p * registers::kWidth, a.part[p]);
}

#define COLLAPSAR_BINARY(Vector, name, primitive)                          \
  inline Vector name(const Vector& a, const Vector& b) {                   \
    COLLAPSAR_BY_PART(Vector, registers::primitive(a.part[p], b.part[p])); \
  }
COLLAPSAR_BINARY(Floats, operator+, add)
COLLAPSAR_BINARY(Floats, operator-, subtract)
COLLAPSAR_BINARY(Floats, operator*, multiply)
COLLAPSAR_BINARY(Floats, operator/, divide)
COLLAPSAR_BINARY(Floats, maximum, maximum)
COLLAPSAR_BINARY(Floats, minimum, minimum)
COLLAPSAR_BINARY(Words, operator+, addWords)
COLLAPSAR_BINARY(Words, operator-, subtractWords)
// -1 where the lanes are equal, and 0 elsewhere.
COLLAPSAR_BINARY(Words, whereEqual, whereEqual)
COLLAPSAR_BINARY(Words, operator&, bitAnd)
COLLAPSAR_BINARY(Words, operator^, bitXor)
#undef COLLAPSAR_BINARY

inline Floats squareRoot(const Floats& a) {
  COLLAPSAR_BY_PART(Floats, registers::squareRoot(a.part[p]));
}
// Reads each word as a signed integer.
inline Floats toFloats(const Words& a) { COLLAPSAR_BY_PART(Floats, registers::toFloat(a.part[p])); }
inline Floats asFloats(const Words& a) { COLLAPSAR_BY_PART(Floats, registers::asFloat(a.part[p])); }
inline Words asWords(const Floats& a) { COLLAPSAR_BY_PART(Words, registers::asWord(a.part[p])); }

template <int Bits>
Words shiftLeft(const Words& a) {
  COLLAPSAR_BY_PART(Words, registers::shiftLeft<Bits>(a.part[p]));
}
template <int Bits>
Words shiftRight(const Words& a) {
  COLLAPSAR_BY_PART(Words, registers::shiftRight<Bits>(a.part[p]));
}

// -1 where a < b, and 0 elsewhere.
inline Words whereLess(const Floats& a, const Floats& b) {
  COLLAPSAR_BY_PART(Words, registers::whereLess(a.part[p], b.part[p]));
}

// a < b ? yes : no
inline Floats selectLess(const Floats& a, const Floats& b, const Floats& yes, const Floats& no) {
  COLLAPSAR_BY_PART(Floats, registers::selectLess(a.part[p], b.part[p], yes.part[p], no.part[p]));
}

inline Floats repeatLast(const Floats& a) {
  COLLAPSAR_BY_PART(Floats, registers::repeatLast(a.part[kParts - 1]));
}
#undef COLLAPSAR_BY_PART

// Bit i is set where a < b in lane i.
inline uint32_t lessMask(const Floats& a, const Floats& b) {
  uint32_t mask = 0;
  for (int p = 0; p < kParts; ++p) {
    mask |= registers::lessMask(a.part[p], b.part[p]) << (p * registers::kWidth);
  }
  return mask;
}

// out[i][lane] = rows[lane][first + i], for i below 4.
COLLAPSAR_INLINE void transposeFour(const float* const* rows, size_t first, float (*out)[kLanes]) {
  using namespace registers;
  for (int lane = 0; lane < int{kLanes}; lane += kWidth) {
    FloatRegister in[4];
    for (int i = 0; i < 4; ++i) in[i] = loadQuarters(rows + lane + i, first);
    const FloatRegister lowEven = mixLow(in[0], in[2]), lowOdd = mixLow(in[1], in[3]);
    const FloatRegister highEven = mixHigh(in[0], in[2]), highOdd = mixHigh(in[1], in[3]);
    registers::store(out[0] + lane, mixLow(lowEven, lowOdd));
    registers::store(out[1] + lane, mixHigh(lowEven, lowOdd));
    registers::store(out[2] + lane, mixLow(highEven, highOdd));
    registers::store(out[3] + lane, mixHigh(highEven, highOdd));
  }
}

inline float firstLane(const Floats& a) { return registers::first(a.part[0]); }

// Running sums, in an order that every register width can follow: within each quarter by two
// shifted additions, then across the quarters of a half, then across the halves.
inline Floats prefixSum(const Floats& a) {
  Floats sums;
  for (int p = 0; p < kParts; ++p) sums.part[p] = registers::prefixSum(a.part[p]);
  for (int span = 1; span < kParts; span *= 2) {
    for (int p = 0; p < kParts; ++p) {
      if ((p & span) == 0) continue;
      const int endOfLowerHalf = (p & ~(span - 1)) - 1;
      sums.part[p] = registers::add(sums.part[p], registers::repeatLast(sums.part[endOfLowerHalf]));
    }
  }
  return sums;
}

COLLAPSAR_INLINE float largestLane(const Floats& a) {
  float lanes[kLanes];
  store(lanes, a);
  for (uint32_t half = kLanes / 2; half > 0; half /= 2) {
    for (uint32_t at = 0; at < half; ++at) lanes[at] = larger(lanes[at], lanes[at + half]);
  }
  return lanes[0];
}

inline float sumOfLanes(const Floats& a) { return firstLane(repeatLast(prefixSum(a))); }

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
