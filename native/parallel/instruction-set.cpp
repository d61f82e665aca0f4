#include "parallel/instruction-set.h"

#include <cstdint>

#if defined(COLLAPSAR_X64) && defined(_MSC_VER)
#include <intrin.h>
#elif defined(COLLAPSAR_X64)
#include <cpuid.h>
#endif

namespace collapsar {

#if defined(COLLAPSAR_X64)
namespace {

struct Leaf {
  uint32_t eax, ebx, ecx, edx;
};

#if defined(_MSC_VER)
Leaf cpuid(uint32_t leaf) {
  int out[4];
  __cpuidex(out, static_cast<int>(leaf), 0);
  return {uint32_t(out[0]), uint32_t(out[1]), uint32_t(out[2]), uint32_t(out[3])};
}

uint32_t registersSavedBySystem() { return static_cast<uint32_t>(_xgetbv(0)); }
#else
Leaf cpuid(uint32_t leaf) {
  Leaf out{};
  __cpuid_count(leaf, 0, out.eax, out.ebx, out.ecx, out.edx);
  return out;
}

uint32_t registersSavedBySystem() {
  uint32_t low, high;
  __asm__("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
}
#endif

bool hasAll(uint32_t bits, uint32_t wanted) { return (bits & wanted) == wanted; }

}  // namespace

InstructionSet bestInstructionSet() {
  constexpr uint32_t kXsaveAndAvx = 1u << 27 | 1u << 28;
  constexpr uint32_t kAvx2 = 1u << 5;
  constexpr uint32_t kAvx512FDqBwVl = 1u << 16 | 1u << 17 | 1u << 30 | 1u << 31;
  constexpr uint32_t kYmmState = 0x06;
  constexpr uint32_t kZmmState = 0xe6;

  if (cpuid(0).eax < 7 || !hasAll(cpuid(1).ecx, kXsaveAndAvx)) return InstructionSet::baseline;
  const uint32_t features = cpuid(7).ebx;
  const uint32_t saved = registersSavedBySystem();
  if (!hasAll(features, kAvx2) || !hasAll(saved, kYmmState)) return InstructionSet::baseline;
  if (!hasAll(features, kAvx512FDqBwVl) || !hasAll(saved, kZmmState)) return InstructionSet::avx2;
  return InstructionSet::avx512;
}
#else
InstructionSet bestInstructionSet() { return InstructionSet::baseline; }
#endif

}  // namespace collapsar
