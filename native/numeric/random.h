// Keyed random streams. The twin is lib/numeric/random.ts, which explains the construction.
#pragma once

#include "numeric/lanes.h"

namespace collapsar {

struct StreamKey {
  uint32_t seedLow, seedHigh, chain, purpose, sweep;
  uint32_t firstItem = 0;
};

inline namespace COLLAPSAR_SET {

template <int Bits>
uint32_t shiftLeft(uint32_t word) {
  return word << Bits;
}

template <int Bits>
uint32_t shiftRight(uint32_t word) {
  return word >> Bits;
}

template <int Bits, typename Word>
COLLAPSAR_INLINE Word rotateLeft(const Word& word) {
  return shiftLeft<Bits>(word) ^ shiftRight<32 - Bits>(word);
}

// xoshiro128++, over one word or 16 lanes of them.
template <typename Word>
struct Generator {
  Word state[4];

  // Threefry-4x32-20 of the key and the item gives the starting state.
  COLLAPSAR_INLINE Generator(const StreamKey& key, uint32_t item, const Word& lane)
      : state{key.sweep, key.firstItem + item, lane, 0u} {
    const uint32_t parity = 0x1bd11bda ^ key.seedLow ^ key.seedHigh ^ key.chain ^ key.purpose;
    const uint32_t schedule[] = {key.seedLow, key.seedHigh, key.chain, key.purpose, parity};
    inject(schedule, 0);
    for (uint32_t group = 1; group <= 5; ++group) {
      if (group % 2 == 1) {
        twoRounds<10, 26, 11, 21>();
        twoRounds<13, 27, 23, 5>();
      } else {
        twoRounds<6, 20, 17, 11>();
        twoRounds<25, 10, 18, 20>();
      }
      inject(schedule, group);
    }
  }

  COLLAPSAR_INLINE Generator(const Word& a, const Word& b, const Word& c, const Word& d)
      : state{a, b, c, d} {}

  COLLAPSAR_INLINE Word next() {
    const Word result = rotateLeft<7>(state[0] + state[3]) + state[0];
    const Word shifted = shiftLeft<9>(state[1]);
    state[2] = state[2] ^ state[0];
    state[3] = state[3] ^ state[1];
    state[1] = state[1] ^ state[2];
    state[0] = state[0] ^ state[3];
    state[2] = state[2] ^ shifted;
    state[3] = rotateLeft<11>(state[3]);
    return result;
  }

 private:
  COLLAPSAR_INLINE void inject(const uint32_t* schedule, uint32_t group) {
    for (uint32_t i = 0; i < 4; ++i) state[i] = state[i] + schedule[(group + i) % 5];
    state[3] = state[3] + group;
  }

  template <int Bits>
  COLLAPSAR_INLINE static void mix(Word& sum, Word& rotated) {
    sum = sum + rotated;
    rotated = rotateLeft<Bits>(rotated) ^ sum;
  }

  template <int A, int B, int C, int D>
  COLLAPSAR_INLINE void twoRounds() {
    mix<A>(state[0], state[1]);
    mix<B>(state[2], state[3]);
    mix<C>(state[0], state[3]);
    mix<D>(state[2], state[1]);
  }
};

constexpr float kFloatStep = 1.0f / (1 << 23);

struct Stream : Generator<uint32_t> {
  Stream(const StreamKey& key, uint32_t item, uint32_t lane = 0) : Generator(key, item, lane) {}

  // 52 random bits, strictly between 0 and 1.
  double uniform() {
    const double high = next() >> 6;
    const double low = next() >> 6;
    return (high * 67108864.0 + low + 0.5) / 4503599627370496.0;
  }

  // 23 random bits, strictly between 0 and 1.
  float uniformFloat() { return (static_cast<float>(next() >> 9) + 0.5f) * kFloatStep; }

  // Uniform on 0 to count - 1, within count / 2^32.
  uint32_t below(uint32_t count) { return static_cast<uint32_t>(uint64_t{next()} * count >> 32); }
};

// Sixteen streams, lanes 1 to 16 of one item, that advance together.
struct LaneStreams : Generator<Words> {
  using Generator::Generator;

  LaneStreams(const StreamKey& key, uint32_t item) : Generator(key, item, laneNumbers()) {}

  COLLAPSAR_INLINE Floats uniform() {
    return (toFloats(shiftRight<9>(next())) + 0.5f) * kFloatStep;
  }

 private:
  static Words laneNumbers() {
    const uint32_t numbers[kLanes] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16};
    return load(numbers);
  }
};

}  // namespace COLLAPSAR_SET
}  // namespace collapsar
